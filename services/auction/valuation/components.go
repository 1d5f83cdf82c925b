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

// These sizes count as rounding.
const (
	// negligibleDeviation is a variable's standard deviation, as a part of its mean.
	negligibleDeviation = 1e-12
	// negligibleVariance is the variance of a component of standardised variables.
	negligibleVariance = 1e-12
	// negligibleLoading is the difference between the sizes of two loadings.
	negligibleLoading = 1e-9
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

// Components returns the first few principal components of some variables, each of which has a value in every row.
func Components(variables [][]float64, count int) ([]Component, error) {
	standard, err := standardise(variables)
	if err != nil {
		return nil, err
	}
	var analysis stat.PC
	if !analysis.PrincipalComponents(standard, nil) {
		return nil, errors.New("the principal components could not be computed")
	}
	var directions mat.Dense
	analysis.VectorsTo(&directions)
	variances := analysis.VarsTo(nil)
	if rank := floats.Count(func(v float64) bool { return v > negligibleVariance }, variances); count > rank {
		return nil, fmt.Errorf("the terms vary in only %d directions, and so have no more indices", rank)
	}

	components := make([]Component, count)
	for k := range components {
		loadings := mat.Col(nil, k, &directions)
		makeLargestPositive(loadings)
		scores := make([]float64, len(variables[0]))
		mat.NewVecDense(len(scores), scores).MulVec(standard, mat.NewVecDense(len(loadings), loadings))
		components[k] = Component{
			Loadings:      loadings,
			Scores:        scores,
			VarianceShare: variances[k] / float64(len(variables)),
		}
	}
	return components, nil
}

// standardise returns a column for each variable, with a mean of 0 and a standard deviation of 1.
func standardise(variables [][]float64) (*mat.Dense, error) {
	standard := mat.NewDense(len(variables[0]), len(variables), nil)
	for k, values := range variables {
		mean, deviation := stat.MeanStdDev(values, nil)
		if !(deviation > negligibleDeviation*math.Abs(mean)) || math.IsInf(deviation, 0) {
			return nil, ConstantError(k)
		}
		for row, x := range values {
			standard.Set(row, k, (x-mean)/deviation)
		}
	}
	return standard, nil
}

// makeLargestPositive fixes a component's sign, which is otherwise arbitrary. Of loadings that are as large as each other,
// the first decides.
func makeLargestPositive(loadings []float64) {
	largest := floats.Norm(loadings, math.Inf(1))
	first := slices.IndexFunc(loadings, func(x float64) bool { return math.Abs(x) > largest-negligibleLoading })
	floats.Scale(math.Copysign(1, loadings[first]), loadings)
}
