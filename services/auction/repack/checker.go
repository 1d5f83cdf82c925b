package repack

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/mergerlab/mergerlab/services/auction/sat"
)

// Verdict says whether a set of stations fits.
type Verdict int

// The verdicts.
const (
	Undecided Verdict = iota
	Feasible
	Infeasible
)

// Method names what settled a check.
type Method string

// The methods.
const (
	ByPlacement   Method = "placement"
	ByCache       Method = "cache"
	ByLocalSearch Method = "local_search"
	ByPresolve    Method = "presolve"
	ByCounting    Method = "counting"
	ByExactSearch Method = "exact_search"
	BySAT         Method = "sat"
)

// Answer is the result of a check.
type Answer struct {
	Verdict Verdict
	// Method is empty if the check is undecided.
	Method Method
	// Plan has a channel for exactly the stations asked about, if they are feasible.
	Plan Plan
	// Core holds some of them that cannot all be on the air, if they are infeasible. It need not be the
	// smallest such set, and must not be changed.
	Core Set
}

// Checker decides sets of a graph's stations. It is safe for concurrent use. Without a cache, the same
// question always gets the same answer, unless the budget runs out.
type Checker struct {
	Graph  *Graph
	Solver sat.Solver
	// Budget is the time that a check may take once the quick methods have failed. They take about a hundredth
	// of a second. With 0 it stops there.
	Budget time.Duration
	cache  *cache
}

// Cached returns the checker with a new, empty cache.
func (c Checker) Cached() Checker {
	c.cache = &cache{cores: make([][]Set, c.Graph.Len()), stalled: make([][]Set, c.Graph.Len())}
	return c
}

// Quick returns the checker with no budget. It shares the cache.
func (c Checker) Quick() Checker {
	c.Budget = 0
	return c
}

// Check decides a set of stations. The hint, which may be nil, is a plan to start from. It need not be valid.
func (c Checker) Check(ctx context.Context, set Set, hint Plan) (Answer, error) {
	g, plan := c.Graph, make(Plan, c.Graph.Len())
	var rest, left []int
	for s := range set.All() {
		if hint != nil && g.free(plan, s).Has(int(hint[s])) {
			plan[s] = hint[s]
		} else {
			rest = append(rest, s)
		}
	}
	// One at a time, and those with least room first, is far quicker than all at once.
	slices.SortStableFunc(rest, func(s, t int) int {
		return (1+len(g.edges[t]))*g.domains[s].Len() - (1+len(g.edges[s]))*g.domains[t].Len()
	})
	answer := Answer{Verdict: Feasible, Method: ByPlacement, Plan: plan}
	for k := 0; k < len(rest) && left == nil; k++ {
		a, err := c.Quick().Add(ctx, answer.Plan, rest[k])
		switch {
		case err != nil || a.Verdict == Infeasible:
			return a, err
		case a.Verdict == Undecided:
			left = rest[k:]
		case a.Method == ByPlacement:
			answer.Plan = a.Plan
		default:
			answer = a
		}
	}
	if left == nil {
		return answer, g.verify(answer.Plan, make(Plan, g.Len()), set)
	}
	return c.Add(ctx, answer.Plan, left...)
}

// Add decides whether more stations fit beside those of a valid plan, which it does not change.
func (c Checker) Add(ctx context.Context, plan Plan, stations ...int) (Answer, error) {
	if err := ctx.Err(); err != nil {
		return Answer{}, err
	}
	g, start := c.Graph, slices.Clone(plan)
	set := g.OnAir(plan)
	var waiting []int
	for _, s := range stations {
		if !set.Has(s) && !g.Place(start, s, 0) {
			waiting = append(waiting, s)
		}
		set.Add(s)
	}
	answer := Answer{Verdict: Feasible, Method: ByPlacement, Plan: start}
	if waiting != nil {
		var err error
		if answer, err = c.decide(ctx, set, start, waiting); err != nil {
			return Answer{}, err
		}
	}
	if answer.Verdict == Feasible {
		return answer, g.verify(answer.Plan, plan, set)
	}
	return answer, nil
}

// verify requires that a plan has exactly the set on the air, and breaks nothing where it differs from one
// that is valid.
func (g *Graph) verify(plan, valid Plan, set Set) error {
	for s, c := range plan {
		if (c != 0) != set.Has(s) || c != valid[s] && g.violations(plan, s) != nil {
			return fmt.Errorf("a channel plan failed its verification at station %d; the SAT solver or mergerlab has a bug", s+1)
		}
	}
	return nil
}

// decide settles a set, given a plan for all but some of it.
func (c Checker) decide(ctx context.Context, set Set, plan Plan, waiting []int) (Answer, error) {
	for _, s := range waiting {
		if c.Graph.domains[s] == 0 {
			return Answer{Verdict: Infeasible, Method: ByPresolve, Core: c.Graph.NewSet(s)}, nil
		}
	}
	if core := c.cache.subset(Infeasible, set, waiting); core != nil {
		return Answer{Verdict: Infeasible, Method: ByCache, Core: core}, nil
	}
	a := attempt{Checker: c, set: set, added: waiting, search: c.Graph.newSearch(plan, waiting)}
	if a.search.run(glanceSteps) { // That is quicker than a look through the cache's plans.
		return a.found(ByLocalSearch), nil
	}
	if plan := c.cache.plan(set); plan != nil {
		return Answer{Verdict: Feasible, Method: ByCache, Plan: plan}, nil
	}
	answer, err := a.quick(ctx)
	if err == nil && answer.Verdict == Undecided && c.Budget > 0 && c.cache.subset(Undecided, set, waiting) == nil {
		answer, err = a.thorough(ctx)
	}
	switch answer.Verdict {
	case Feasible:
		c.cache.addPlan(c.Graph, answer.Plan)
	case Infeasible:
		c.cache.addSet(Infeasible, answer.Core)
	}
	return answer, err
}
