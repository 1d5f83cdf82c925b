package estimate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

const (
	// leastEigenvalue is the eigenvalue of the scaled information below which a direction has no information.
	leastEigenvalue = 1e-9
	// leastLoading is the weight in such a direction above which a parameter takes part in it.
	leastLoading = 1e-3
)

// invert returns the inverse of an information matrix in the free parameters, with zeros in the other rows and columns.
// It leaves out the directions without information, and lists the parameters that take part in those directions.
func invert(information *mat.SymDense, free []int) (inverse *mat.SymDense, undetermined []int) {
	parameters := information.SymmetricDim()
	inverse = mat.NewSymDense(parameters, nil)
	if len(free) == 0 {
		return inverse, nil
	}
	scaled, scale := correlation(information, free)
	var eigen mat.EigenSym
	if ok := eigen.Factorize(scaled, true); !ok {
		return inverse, free
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)

	// The inverse sums direction·directionᵀ/eigenvalue, with each direction in the parameters' own units.
	direction := mat.NewVecDense(parameters, nil)
	for j, value := range eigen.Values(nil) {
		switch {
		case value >= leastEigenvalue:
			for i, k := range free {
				direction.SetVec(k, vectors.At(i, j)*scale[i])
			}
			inverse.SymRankOne(inverse, 1/value, direction)
		case value < leastEigenvalue:
			for i, k := range free {
				if math.Abs(vectors.At(i, j)) > leastLoading && !slices.Contains(undetermined, k) {
					undetermined = append(undetermined, k)
				}
			}
		}
	}
	return inverse, undetermined
}

// correlation returns the given rows and columns of a matrix, each times the scale that makes its diagonal 1. A
// diagonal of 0 has a scale of 0.
func correlation(a *mat.SymDense, rows []int) (scaled *mat.SymDense, scale []float64) {
	scaled = mat.NewSymDense(len(rows), nil)
	scale = make([]float64, len(rows))
	for i, k := range rows {
		if diagonal := a.At(k, k); diagonal > 0 {
			scale[i] = 1 / math.Sqrt(diagonal)
		}
		for j, l := range rows[:i+1] {
			scaled.SetSym(i, j, a.At(k, l)*scale[i]*scale[j])
		}
	}
	return scaled, scale
}
