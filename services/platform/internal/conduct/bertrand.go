// Package conduct holds the ways in which firms set prices, each as a [market.Conduct].
package conduct

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"

	"github.com/mergerlab/mergerlab/services/platform/internal/market"
	"github.com/mergerlab/mergerlab/services/platform/internal/stacked"
	"github.com/mergerlab/mergerlab/services/platform/internal/systems"
	"github.com/mergerlab/mergerlab/services/platform/merger"
)

// Bertrand is price competition: firms set their prices at the same time, each for the most profit given the others'.
//
// It works with any demand. Logit demand goes to the linear-time solver of package pricing, and two sides to that
// package's solver in the demand indices. Any other demand goes to the general solver: game.go states the game,
// equations.go prepares it for the root finders, and solver.go solves and checks it.
type Bertrand struct{ merger.Options }

// Calibrate implements [market.Conduct].
func (b Bertrand) Calibrate(ctx context.Context, observed market.Observed) (*market.Outcome, error) {
	if m, isChoice := ChoiceMarket(observed); isChoice {
		before, err := merger.Calibrate(ctx, m, b.Options)
		if err != nil {
			return nil, err
		}
		return OutcomeOf(before), nil
	}

	fitted, err := observed.System.Fit(ctx, observed.Price, observed.Share)
	if err != nil {
		return nil, err
	}
	fixed := map[int]float64{}
	for _, i := range observed.Fixed {
		if _, known := observed.Cost[i]; !known {
			return nil, fmt.Errorf("element %d needs a known cost, since its fixed price reveals none", i)
		}
		fixed[i] = observed.Price[i]
	}
	cost, err := recoverCosts(fitted, observed.Ownership, observed.Cost)
	if err != nil {
		return nil, err
	}

	products := stacked.AllProducts(len(observed.Ownership.Firm))
	if !b.SolveBaseline {
		return newGame(observed.Ownership, cost, fixed).examine(ctx, fitted, products, b.Solver)
	}
	// Known costs need not make the observed prices an equilibrium, so the caller may ask for the one that they give.
	maps.Copy(fixed, observed.Imposed)
	g := newGame(observed.Ownership, cost, fixed)
	return g.solveFrom(ctx, g, fitted, products, b.Solver)
}

// Simulate implements [market.Conduct].
func (b Bertrand) Simulate(ctx context.Context, before *market.Outcome, deal market.Deal) (*market.Outcome, error) {
	if _, isChoice := before.Demand.(systems.ChoiceDemand); isChoice {
		return b.simulateChoice(ctx, before, deal)
	}
	if len(deal.Network) > 0 {
		return nil, errors.New("this demand has no network coefficient to change")
	}

	// Apply the deal to the costs and to the fixed prices.
	cost := make([]float64, len(before.Cost))
	for i, c := range before.Cost {
		efficiency := deal.Efficiencies[i]
		cost[i] = c + (efficiency.Relative*math.Abs(c) + efficiency.Absolute)
	}
	fixed := maps.Clone(before.Fixed)
	maps.Copy(fixed, deal.Fixed)

	// Leave out the withdrawn products.
	var staying []int
	for _, j := range before.Products {
		if !deal.Withdrawn[j] {
			staying = append(staying, j)
		}
	}
	start := before.Demand
	if len(staying) < len(before.Products) {
		start = start.Keep(staying)
	}
	old := newGame(before.Ownership, before.Cost, fixed).among(staying)
	changed := newGame(deal.Ownership, cost, fixed).among(staying)

	after, err := changed.solveFrom(ctx, old, start, staying, b.Solver)
	if err != nil {
		return nil, err
	}
	after.Unmoved = after.Unmoved && len(staying) == len(before.Products)
	return after, nil
}
