package repack

import (
	"context"
	"errors"
	"runtime"
	"slices"
)

// The SAT solver gets these numbers of the hardest stations, before it gets the whole set.
const (
	fewHardest  = 80
	manyHardest = 200
)

// processors lets no more checks spend their budgets at once than there are cores to give them that time.
var processors = make(chan struct{}, runtime.GOMAXPROCS(0))

// stalledBefore reports whether the SAT solver has run out of time on a part of the set.
func (a *attempt) stalledBefore() bool {
	return a.cache.subset(Undecided, a.set, a.added) != nil
}

// thorough gives the local search longer, and then alternates it with the SAT solver, on ever more stations,
// until the budget runs out.
func (a *attempt) thorough(ctx context.Context) (Answer, error) {
	select {
	case processors <- struct{}{}:
		defer func() { <-processors }()
	case <-ctx.Done():
		return Answer{}, ctx.Err()
	}

	// Another thread may have met the same question during the wait.
	if core := a.cache.subset(Infeasible, a.set, a.added); core != nil {
		return Answer{Verdict: Infeasible, Method: ByCache, Core: core}, nil
	}
	if plan := a.cache.plan(a.set); plan != nil {
		return Answer{Verdict: Feasible, Method: ByCache, Plan: plan}, nil
	}
	if a.stalledBefore() {
		return Answer{Verdict: Undecided}, nil
	}

	budgeted, cancel := context.WithTimeout(ctx, a.Budget)
	defer cancel()
	if a.walk(budgeted, a.scaled(a.scaled(longSteps))) {
		return a.found(ByLocalSearch), nil
	}

	for _, size := range []int{fewHardest, manyHardest, a.set.Len()} {
		// Solve the hardest stations alone, starting from the channels that they have.
		stations := a.hardest(size)
		start := a.search.plan.part(stations)
		part, core, method, err := a.Graph.Subgraph(stations).solve(budgeted, a.Solver, start)
		switch {
		case ctx.Err() != nil:
			return Answer{}, ctx.Err()
		case errors.Is(err, context.DeadlineExceeded):
			stalled := a.Graph.NewSet(slices.Concat(stations, a.added)...)
			a.cache.addSet(Undecided, stalled)
			return Answer{Verdict: Undecided}, nil
		case err != nil:
			return Answer{}, err
		case part == nil:
			return a.refuted(method, stations, core), nil
		}
		if a.completePlan(stations, part) {
			return a.found(method), nil
		}
	}
	return Answer{}, errors.New("the SAT solver's solution left a station without a channel")
}

// completePlan lets the local search fit the rest of the set round a plan for some stations, and reports whether it did.
// If more stations then wait than before, the search returns to its earlier plan.
func (a *attempt) completePlan(stations []int, part Plan) bool {
	planBefore := slices.Clone(a.search.plan)
	waitingBefore := slices.Clone(a.search.waiting)
	a.adopt(stations, part)
	if a.search.run(a.scaled(searchSteps)) {
		return true
	}
	if len(a.search.waiting) > len(waitingBefore) {
		a.search.restart(planBefore, waitingBefore)
	}
	return false
}
