package valuation

import (
	"context"
	"errors"
	"math"

	"github.com/mergerlab/mergerlab/shared/regression"
)

// Design holds a column for each regressor, the constant included.
type Design [][]float64

// Coefficient is an estimate. A standard error that cannot be had is NaN.
type Coefficient struct {
	Value, StandardError float64
	// Omitted marks a regressor that earlier ones span. Its value is 0.
	Omitted bool
	// Undetermined marks one whose value is not the only one that fits.
	Undetermined bool
}

// Predict returns the index of each row.
func (d Design) Predict(coefficients []Coefficient) []float64 {
	index := make([]float64, len(d[0]))
	for k, column := range d {
		for i, x := range column {
			index[i] += coefficients[k].Value * x
		}
	}
	return index
}

// head returns the first n rows.
func (d Design) head(n int) (first Design) {
	for _, column := range d {
		first = append(first, column[:n])
	}
	return first
}

// Regression is a fit by least squares.
type Regression struct {
	Coefficients []Coefficient
	Rows         int
	// Deviation is the standard deviation of the errors.
	Deviation, AdjustedRSquared float64
}

// ErrTooFewRows means that a regression fits its rows exactly, and so cannot measure its errors.
var ErrTooFewRows = errors.New("there are no more rows than coefficients")

// Regress fits the logarithm of a positive outcome, which is known for the design's first rows. Standard errors
// allow any correlation among the rows of a cluster, which count from 0.
func Regress(ctx context.Context, d Design, outcome []float64, clusters []int) (*Regression, error) {
	p := regression.Problem{Regressors: d.head(len(outcome)), Clusters: clusters}
	for _, y := range outcome {
		p.Outcome = append(p.Outcome, math.Log(y))
	}
	if len(outcome) == 0 {
		return nil, ErrTooFewRows
	}
	fit := p.Solve()
	if fit.Freedom < 1 {
		return nil, ErrTooFewRows
	}
	r := &Regression{
		Rows: len(outcome), Deviation: math.Sqrt(fit.SumOfSquares / float64(fit.Freedom)),
		AdjustedRSquared: 1 - (1-fit.RSquared)*float64(len(outcome)-1)/float64(fit.Freedom),
	}
	for _, c := range fit.Coefficients {
		r.Coefficients = append(r.Coefficients, Coefficient{Value: c.Value, StandardError: c.ClusteredError, Omitted: c.Omitted})
	}
	return r, ctx.Err()
}

// Impute returns the expected outcome in each row. With normal errors of deviation s in its logarithm, that
// is exp(index + s²/2).
func (r *Regression) Impute(d Design) []float64 {
	expected := d.Predict(r.Coefficients)
	for i, index := range expected {
		expected[i] = math.Exp(index + r.Deviation*r.Deviation/2)
	}
	return expected
}
