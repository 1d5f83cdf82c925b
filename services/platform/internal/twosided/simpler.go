// Package twosided holds what only a two-sided market calls for. It lists the allocations that the same prices allow. It
// also gives the answers of simpler analyses, which Song (2019) shows can mislead, to set beside the full ones.
package twosided

import (
	"context"
	"math"
	"slices"

	"github.com/mergerlab/mergerlab/services/platform/demand"
	"github.com/mergerlab/mergerlab/services/platform/internal/conduct"
	"github.com/mergerlab/mergerlab/services/platform/internal/market"
	"github.com/mergerlab/mergerlab/services/platform/internal/stacked"
	"github.com/mergerlab/mergerlab/services/platform/internal/systems"
	"github.com/mergerlab/mergerlab/services/platform/merger"
	"github.com/mergerlab/mergerlab/services/platform/pricing"
	"github.com/mergerlab/mergerlab/services/platform/screen"
)

// OnePass returns the responses that stop after one pass to the other side, and the costs that those imply beside the
// known ones. The costs are nil if the approximation does not determine them. With one side, nothing is left out.
func OnePass(ctx context.Context, o *market.Outcome, full market.Responses, known map[int]float64) (market.Responses, []float64) {
	choice, isChoice := o.Demand.(systems.ChoiceDemand)
	if !isChoice {
		return full, o.Cost
	}
	slopes := choice.State.DirectSlopes()
	direct := market.Responses{Sales: full.Sales, Slopes: slopes}
	cost, err := pricing.RecoverCosts(ctx, slopes, o.Ownership, known)
	if err != nil {
		return direct, nil
	}
	return direct, cost
}

// Comparison is a deal's simulation on one side alone.
type Comparison struct{ Before, After *market.Outcome }

// SimulateAlone simulates a deal on one logit side as if there were no other, with its costs recovered again. dealAt
// returns the whole market's deal, given the prices before it. The result is nil if the side cannot be solved.
func SimulateAlone(
	ctx context.Context, observed market.Observed, side int, dealAt func(price []float64) market.Deal, solver pricing.Settings,
) *Comparison {
	whole, _ := conduct.ChoiceMarket(observed)
	options := merger.Options{Solver: solver, SolveBaseline: len(observed.Imposed) > 0}
	before, err := merger.Calibrate(ctx, whole.Alone(side), options)
	if err != nil || options.SolveBaseline && !before.Converged {
		return nil
	}

	// A frozen price stays at this analysis's own baseline.
	price := slices.Clone(observed.Price)
	copy(stacked.OnSide(price, len(observed.Ownership.Firm), side), before.State.Price)
	after, err := before.Simulate(ctx, dealAt(price).Alone(side), options)
	if err != nil || !after.Converged {
		return nil
	}
	return &Comparison{Before: conduct.OutcomeOf(before), After: conduct.OutcomeOf(after)}
}

// PressuresAlone returns the gross pricing pressure on each element of a merged firm, if the other side stood still and
// earned nothing. It is NaN on a multi-homing side, and in a market with one side.
func PressuresAlone(ctx context.Context, sides []demand.Side, share []float64, whole screen.Market, elements []int) []float64 {
	gross := slices.Repeat([]float64{math.NaN()}, len(elements))
	if len(sides) != 2 {
		return gross
	}
	n := len(whole.Firm)
	products := elements[:len(elements)/len(sides)]
	for k := range sides {
		state, err := demand.Invert(ctx, sides[k:k+1], stacked.OnSide(whole.Price, n, k), stacked.OnSide(share, n, k))
		if err != nil {
			continue // A multi-homing side has no demand without the other.
		}
		alone := screen.Market{
			Price:     state.Price,
			Quantity:  state.Quantity,
			Markup:    stacked.OnSide(whole.Markup, n, k),
			Firm:      whole.Firm,
			Diversion: state.DirectSlopes().Diversion,
		}
		noSavings := make([]float64, len(products))
		for position, pressure := range alone.Pressures(products, noSavings) {
			gross[k*len(products)+position] = pressure.Gross
		}
	}
	return gross
}
