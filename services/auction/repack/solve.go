package repack

import (
	"context"
	"slices"

	"github.com/mergerlab/mergerlab/services/auction/sat"
)

// solve returns a plan for all the stations, or else a core. It starts from a valid plan for some of the stations.
func (g *Graph) solve(ctx context.Context, solver sat.Solver, start Plan) (plan Plan, core []int, method Method, err error) {
	k := g.presolve()
	if k == nil {
		return nil, firstStations(g.Len()), ByPresolve, nil
	}

	// Each component keeps its channels if it has them all, and otherwise goes to the SAT solver.
	plan = make(Plan, g.Len())
	method = ByPresolve
	for _, component := range k.components {
		part := start.part(component)
		if !k.placed(component, start) {
			method = BySAT
			part, err = g.restricted(component, k.domains).satisfy(ctx, solver, part)
			if part == nil {
				core = component
				if !slices.Equal(k.domains, g.domains) {
					// Stations outside the component may have narrowed its domains, so the proof needs them too.
					core = firstStations(g.Len())
				}
				return nil, core, method, err
			}
		}
		plan.setPart(component, part)
	}

	// The easy stations come last, and keep their channels if they can.
	for _, s := range slices.Backward(k.easy) {
		free := g.free(plan, s) & k.domains[s]
		if free.Has(int(start[s])) {
			plan[s] = start[s]
		} else {
			plan[s] = uint8(free.lowest())
		}
	}
	return plan, nil, method, nil
}

// satisfy asks the SAT solver for a plan for all the stations. The plan is nil if there is none, or with an error.
func (g *Graph) satisfy(ctx context.Context, solver sat.Solver, start Plan) (Plan, error) {
	e := g.encode(start)
	e.addCounting(g.Cliques())
	solution, err := solver.Solve(ctx, &e.Formula)
	if solution == nil {
		return nil, err
	}
	return e.plan(solution), nil
}
