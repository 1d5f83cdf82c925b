// Package regression fits linear models by least squares, and says which regressors are collinear
// where a matrix routine would only fail.
package regression

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Problem is the model y = Xb + e. It has no intercept unless a regressor or Absorb supplies one.
type Problem struct {
	Outcome []float64
	// Regressors holds the columns of X.
	Regressors [][]float64
	// Absorb gives each row's fixed effect, counted from 0. It may be nil.
	Absorb []int
	// Clusters gives each row's cluster, counted from 0. A fixed effect lies within one cluster.
	Clusters []int
}

// Coefficient is the result for one regressor. A standard error that cannot be had is NaN.
type Coefficient struct {
	Value float64
	// StandardError takes the errors to be independent, with one variance.
	StandardError float64
	// ClusteredError allows any covariance within a cluster. Its square carries the factor
	// G/(G−1)·(n−1)/(n−k), for G clusters and k coefficients, of which the fixed effects are one.
	ClusteredError float64
	// Omitted marks a regressor that the fixed effects and earlier regressors span. Its value is 0.
	Omitted bool
	// CollinearWith lists the other regressors in an exact linear relation with this one, whether
	// it was omitted or they were. If there are any, the data do not determine its value.
	CollinearWith []int
}

// Fit is a solved [Problem].
type Fit struct {
	Coefficients []Coefficient
	Residuals    []float64
	// SumOfSquares is that of the residuals, and RSquared one less its ratio to that of y about its mean.
	SumOfSquares, RSquared float64
	// Freedom is the number of rows less the coefficients and fixed effects that were estimated.
	Freedom, Clusters int
}

// Solve costs O(nk²) for n rows and k regressors.
func (p Problem) Solve() Fit {
	within := slices.Clone[[]float64]
	if p.Absorb != nil {
		within = func(column []float64) []float64 { return Demean(column, p.Absorb) }
	}
	fit := Fit{Coefficients: make([]Coefficient, len(p.Regressors)), Residuals: within(p.Outcome), Clusters: distinct(p.Clusters)}
	var (
		basis   Basis
		kept    []int
		weights []float64
	)
	for k, column := range p.Regressors {
		spannedBy, added := basis.Add(within(column))
		if added {
			q := basis.Column(len(kept))
			weight := floats.Dot(q, fit.Residuals)
			floats.AddScaled(fit.Residuals, -weight, q)
			kept, weights = append(kept, k), append(weights, weight)
			continue
		}
		c := &fit.Coefficients[k]
		*c = Coefficient{Omitted: true, StandardError: math.NaN(), ClusteredError: math.NaN()}
		for _, position := range spannedBy {
			other := &fit.Coefficients[kept[position]]
			c.CollinearWith, other.CollinearWith = append(c.CollinearWith, kept[position]), append(other.CollinearWith, k)
		}
	}
	centred := Demean(p.Outcome, nil)
	fit.SumOfSquares = floats.Dot(fit.Residuals, fit.Residuals)
	fit.RSquared = 1 - fit.SumOfSquares/floats.Dot(centred, centred)
	fit.Freedom = len(p.Outcome) - len(kept) - distinct(p.Absorb)

	values := make([]float64, len(kept))
	basis.Coefficients(values, weights)
	plain, clustered := p.variances(&basis, fit)
	for position, k := range kept {
		c := &fit.Coefficients[k]
		c.Value, c.StandardError, c.ClusteredError = values[position], math.Sqrt(plain[position]), math.Sqrt(clustered[position])
	}
	return fit
}

// variances returns the diagonals of s²·R⁻¹R⁻ᵀ and of Σ R⁻¹Qᵀe·eᵀQR⁻ᵀ, summed over clusters.
func (p Problem) variances(basis *Basis, fit Fit) (plain, clustered []float64) {
	k := basis.Len()
	sumSquares := func(scores [][]float64, factor float64, defined bool) []float64 {
		sums, effect := make([]float64, k), make([]float64, k)
		if !defined {
			floats.AddConst(math.NaN(), sums)
		}
		for _, score := range scores {
			basis.Coefficients(effect, score)
			for j, x := range effect {
				sums[j] += factor * x * x
			}
		}
		return sums
	}
	units := make([][]float64, k)
	for j := range units {
		units[j] = make([]float64, k)
		units[j][j] = 1
	}
	var scores [][]float64
	for row, cluster := range p.Clusters {
		for len(scores) <= cluster {
			scores = append(scores, make([]float64, k))
		}
		for j := range k {
			scores[cluster][j] += basis.Column(j)[row] * fit.Residuals[row]
		}
	}
	n, g := float64(len(p.Outcome)), float64(fit.Clusters)
	return sumSquares(units, fit.SumOfSquares/float64(fit.Freedom), fit.Freedom > 0),
		sumSquares(scores, g/(g-1)*(n-1)/(n-float64(k+min(len(p.Absorb), 1))), fit.Freedom > 0 && g > 1)
}

func distinct(labels []int) int {
	return len(slices.Compact(slices.Sorted(slices.Values(labels))))
}
