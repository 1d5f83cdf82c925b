package repack

import (
	"cmp"
	"context"
	"errors"
	"runtime"
	"slices"
)

// The steps of the local search at each stage. These and the sizes below were tuned on the FCC's files.
const (
	glanceSteps = 50
	briefSteps  = 500
	searchSteps = 5_000
	longSteps   = 12_000
)

// attempt is the work on one set that is not easy.
type attempt struct {
	Checker
	set Set
	// added holds the stations that had no channel at the start. Every core has one of them.
	added  []int
	search *search
}

func (a *attempt) found(method Method) Answer {
	return Answer{Verdict: Feasible, Method: method, Plan: a.search.plan}
}

// refuted returns the answer for a core among the given stations, by their places in that list.
func (a *attempt) refuted(method Method, stations, core []int) Answer {
	answer := Answer{Verdict: Infeasible, Method: method, Core: a.Graph.NewSet()}
	for _, k := range core {
		answer.Core.Add(stations[k])
	}
	return answer
}

// scaled multiplies an effort for a large set, on which the SAT solver, which it may spare, costs more.
func (a *attempt) scaled(steps int) int { return steps * min(max(1, a.set.Len()/100), 4) }

// walk runs the local search, and reports whether it placed every station.
func (a *attempt) walk(ctx context.Context, steps int) bool {
	for ; steps > 0 && ctx.Err() == nil; steps -= searchSteps {
		if a.search.run(min(steps, searchSteps)) {
			return true
		}
	}
	return false
}

// hardest returns up to n stations, the hardest to place first. A lone added station leads.
func (a *attempt) hardest(n int) []int {
	ranked := a.search.ranking(a.set)
	if len(a.added) == 1 {
		k := slices.Index(ranked, a.added[0])
		copy(ranked[1:k+1], ranked[:k])
		ranked[0] = a.added[0]
	}
	return ranked[:min(n, len(ranked))]
}

// quick alternates local search with small proofs, and never looks at the clock.
func (a *attempt) quick(ctx context.Context) (Answer, error) {
	for _, effort := range []struct{ walk, sweep int }{{briefSteps, 10_000}, {a.scaled(searchSteps), a.scaled(20_000)}} {
		if a.walk(ctx, effort.walk) {
			return a.found(ByLocalSearch), nil
		}
		if answer := a.refute(effort.sweep); answer.Verdict != Undecided || ctx.Err() != nil {
			return answer, ctx.Err()
		}
	}
	return Answer{}, nil
}

// refute looks for a core among the hardest stations: a clique, or else the first few of them.
func (a *attempt) refute(steps int) Answer {
	const candidates, cliquesSwept = 48, 2
	stations := a.hardest(candidates)
	g := a.Graph.Subgraph(stations)
	cliques := g.Cliques()
	for _, clique := range cliques {
		if core := g.crowded(clique); core != nil {
			return a.refuted(ByCounting, stations, core)
		}
	}
	sweep := g.newSweep(cliques)
	cliques = slices.DeleteFunc(cliques, func(clique []int) bool { return clique[0] != 0 })
	slices.SortStableFunc(cliques, func(p, q []int) int { return cmp.Compare(len(q), len(p)) })
	var first []int
	for n := 4; len(first) < len(stations); n += 1 + n/6 {
		for len(first) < min(n, len(stations)) {
			first = append(first, len(first))
		}
		plan, verdict := sweep.decide(first, steps)
		switch {
		case verdict == Infeasible:
			return a.refuted(ByExactSearch, stations, first)
		case verdict == Feasible && len(first) == a.set.Len():
			a.adopt(stations, plan)
			return a.found(ByExactSearch)
		}
		if verdict == Undecided {
			break
		}
	}
	for _, clique := range cliques[:min(len(cliques), cliquesSwept)] {
		if _, verdict := sweep.decide(clique, steps); verdict == Infeasible {
			return a.refuted(ByExactSearch, stations, clique)
		}
	}
	return Answer{}
}

// adopt restarts the search from a plan for some stations. The others keep their channels if they can.
func (a *attempt) adopt(stations []int, part Plan) {
	old, plan := a.search.plan, make(Plan, a.Graph.Len())
	for k, s := range stations {
		plan[s] = part[k]
	}
	var waiting []int
	for s := range a.set.All() {
		if plan[s] == 0 && a.Graph.free(plan, s).Has(int(old[s])) {
			plan[s] = old[s]
		} else if plan[s] == 0 {
			waiting = append(waiting, s)
		}
	}
	a.search.restart(plan, waiting)
}

// processors lets no more checks spend their budgets at once than there are cores to give them that time.
var processors = make(chan struct{}, runtime.GOMAXPROCS(0))

// thorough gives the local search longer, and then alternates it with the SAT solver, on ever more stations,
// until the budget runs out.
func (a *attempt) thorough(outer context.Context) (Answer, error) {
	select {
	case processors <- struct{}{}:
		defer func() { <-processors }()
	case <-outer.Done():
		return Answer{}, outer.Err()
	}
	// Another thread may have met the same question meanwhile.
	if core := a.cache.subset(Infeasible, a.set, a.added); core != nil {
		return Answer{Verdict: Infeasible, Method: ByCache, Core: core}, nil
	}
	if plan := a.cache.plan(a.set); plan != nil {
		return Answer{Verdict: Feasible, Method: ByCache, Plan: plan}, nil
	}
	if a.cache.subset(Undecided, a.set, a.added) != nil {
		return Answer{}, nil
	}
	ctx, cancel := context.WithTimeout(outer, a.Budget)
	defer cancel()
	if a.walk(ctx, a.scaled(a.scaled(longSteps))) {
		return a.found(ByLocalSearch), nil
	}
	for _, n := range []int{80, 200, a.set.Len()} {
		stations := a.hardest(n)
		before, waiting := slices.Clone(a.search.plan), slices.Clone(a.search.waiting)
		start := make(Plan, len(stations))
		for k, s := range stations {
			start[k] = before[s]
		}
		plan, core, method, err := a.Graph.Subgraph(stations).solve(ctx, a.Solver, start)
		switch {
		case outer.Err() != nil:
			return Answer{}, outer.Err()
		case errors.Is(err, context.DeadlineExceeded):
			a.cache.addSet(Undecided, a.Graph.NewSet(append(stations, a.added...)...))
			return Answer{}, nil
		case err != nil:
			return Answer{}, err
		case plan == nil:
			return a.refuted(method, stations, core), nil
		}
		if a.adopt(stations, plan); a.search.run(a.scaled(searchSteps)) {
			return a.found(method), nil
		}
		if len(a.search.waiting) > len(waiting) {
			a.search.restart(before, waiting)
		}
	}
	return Answer{}, errors.New("the SAT solver's solution left a station without a channel")
}
