package model

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/mat"
)

const (
	// rootTolerance allows for the rounding in a root of 1, such as a time trend has.
	rootTolerance = 1e-6
	// correlationTolerance allows for rounding in the checks that the shocks' correlations are symmetric and have no
	// negative eigenvalue.
	correlationTolerance = 1e-9
	// impossibleCorrelation caps a correlation, which is infinite if a covariance stands beside a variance of 0. Any
	// cap above 1 keeps the matrix finite and still gives it a negative eigenvalue.
	impossibleCorrelation = 2
)

// Autoregression moves some covariates of a market by x = intercept + lags·x₋₁ + e, where e is normal.
// The other covariates stay as they are.
type Autoregression struct {
	// Covariates holds positions in the model's list.
	Covariates       []int
	Intercepts       []float64
	Lags, Covariance [][]float64
}

// Radius returns the largest modulus of an eigenvalue of the lags, which must be square. If the radius is above 1, the
// covariates grow without limit.
func (a Autoregression) Radius() (radius float64) {
	n := len(a.Lags)
	if n == 0 {
		return 0
	}
	lags := mat.NewDense(n, n, slices.Concat(a.Lags...))
	var eigen mat.Eigen
	if ok := eigen.Factorize(lags, mat.EigenNone); !ok {
		return 0
	}
	for _, value := range eigen.Values(nil) {
		radius = max(radius, cmplx.Abs(value))
	}
	return radius
}

// Explodes reports whether the radius is above 1 by more than rounding.
func (a Autoregression) Explodes() bool { return a.Radius() > 1+rootTolerance }

// Factor returns a matrix F with FFᵀ = Covariance. The covariance may be singular, as it is with a time trend.
//
// F is the symmetric root of the correlations, with each row scaled by its standard deviation. That root is unique,
// and does not depend on the covariates' units.
func (a Autoregression) Factor() ([][]float64, error) {
	n := len(a.Covariates)
	if len(a.Intercepts) != n || !isSquare(a.Lags, n) || !isSquare(a.Covariance, n) {
		return nil, fmt.Errorf("each of its %d equations needs %[1]d lags and %[1]d covariances", n)
	}
	if n == 0 {
		return nil, nil
	}
	deviations, correlations, err := standardise(a.Covariance)
	if err != nil {
		return nil, err
	}

	// Write the correlations as VΛVᵀ. The eigenvalues come in rising order.
	var eigen mat.EigenSym
	ok := eigen.Factorize(correlations, true)
	if !ok || eigen.RawValues()[0] < -correlationTolerance {
		return nil, errors.New("the covariances are not positive semidefinite, so no shocks have them")
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)

	// Their root is V√ΛVᵀ.
	factor := make([][]float64, n)
	for i := range factor {
		factor[i] = make([]float64, n)
		for j := range n {
			for k, value := range eigen.RawValues() {
				factor[i][j] += deviations[i] * vectors.At(i, k) * math.Sqrt(max(value, 0)) * vectors.At(j, k)
			}
		}
	}
	return factor, nil
}

func isSquare(rows [][]float64, n int) bool {
	return len(rows) == n && !slices.ContainsFunc(rows, func(row []float64) bool { return len(row) != n })
}

// standardise splits a covariance matrix into standard deviations and correlations. A shock with no variance gets a row
// of zeros.
func standardise(covariance [][]float64) (deviations []float64, correlations *mat.SymDense, err error) {
	n := len(covariance)
	deviations = make([]float64, n)
	correlations = mat.NewSymDense(n, nil)
	for i := range n {
		deviations[i] = math.Sqrt(covariance[i][i])
		for j := range i + 1 {
			// A negative variance has a deviation of NaN, and so fails this test too.
			asymmetry := math.Abs(covariance[i][j] - covariance[j][i])
			if !(asymmetry <= correlationTolerance*deviations[i]*deviations[j]) {
				return nil, nil, errors.New("the covariances must be symmetric, with no negative variance")
			}
			if covariance[i][j] != 0 {
				correlation := covariance[i][j] / (deviations[i] * deviations[j])
				correlations.SetSym(i, j, max(-impossibleCorrelation, min(impossibleCorrelation, correlation)))
			}
		}
	}
	return deviations, correlations, nil
}
