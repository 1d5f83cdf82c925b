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
	// Absorb gives each row's fixed effect, counted from 0, for [Demean]. It may be nil.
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
	// G/(G−1)·(n−1)/(n−k), for G clusters and k coefficients, among which all fixed effects count as one.
	ClusteredError float64
	// Omitted marks a regressor that the fixed effects and earlier regressors span. Its value is 0.
	Omitted bool
	// CollinearWith lists the other regressors in an exact linear relation with this regressor, whichever
	// of them was omitted. If there are any, the data do not determine this regressor's coefficient.
	CollinearWith []int
}

// Fit is a solved [Problem].
type Fit struct {
	Coefficients []Coefficient
	Residuals    []float64
	// SumOfSquares is Σe², and RSquared is 1 − Σe²/Σ(y − ȳ)².
	SumOfSquares, RSquared float64
	// Freedom is the number of rows less the coefficients and fixed effects that were estimated.
	Freedom, Clusters int
}

// Solve fits the model. It costs O(nk²) for n rows and k regressors.
func (p Problem) Solve() Fit {
	fit := Fit{
		Coefficients: make([]Coefficient, len(p.Regressors)),
		Residuals:    p.within(p.Outcome),
		Clusters:     distinct(p.Clusters),
	}

	// Take each regressor's new direction out of the residuals. For each column of the basis, kept holds the number of
	// its regressor and weights holds the outcome's weight on it.
	var (
		basis   Basis
		kept    []int
		weights []float64
	)
	for k, column := range p.Regressors {
		spannedBy, added := basis.Add(p.within(column))
		if !added {
			fit.omit(k, spannedBy, kept)
			continue
		}
		direction := basis.Column(len(kept))
		weight := floats.Dot(direction, fit.Residuals)
		floats.AddScaled(fit.Residuals, -weight, direction)
		kept = append(kept, k)
		weights = append(weights, weight)
	}

	centred := Demean(p.Outcome, nil)
	fit.SumOfSquares = floats.Dot(fit.Residuals, fit.Residuals)
	fit.RSquared = 1 - fit.SumOfSquares/floats.Dot(centred, centred)
	fit.Freedom = len(p.Outcome) - len(kept) - distinct(p.Absorb)

	values := make([]float64, len(kept))
	basis.Coefficients(values, weights)
	plain := plainVariances(&basis, fit)
	clustered := p.clusteredVariances(&basis, fit)
	for position, k := range kept {
		c := &fit.Coefficients[k]
		c.Value = values[position]
		c.StandardError = math.Sqrt(plain[position])
		c.ClusteredError = math.Sqrt(clustered[position])
	}
	return fit
}

// within returns a copy of a column with the problem's fixed effects absorbed.
func (p Problem) within(column []float64) []float64 {
	if p.Absorb == nil {
		return slices.Clone(column)
	}
	return Demean(column, p.Absorb)
}

// omit marks regressor k as omitted, and as collinear with the regressors at some positions of kept.
func (fit *Fit) omit(k int, spannedBy, kept []int) {
	omitted := &fit.Coefficients[k]
	omitted.Omitted = true
	omitted.StandardError = math.NaN()
	omitted.ClusteredError = math.NaN()
	for _, position := range spannedBy {
		omitted.CollinearWith = append(omitted.CollinearWith, kept[position])
		other := &fit.Coefficients[kept[position]]
		other.CollinearWith = append(other.CollinearWith, k)
	}
}

// distinct returns the number of different labels.
func distinct(labels []int) int {
	sorted := slices.Sorted(slices.Values(labels))
	return len(slices.Compact(sorted))
}
