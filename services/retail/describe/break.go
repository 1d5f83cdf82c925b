package describe

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/mergerlab/mergerlab/services/retail/inference"
	"github.com/mergerlab/mergerlab/shared/regression"
)

// smallestF keeps the reciprocal of Chow's statistic finite.
const smallestF = 1e-100

// Break holds two tests of a break.
type Break struct {
	// Before and After are the slopes of interest in a regression that lets the slope and the intercept shift.
	// Shift is their difference, and ShiftP is its p-value, clustered by market.
	Before, After, ShiftP float64
	Shift                 inference.Parameter
	// F is Chow's statistic for a break in every coefficient and fixed effect, and P is its p-value. The statistic takes
	// errors to be independent, with one variance.
	F, P                  float64
	Restrictions, Freedom int
}

// chowTest compares the pooled fit to all rows with a fit on each side of the spec's break:
//
//	F = ((pooled sum of squares − sum of squares apart) / restrictions) / (sum of squares apart / freedom)
//
// It returns nil if either side has too few rows.
func (s Spec) chowTest(rows []row, covariates []string, pooled regression.Fit) *Break {
	b := &Break{P: math.NaN()}
	apart := 0.0
	for _, isAfter := range []bool{false, true} {
		onOtherSide := func(r row) bool { return (r.period >= *s.Break) != isAfter }
		side := slices.DeleteFunc(slices.Clone(rows), onOtherSide)
		problem, _ := s.problem(side, covariates)
		fit := problem.Solve()
		if fit.Freedom <= 0 {
			return nil
		}
		apart += fit.SumOfSquares
		b.Freedom += fit.Freedom
	}

	b.Restrictions = pooled.Freedom - b.Freedom
	gain := max(pooled.SumOfSquares-apart, 0)
	variance := apart / float64(b.Freedom)
	b.F = gain / float64(b.Restrictions) / variance
	if b.Restrictions > 0 && apart > 0 {
		// The upper tail of F is the lower tail of 1/F, whose degrees of freedom are swapped. A lower tail keeps its
		// precision when it is tiny.
		reciprocal := distuv.F{D1: float64(b.Freedom), D2: float64(b.Restrictions)}
		b.P = reciprocal.CDF(1 / max(b.F, smallestF))
	}
	return b
}

// testShift lets the intercept and the slope of interest shift from the period first on, and tests the shift in the
// slope. It takes the regression on all rows, with the names of its controls.
func (b *Break) testShift(rows []row, first int, problem regression.Problem, controls []string) {
	after := func(r row) float64 { return indicator(r.period >= first) }
	lagAfter := func(r row) float64 { return after(r) * r.lag }
	problem.Regressors = append(problem.Regressors, column(rows, after), column(rows, lagAfter))
	names := slices.Concat([]string{"the slope"}, controls, []string{"the shift in the intercept", "shift"})
	parameters := inference.Regressors(names, "", problem.Solve())
	slope := parameters[0]
	b.Shift = parameters[len(parameters)-1]

	b.Before, b.After = math.NaN(), math.NaN()
	if slope.Known() && b.Shift.Known() {
		b.Before = slope.Value
		b.After = slope.Value + b.Shift.Value
	}

	b.ShiftP = math.NaN()
	if b.Shift.StandardError > 0 {
		t := b.Shift.Value / b.Shift.StandardError
		student := distuv.StudentsT{Sigma: 1, Nu: float64(b.Shift.Freedom)}
		b.ShiftP = 2 * student.CDF(-math.Abs(t))
	}
}
