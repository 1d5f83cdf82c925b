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
	// Core holds some of those stations that cannot all be on the air, if they are infeasible. It need not be the
	// smallest such set, and must not be changed.
	Core Set
}

// Checker decides sets of a graph's stations. It is safe for concurrent use. Without a cache, the same
// question always gets the same answer, unless the budget runs out.
type Checker struct {
	Graph  *Graph
	Solver sat.Solver
	// Budget is the time that a check may take once the quick methods have failed. Those methods take about a
	// hundredth of a second. With no budget, a check stops after them.
	Budget time.Duration
	cache  *cache
}

// Cached returns the checker with a new, empty cache.
func (c Checker) Cached() Checker {
	c.cache = newCache(c.Graph.Len())
	return c
}

// Quick returns the checker with no budget. It shares the cache.
func (c Checker) Quick() Checker {
	c.Budget = 0
	return c
}

// Check decides a set of stations. The hint, which may be nil, is a plan to start from. The hint need not be valid.
func (c Checker) Check(ctx context.Context, set Set, hint Plan) (Answer, error) {
	g := c.Graph

	// Stations keep their hinted channels where those are free.
	plan := make(Plan, g.Len())
	var rest []int
	for s := range set.All() {
		if hint != nil && g.free(plan, s).Has(int(hint[s])) {
			plan[s] = hint[s]
		} else {
			rest = append(rest, s)
		}
	}

	// Adding the rest one at a time, and those with least room first, is far quicker than adding them all at once.
	slices.SortStableFunc(rest, g.compareRoom)
	answer := Answer{Verdict: Feasible, Method: ByPlacement, Plan: plan}
	for k, s := range rest {
		step, err := c.Quick().Add(ctx, answer.Plan, s)
		if err != nil || step.Verdict == Infeasible {
			return step, err
		}
		if step.Verdict == Undecided {
			// The budget is spent only once, on all the stations that are left.
			return c.Add(ctx, answer.Plan, rest[k:]...)
		}
		answer.Plan = step.Plan
		if step.Method != ByPlacement {
			answer.Method = step.Method
		}
	}
	empty := make(Plan, g.Len())
	return answer, g.verify(answer.Plan, empty, set)
}

// compareRoom orders stations by their number of channels over their number of neighbours plus one.
func (g *Graph) compareRoom(s, t int) int {
	crowdOfS := 1 + len(g.edges[s])
	crowdOfT := 1 + len(g.edges[t])
	return g.domains[s].Len()*crowdOfT - g.domains[t].Len()*crowdOfS
}

// Add decides whether more stations fit beside those of a valid plan. It does not change that plan.
func (c Checker) Add(ctx context.Context, plan Plan, stations ...int) (Answer, error) {
	if err := ctx.Err(); err != nil {
		return Answer{}, err
	}
	g := c.Graph

	// Most stations find a free channel. The others wait.
	set := g.OnAir(plan)
	start := slices.Clone(plan)
	var waiting []int
	for _, s := range stations {
		if set.Has(s) {
			continue
		}
		set.Add(s)
		if placed := g.Place(start, s, 0); !placed {
			waiting = append(waiting, s)
		}
	}

	answer := Answer{Verdict: Feasible, Method: ByPlacement, Plan: start}
	if waiting != nil {
		var err error
		answer, err = c.decide(ctx, set, start, waiting)
		if err != nil {
			return Answer{}, err
		}
	}
	if answer.Verdict == Feasible {
		return answer, g.verify(answer.Plan, plan, set)
	}
	return answer, nil
}

// verify requires that a plan has exactly the set on the air, and breaks nothing where it differs from a valid plan.
func (g *Graph) verify(plan, valid Plan, set Set) error {
	for s, channel := range plan {
		onAir := channel != 0
		moved := channel != valid[s]
		if onAir != set.Has(s) || (moved && g.violations(plan, s) != nil) {
			return fmt.Errorf("a channel plan failed its verification at station %d; the SAT solver or mergerlab has a bug", s+1)
		}
	}
	return nil
}

// decide settles a set, given a plan for all of its stations but those that wait. It tries the cheapest methods first.
func (c Checker) decide(ctx context.Context, set Set, plan Plan, waiting []int) (Answer, error) {
	for _, s := range waiting {
		if c.Graph.domains[s] == 0 {
			return Answer{Verdict: Infeasible, Method: ByPresolve, Core: c.Graph.NewSet(s)}, nil
		}
	}
	if core := c.cache.subset(Infeasible, set, waiting); core != nil {
		return Answer{Verdict: Infeasible, Method: ByCache, Core: core}, nil
	}

	// A glance by the local search is quicker than a look through the cache's plans.
	a := attempt{
		Checker: c,
		set:     set,
		added:   waiting,
		search:  c.Graph.newSearch(plan, waiting),
	}
	if a.search.run(glanceSteps) {
		return a.found(ByLocalSearch), nil
	}
	if plan := c.cache.plan(set); plan != nil {
		return Answer{Verdict: Feasible, Method: ByCache, Plan: plan}, nil
	}

	answer, err := a.quick(ctx)
	undecided := err == nil && answer.Verdict == Undecided
	if undecided && c.Budget > 0 && !a.stalledBefore() {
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
