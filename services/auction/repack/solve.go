package repack

import (
	"context"
	"slices"

	"github.com/mergerlab/mergerlab/services/auction/sat"
)

// solve returns a plan for all the stations, or else a core. It starts from a valid plan for some of them.
func (g *Graph) solve(ctx context.Context, solver sat.Solver, start Plan) (plan Plan, core []int, method Method, err error) {
	everyone := make([]int, g.Len())
	for s := range everyone {
		everyone[s] = s
	}
	k := g.presolve()
	if k == nil {
		return nil, everyone, ByPresolve, nil
	}
	plan, method = make(Plan, g.Len()), ByPresolve
	for _, component := range k.components {
		part, done := make(Plan, len(component)), true
		for n, s := range component {
			part[n], done = start[s], done && k.domains[s].Has(int(start[s]))
		}
		if !done {
			sub := g.restricted(component, k.domains)
			e := sub.encode(part)
			e.count(sub.Cliques())
			solution, err := solver.Solve(ctx, &e.Formula)
			if method = BySAT; solution == nil {
				if !slices.Equal(k.domains, g.domains) { // Stations outside the component may have narrowed it.
					component = everyone
				}
				return nil, component, method, err
			}
			part = e.plan(solution)
		}
		for n, s := range component {
			plan[s] = part[n]
		}
	}
	for _, s := range slices.Backward(k.easy) {
		free := g.free(plan, s) & k.domains[s]
		if plan[s] = start[s]; !free.Has(int(start[s])) {
			plan[s] = uint8(free.lowest())
		}
	}
	return plan, nil, method, nil
}
