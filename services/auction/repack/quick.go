package repack

import (
	"cmp"
	"context"
	"slices"
)

const (
	// These are the steps of the exact search, in the first and second round of the quick methods.
	briefSweepSteps = 10_000
	longSweepSteps  = 20_000
	// candidates is the number of the hardest stations among which the quick methods look for a core. A sweep takes up to 64.
	candidates = 48
	// The exact search starts with the firstGroup hardest stations. Each later group adds one station, and one more for
	// every groupGrowth stations.
	firstGroup  = 4
	groupGrowth = 6
	// cliquesSwept is the number of cliques that get an exact search of their own.
	cliquesSwept = 2
)

// quick alternates local search with small proofs, and never looks at the clock.
func (a *attempt) quick(ctx context.Context) (Answer, error) {
	rounds := []struct{ walkSteps, sweepSteps int }{
		{walkSteps: briefSteps, sweepSteps: briefSweepSteps},
		{walkSteps: a.scaled(searchSteps), sweepSteps: a.scaled(longSweepSteps)},
	}
	for _, round := range rounds {
		if a.walk(ctx, round.walkSteps) {
			return a.found(ByLocalSearch), nil
		}
		answer := a.refute(round.sweepSteps)
		if answer.Verdict != Undecided || ctx.Err() != nil {
			return answer, ctx.Err()
		}
	}
	return Answer{Verdict: Undecided}, nil
}

// refute looks for a core among the hardest stations. On a small set it may find a plan instead.
func (a *attempt) refute(steps int) Answer {
	// In the subgraph, station 0 is the hardest, station 1 the next, and so on.
	stations := a.hardest(candidates)
	g := a.Graph.Subgraph(stations)

	// Count whether a clique has more members than channels.
	cliques := g.Cliques()
	for _, clique := range cliques {
		if core := g.crowded(clique); core != nil {
			return a.refuted(ByCounting, stations, core)
		}
	}

	// Search exactly among ever more of the hardest stations, until the steps no longer suffice.
	sweep := g.newSweep(cliques)
	all := firstStations(len(stations))
	for size := firstGroup; ; size += 1 + size/groupGrowth {
		group := all[:min(size, len(all))]
		plan, verdict := sweep.decide(group, steps)
		if verdict == Infeasible {
			return a.refuted(ByExactSearch, stations, group)
		}
		if verdict == Feasible && len(group) == a.set.Len() {
			a.adopt(stations, plan)
			return a.found(ByExactSearch)
		}
		if verdict == Undecided || len(group) == len(all) {
			break
		}
	}

	// Search exactly in the largest cliques of the hardest station. Adjacent channels may leave too little room there.
	cliques = slices.DeleteFunc(cliques, func(clique []int) bool { return clique[0] != 0 })
	slices.SortStableFunc(cliques, func(p, q []int) int { return cmp.Compare(len(q), len(p)) })
	for _, clique := range cliques[:min(len(cliques), cliquesSwept)] {
		if _, verdict := sweep.decide(clique, steps); verdict == Infeasible {
			return a.refuted(ByExactSearch, stations, clique)
		}
	}
	return Answer{Verdict: Undecided}
}
