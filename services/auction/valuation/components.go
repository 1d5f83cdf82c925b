package valuation

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
)

// Component is a principal component of some standardised variables.
type Component struct {
	// Loadings have a length of 1, and the largest is positive. Scores are by row.
	Loadings, Scores []float64
	VarianceShare    float64
}

// ConstantError is the position of a variable that never varies.
type ConstantError int

func (e ConstantError) Error() string { return fmt.Sprintf("variable %d never varies", int(e)) }

// Components returns the first few.
func Components(variables [][]float64, count int) ([]Component, error) {
	rows := len(variables[0])
	standard := mat.NewDense(rows, len(variables), nil)
	for k, x := range variables {
		mean, deviation := stat.MeanStdDev(x, nil)
		if !(deviation > 1e-12*math.Abs(mean)) || math.IsInf(deviation, 0) {
			return nil, ConstantError(k)
		}
		for i := range x {
			standard.Set(i, k, (x[i]-mean)/deviation)
		}
	}
	var (
		pc      stat.PC
		vectors mat.Dense
	)
	if !pc.PrincipalComponents(standard, nil) {
		return nil, errors.New("the principal components could not be computed")
	}
	pc.VectorsTo(&vectors)
	variances := pc.VarsTo(nil)
	if rank := floats.Count(func(v float64) bool { return v > 1e-12 }, variances); count > rank {
		return nil, fmt.Errorf("the terms vary in only %d directions, and so have no more indices", rank)
	}
	components := make([]Component, count)
	for k := range components {
		c := Component{Loadings: mat.Col(nil, k, &vectors), Scores: make([]float64, rows), VarianceShare: variances[k] / float64(len(variables))}
		// Of loadings that are as large as each other, the first decides.
		top := floats.Norm(c.Loadings, math.Inf(1))
		first := slices.IndexFunc(c.Loadings, func(x float64) bool { return math.Abs(x) > top-1e-9 })
		floats.Scale(math.Copysign(1, c.Loadings[first]), c.Loadings)
		mat.NewVecDense(rows, c.Scores).MulVec(standard, mat.NewVecDense(len(variables), c.Loadings))
		components[k] = c
	}
	return components, nil
}
