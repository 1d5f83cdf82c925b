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
	// Omitted marks a regressor that earlier regressors span. Its value is 0.
	Omitted bool
	// Undetermined marks a coefficient of which other values would fit as well.
	Undetermined bool
}

// Predict returns each row's index: the sum of its regressors times their coefficients.
func (d Design) Predict(coefficients []Coefficient) []float64 {
	index := make([]float64, len(d[0]))
	for k, column := range d {
		for row, x := range column {
			index[row] += coefficients[k].Value * x
		}
	}
	return index
}

// head returns the design's first rows.
func (d Design) head(rows int) Design {
	var first Design
	for _, column := range d {
		first = append(first, column[:rows])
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
// allow any correlation among the rows of a cluster. Clusters are numbered from 0.
func Regress(ctx context.Context, d Design, outcome []float64, clusters []int) (*Regression, error) {
	rows := len(outcome)
	if rows == 0 {
		return nil, ErrTooFewRows
	}
	logarithms := make([]float64, rows)
	for row, y := range outcome {
		logarithms[row] = math.Log(y)
	}
	problem := regression.Problem{Outcome: logarithms, Regressors: d.head(rows), Clusters: clusters}
	fit := problem.Solve()
	if fit.Freedom < 1 {
		return nil, ErrTooFewRows
	}

	freedom := float64(fit.Freedom)
	r := &Regression{
		Rows:             rows,
		Deviation:        math.Sqrt(fit.SumOfSquares / freedom),
		AdjustedRSquared: 1 - (1-fit.RSquared)*float64(rows-1)/freedom,
	}
	for _, c := range fit.Coefficients {
		r.Coefficients = append(r.Coefficients, Coefficient{Value: c.Value, StandardError: c.ClusteredError, Omitted: c.Omitted})
	}
	return r, ctx.Err()
}

// Impute returns the expected outcome in each row. If the errors in its logarithm are normal with deviation s, that
// is exp(index + s²/2).
func (r *Regression) Impute(d Design) []float64 {
	expected := d.Predict(r.Coefficients)
	for row, index := range expected {
		expected[row] = math.Exp(index + r.Deviation*r.Deviation/2)
	}
	return expected
}
