package merger

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/mergerlab/mergerlab/services/platform/internal/stacked"
	"github.com/mergerlab/mergerlab/services/platform/pricing"
)

// Deal is everything that changes. It numbers products and elements as the market does.
type Deal struct {
	// Ownership is the ownership after all mergers, divestitures and changes in stakes.
	Ownership pricing.Ownership
	// Withdrawn marks the products that leave the market.
	Withdrawn map[int]bool
	// Efficiencies maps elements to changes in their marginal cost.
	Efficiencies map[int]Efficiency
	// Fixed maps elements to the price at which they are held. Prices that were fixed before stay so.
	Fixed map[int]float64
	// Network maps single-homing sides to a new network coefficient. Qualities and costs are kept.
	Network map[int]float64
}

// Efficiency turns a marginal cost c into c + Relative·|c| + Absolute, so that a saving lowers a
// negative cost too.
type Efficiency struct {
	Relative, Absolute float64
}

// Alone returns the part of the deal that concerns one side, to go with [Market.Alone].
func (d Deal) Alone(side int) Deal {
	n := len(d.Ownership.Firm)
	return Deal{
		Ownership:    d.Ownership,
		Withdrawn:    d.Withdrawn,
		Efficiencies: onSide(d.Efficiencies, side, n),
		Fixed:        onSide(d.Fixed, side, n),
	}
}

// onSide returns the entries of one side's elements, keyed by product.
func onSide[V any](byElement map[int]V, side, products int) map[int]V {
	kept := map[int]V{}
	for i, v := range byElement {
		if i/products == side {
			kept[i%products] = v
		}
	}
	return kept
}

// Simulate returns the market after the deal. The receiver must come from [Calibrate].
func (o *Outcome) Simulate(ctx context.Context, d Deal, options Options) (*Outcome, error) {
	n := len(o.Products)
	if len(d.Ownership.Firm) != n {
		return nil, errors.New("the deal must give every product a firm")
	}
	staying := make([]int, 0, n)
	for j := range n {
		if !d.Withdrawn[j] {
			staying = append(staying, j)
		}
	}
	game, err := o.change(d, staying)
	if err != nil {
		return nil, err
	}

	// The search starts from the old indices, owners and costs of the products that stay.
	start := o.State
	if len(staying) < n || len(d.Network) > 0 {
		start = game.Demand.At(stacked.KeepProducts(o.State.Index, n, staying))
	}
	oldOwners := keepOwnership(o.Game.Ownership, staying)
	oldCost := stacked.KeepProducts(o.Game.Cost, n, staying)
	continuation, err := game.Continue(ctx, start, oldOwners, oldCost, options.Solver)
	if err != nil {
		return nil, err
	}
	after := &Outcome{Continuation: continuation, Game: game, Products: staying}
	after.jump(options, pricing.AllAtMaximum(o.Firms))

	// After the deal, the outcome moves to the allocation that the selection rule picks.
	if options.Selection != nil {
		unselected := after.State
		after.Solution, after.Allocations, err = game.Reselect(ctx, after.Solution, *options.Selection, options.Solver)
		if err != nil {
			return nil, err
		}
		after.Overruled = after.State != unselected
	}
	after.diagnose(options)
	return after, nil
}

// change returns the game among the products that stay.
func (o *Outcome) change(d Deal, products []int) (pricing.Game, error) {
	n := len(o.Products)
	game := pricing.Game{
		Demand:    o.Game.Demand.Keep(products),
		Ownership: keepOwnership(d.Ownership, products),
		Cost:      stacked.KeepProducts(o.Game.Cost, n, products),
		Fixed:     map[int]float64{},
	}
	for side, coefficient := range d.Network {
		if side < 0 || side >= len(game.Demand.Sides) || game.Demand.Sides[side].Logit == nil {
			return game, fmt.Errorf("side %d has no network coefficient to change", side)
		}
		// The outcome before the deal shares the side's parameters, so they are changed in a copy.
		changed := *game.Demand.Sides[side].Logit
		changed.NetworkCoefficient = coefficient
		game.Demand.Sides[side].Logit = &changed
	}
	for at, cost := range game.Cost {
		// The deal numbers an element i among all products, and the game numbers it among those that stay.
		side := at / len(products)
		product := products[at%len(products)]
		i := side*n + product

		efficiency := d.Efficiencies[i]
		game.Cost[at] += efficiency.Relative*math.Abs(cost) + efficiency.Absolute
		if price, fixed := d.Fixed[i]; fixed {
			game.Fixed[at] = price
		} else if price, fixed := o.Game.Fixed[i]; fixed {
			game.Fixed[at] = price
		}
	}
	return game, game.Validate()
}

// keepOwnership returns the ownership of the listed products.
func keepOwnership(owners pricing.Ownership, products []int) pricing.Ownership {
	owners.Firm = stacked.KeepProducts(owners.Firm, len(owners.Firm), products)
	return owners
}
