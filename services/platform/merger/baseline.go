package merger

import (
	"context"
	"fmt"
	"maps"

	"github.com/mergerlab/mergerlab/services/platform/demand"
	"github.com/mergerlab/mergerlab/services/platform/pricing"
)

// Market is what is known of a market before the deal.
type Market struct {
	Sides        []demand.Side
	Price, Share []float64
	Ownership    pricing.Ownership
	// Cost maps elements to known marginal costs. The rest are recovered from their prices.
	Cost map[int]float64
	// Fixed lists the elements whose observed price no firm chose. Each of them needs a known cost.
	Fixed []int
	// Imposed maps elements to prices that are held in a solved baseline, although firms chose the
	// observed ones.
	Imposed map[int]float64
}

// Options tune a simulation. The zero value is the default.
type Options struct {
	Solver pricing.Settings
	// SolveBaseline compares the deal with the equilibrium at the known costs, in place of the
	// observed prices. The two differ if known costs do not explain those prices, or others are imposed.
	SolveBaseline bool
	// AcceptDisconnected answers with the best root found elsewhere, when there is none near the
	// baseline. Without it, that is done only if every firm is at a maximum both there and before.
	AcceptDisconnected bool
	// Selection, if not nil, applies the paper's rule that customers settle on the allocation with
	// the highest industry profit, among those that this search finds.
	Selection *demand.Search
}

// Calibrate returns the market before the deal.
func Calibrate(ctx context.Context, m Market, o Options) (*Outcome, error) {
	game, observed, err := m.fit(ctx)
	if err != nil {
		return nil, err
	}
	before := &Outcome{Game: game, Products: make([]int, observed.Model.Products())}
	for j := range before.Products {
		before.Products[j] = j
	}

	// The baseline is either the equilibrium that continues the observed prices, or those prices as they are.
	if o.SolveBaseline {
		maps.Copy(game.Fixed, m.Imposed)
		before.Continuation, err = game.Continue(ctx, observed, game.Ownership, game.Cost, o.Solver)
		if err != nil {
			return nil, err
		}
		before.jump(o, false)
	} else {
		before.Point, before.Firms = game.Examine(observed, o.Solver)
		before.Connected = true
		before.Reached = 1
	}

	// Before the deal, the selection rule's choice is reported but not followed.
	if o.Selection != nil {
		pick, err := game.Select(ctx, before.State, *o.Selection)
		if err != nil {
			return nil, err
		}
		before.Allocations = pick.Allocations
		before.Overruled = pick.Selected != before.State
	}
	before.diagnose(o)
	return before, nil
}

// fit returns the game whose qualities explain the observed shares and whose unknown costs explain the observed
// prices, and the observed state.
func (m Market) fit(ctx context.Context) (pricing.Game, *demand.State, error) {
	observed, err := demand.Invert(ctx, m.Sides, m.Price, m.Share)
	if err != nil {
		return pricing.Game{}, nil, err
	}
	fixed := make(map[int]float64, len(m.Fixed))
	for _, i := range m.Fixed {
		if _, known := m.Cost[i]; !known || i < 0 || i >= len(m.Price) {
			return pricing.Game{}, nil, fmt.Errorf("element %d needs a known cost, since its fixed price reveals none", i)
		}
		fixed[i] = m.Price[i]
	}
	slopes, err := observed.Slopes()
	if err != nil {
		return pricing.Game{}, nil, err
	}
	cost, err := pricing.RecoverCosts(ctx, slopes, m.Ownership, m.Cost)
	if err != nil {
		return pricing.Game{}, nil, err
	}
	game := pricing.Game{
		Demand:    observed.Model,
		Ownership: m.Ownership,
		Cost:      cost,
		Fixed:     fixed,
	}
	return game, observed, nil
}

// Alone returns one single-homing side as a market of its own, as an analysis that ignored the
// other side would see it. Costs are left to be recovered again, except behind fixed prices.
func (m Market) Alone(side int) Market {
	n := len(m.Ownership.Firm)
	first := side * n
	alone := Market{
		Sides:     m.Sides[side : side+1],
		Price:     m.Price[first : first+n],
		Share:     m.Share[first : first+n],
		Ownership: m.Ownership,
		Cost:      map[int]float64{},
		Imposed:   onSide(m.Imposed, side, n),
	}
	for _, i := range m.Fixed {
		if i/n == side {
			alone.Fixed = append(alone.Fixed, i-first)
			alone.Cost[i-first] = m.Cost[i]
		}
	}
	return alone
}
