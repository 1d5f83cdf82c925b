// Package calibrate finds the parameters of logit demand, on one side or two, at which observed prices are
// best responses with some known margins. With ĉ(θ) the costs that the first-order conditions imply at
// the parameters θ, it minimises the sum of squared gaps in those margins,
//
//	Σᵢ ((cᵢ − ĉᵢ(θ)) / pᵢ)²
//
// over the elements of all markets whose cost c is known.
package calibrate

import (
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mergerlab/mergerlab/services/platform/merger"
	"github.com/mergerlab/mergerlab/shared/leastsquares"
	"github.com/mergerlab/mergerlab/shared/parallel"
	"github.com/mergerlab/mergerlab/shared/regression"
)

const (
	// On two sides, margins have poles where the feedback loop tips. The poles part the space, so the search needs
	// more starts.
	oneSidedStarts = 4
	twoSidedStarts = 40
	// leastSlope is the size of the margins' derivative below which an unknown has no effect on them.
	leastSlope = 1e-8
	// Sums of squares within tiedFit of each other tie for the best fit, and those within equalFit fit as well as it.
	tiedFit  = 1e-12
	equalFit = 1e-10
	// sameValues is the gap up to which two searches have found the same parameters.
	sameValues = 1e-4
)

// searchLimits applies to the search from each start.
var searchLimits = leastsquares.Settings{Tolerance: 1e-8, MaxIterations: 100}

// Problem takes markets whose known costs give the margins, at prices other than 0. Their sides hold the
// parameters that are known.
type Problem struct {
	Markets  []merger.Market
	Unknowns []Unknown
	Seed     uint64
}

// Result is the best fit.
type Result struct {
	Values []float64
	// Others holds further values that fit as well.
	Others     [][]float64
	Margins    []Margin
	Converged  bool
	Iterations int
}

// UndeterminedError is the position of an unknown that the margins cannot tell from those before it.
type UndeterminedError int

func (e UndeterminedError) Error() string {
	return fmt.Sprintf("the margins do not determine unknown %d", int(e))
}

// Solve needs at least one unknown. Its error may wrap [leastsquares.ErrUndefined], if no start gives margins.
func (p Problem) Solve(ctx context.Context) (*Result, error) {
	if err := p.checkDetermined(ctx); err != nil {
		return nil, err
	}

	// A start that fails does not stop the others.
	starts := oneSidedStarts
	if len(p.Markets[0].Sides) > 1 {
		starts = twoSidedStarts
	}
	ends := make([]leastsquares.Result, starts)
	failures := make([]error, starts)
	err := parallel.For(ctx, "starts", starts, func(ctx context.Context, k int) error {
		ends[k], failures[k] = leastsquares.Minimise(ctx, p.gaps, p.start(k), searchLimits)
		return nil
	})
	if err != nil {
		return nil, err
	}

	var best *leastsquares.Result
	iterations := 0
	for k := range ends {
		iterations += ends[k].Iterations
		if failures[k] == nil && (best == nil || fitsBetter(ends[k], *best)) {
			best = &ends[k]
		}
	}
	if best == nil {
		return nil, failures[0]
	}
	margins, err := p.margins(ctx, best.X)
	return &Result{
		Values:     p.values(best.X),
		Others:     p.otherFits(ends, *best),
		Margins:    margins,
		Converged:  best.Converged,
		Iterations: iterations,
	}, err
}

// checkDetermined returns an [UndeterminedError] if, at the first start, an unknown moves the margins only as the
// unknowns before it can. If the margins are undefined there, the search is left to find out.
func (p Problem) checkDetermined(ctx context.Context) error {
	_, jacobian, err := p.gaps(ctx, p.start(0))
	if err != nil {
		return nil //nolint:nilerr // Another start may give margins.
	}
	var basis regression.Basis
	for k, column := range jacobian {
		_, added := basis.Add(column)
		if !added || floats.Norm(column, 2) < leastSlope {
			return UndeterminedError(k)
		}
	}
	return nil
}

// fitsBetter reports whether a has the smaller sum of squares, or ties with b and is alone in having converged.
func fitsBetter(a, b leastsquares.Result) bool {
	if a.SumOfSquares < b.SumOfSquares-tiedFit {
		return true
	}
	return a.SumOfSquares < b.SumOfSquares+tiedFit && a.Converged && !b.Converged
}

// otherFits returns the distinct parameters, other than the best, that fit as well as the best.
func (p Problem) otherFits(ends []leastsquares.Result, best leastsquares.Result) [][]float64 {
	bestValues := p.values(best.X)
	var others [][]float64
	for _, end := range ends {
		fitsAsWell := end.Converged && end.SumOfSquares < best.SumOfSquares+equalFit
		if !fitsAsWell {
			continue
		}
		values := p.values(end.X)
		isSame := func(listed []float64) bool { return floats.EqualApprox(listed, values, sameValues) }
		if !isSame(bestValues) && !slices.ContainsFunc(others, isSame) {
			others = append(others, values)
		}
	}
	return others
}
