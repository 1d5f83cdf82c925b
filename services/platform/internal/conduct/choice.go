package conduct

import (
	"context"

	"github.com/mergerlab/mergerlab/services/platform/demand"
	"github.com/mergerlab/mergerlab/services/platform/internal/market"
	"github.com/mergerlab/mergerlab/services/platform/internal/stacked"
	"github.com/mergerlab/mergerlab/services/platform/internal/systems"
	"github.com/mergerlab/mergerlab/services/platform/merger"
	"github.com/mergerlab/mergerlab/services/platform/pricing"
)

// This file passes discrete-choice demand to the fast solvers of packages merger and pricing, and their answers back.

// ChoiceMarket returns an observed market as package merger takes it, if its demand is a [systems.Choice].
func ChoiceMarket(observed market.Observed) (m merger.Market, isChoice bool) {
	sides, isChoice := observed.System.(systems.Choice)
	return merger.Market{
		Sides:     sides,
		Price:     observed.Price,
		Share:     observed.Share,
		Ownership: observed.Ownership,
		Cost:      observed.Cost,
		Fixed:     observed.Fixed,
		Imposed:   observed.Imposed,
	}, isChoice
}

// OutcomeOf converts an outcome of package merger, apart from its other roots.
func OutcomeOf(o *merger.Outcome) *market.Outcome {
	d := systems.ChoiceDemand{State: o.State}
	surplus := make([]float64, len(o.Game.Demand.Sides))
	for side := range surplus {
		surplus[side] = d.Surplus(side)
	}
	return &market.Outcome{
		Sales:     d.Sales(),
		Demand:    d,
		Products:  o.Products,
		Cost:      o.Game.Cost,
		Ownership: o.Game.Ownership,
		Fixed:     o.Game.Fixed,
		Surplus:   surplus,
		Firms:     o.Firms,
		Search: market.Search{
			Residual:   o.Residual,
			Converged:  o.Converged,
			Connected:  o.Connected,
			Reached:    o.Reached,
			Iterations: o.Iterations,
		},
		Allocation: market.Allocation{
			AlwaysUnique: o.Game.Demand.AlwaysUnique(),
			Feedback:     o.Feedback,
			Allocations:  o.Allocations,
			Overruled:    o.Overruled,
		},
	}
}

// ChoiceOutcome converts back what package merger needs in order to go on from an outcome with discrete-choice demand.
func ChoiceOutcome(o *market.Outcome) *merger.Outcome {
	state := o.Demand.(systems.ChoiceDemand).State
	converted := &merger.Outcome{
		Game:     pricing.Game{Demand: state.Model, Ownership: o.Ownership, Cost: o.Cost, Fixed: o.Fixed},
		Products: o.Products,
		Firms:    o.Firms,
	}
	converted.State = state
	return converted
}

func (b Bertrand) simulateChoice(ctx context.Context, before *market.Outcome, deal market.Deal) (*market.Outcome, error) {
	start := ChoiceOutcome(before)
	solved, err := start.Simulate(ctx, deal, b.Options)
	if err != nil {
		return nil, err
	}
	after := OutcomeOf(solved)
	after.Unmoved = solved.State == start.State
	after.Others = describeRoots(ctx, solved.Game, solved.Others, b.Solver)
	return after, ctx.Err()
}

// OutcomeAt checks a solution that package pricing found from qualities and costs alone, and returns it as an outcome.
func OutcomeAt(ctx context.Context, g pricing.Game, solution pricing.Solution, s pricing.Settings) (*market.Outcome, error) {
	o := OutcomeOf(&merger.Outcome{
		Continuation: pricing.Continuation{Solution: solution},
		Game:         g,
		Products:     stacked.AllProducts(g.Demand.Products()),
		Firms:        g.Optimality(solution.State, s),
		Feedback:     FeedbackAt(solution.State),
	})
	o.Others = describeRoots(ctx, g, solution.Others, s)
	return o, ctx.Err()
}

// describeRoots examines a game's other roots. It leaves out any whose figures could not be reported.
func describeRoots(ctx context.Context, g pricing.Game, others []pricing.Point, s pricing.Settings) (roots []market.Root) {
	for _, p := range others {
		sales := systems.ChoiceDemand{State: p.State}.Sales()
		if ctx.Err() != nil || market.CheckFinite(sales, g.Cost) != nil {
			continue
		}
		roots = append(roots, market.Root{
			Sales:     sales,
			Residual:  p.Residual,
			Profit:    p.State.Profit(g.Cost),
			Connected: p.Connected,
			IsMaximum: pricing.AllAtMaximum(g.Optimality(p.State, s)),
			Feedback:  FeedbackAt(p.State),
		})
	}
	return roots
}

// FeedbackAt measures the loop between two sides. It returns nil with one side, or where the loop cannot be measured.
func FeedbackAt(s *demand.State) *demand.Feedback {
	feedback, err := s.Feedback()
	if err != nil || len(s.Model.Sides) == 1 {
		return nil
	}
	return &feedback
}
