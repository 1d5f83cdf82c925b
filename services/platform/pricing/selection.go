package pricing

import (
	"context"
	"slices"

	"github.com/mergerlab/mergerlab/services/platform/demand"
	"github.com/mergerlab/mergerlab/shared/roots"
)

// selectionRounds bounds the restarts from a selected allocation.
const selectionRounds = 8

// Selection is the outcome of the paper's rule that, at any prices, customers settle on the
// allocation with the highest industry profit.
type Selection struct {
	// Allocations is the number found at the state's prices.
	Allocations int
	// Selected is the allocation that the rule picks: the state itself, if no other earns more.
	Selected *demand.State
	// Iterations counts the work of the search.
	Iterations int
}

// Select applies the rule at the prices of a state.
func (g Game) Select(ctx context.Context, at *demand.State, search demand.Search) (Selection, error) {
	if len(g.Cost) == 0 || g.Demand.AlwaysUnique() {
		return Selection{Allocations: 1, Selected: at}, nil
	}
	search.Known = at
	list, iterations, err := g.Demand.Allocations(ctx, at.Price, search)
	if err != nil {
		return Selection{}, err
	}
	s := Selection{Allocations: len(list), Selected: at, Iterations: iterations}
	demand.RankByProfit(list, g.Cost)
	if !list[0].Known {
		s.Selected = list[0].State
	}
	return s, nil
}

// Reselect looks for a root that the rule selects at its own prices. While the rule picks another
// allocation, it solves again from that one. It always ends at a selected allocation, which is
// converged only if the conditions hold there, and returns the number of allocations at its prices.
func (g Game) Reselect(ctx context.Context, from Solution, search demand.Search, s Settings) (Solution, int, error) {
	s = s.withDefaults()
	r := from
	r.Others = slices.Clone(from.Others)
	for round := 0; ; round++ {
		pick, err := g.Select(ctx, r.State, search)
		r.Iterations += pick.Iterations
		if err != nil {
			return r, 0, err
		}
		isOverruled := pick.Selected != r.State
		if !isOverruled || !r.Converged || round == selectionRounds {
			if isOverruled {
				r.Point = g.check(pick.Selected, s)
			}
			r.setAside(from.Point)
			return r, pick.Allocations, nil
		}
		if err := r.run(ctx, g, roots.LeastSquares, pick.Selected.Index, s); err != nil {
			return r, 0, err
		}
	}
}
