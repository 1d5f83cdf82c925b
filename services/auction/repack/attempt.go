package repack

import (
	"context"
	"slices"
)

// The steps of the local search at each stage. These steps, and the efforts and sizes of the other stages, were tuned on
// the FCC's files.
const (
	glanceSteps = 50
	briefSteps  = 500
	searchSteps = 5_000
	longSteps   = 12_000
)

// An effort is multiplied by the number of times that a set holds scaleStations stations, up to largestScale.
const (
	scaleStations = 100
	largestScale  = 4
)

// attempt is the work on one set that is not easy.
type attempt struct {
	Checker
	set Set
	// added holds the stations that had no channel at the start. Every core has one of them.
	added  []int
	search *search
}

// found returns the answer once the search's plan has every station.
func (a *attempt) found(method Method) Answer {
	return Answer{Verdict: Feasible, Method: method, Plan: a.search.plan}
}

// refuted returns the answer for a core that was found in the subgraph of some stations, and is numbered as they are there.
func (a *attempt) refuted(method Method, stations, core []int) Answer {
	answer := Answer{Verdict: Infeasible, Method: method, Core: a.Graph.NewSet()}
	for _, k := range core {
		answer.Core.Add(stations[k])
	}
	return answer
}

// scaled raises an effort for a large set. The effort may spare a call of the SAT solver, which costs more on such a set.
func (a *attempt) scaled(steps int) int {
	scale := max(1, a.set.Len()/scaleStations)
	return steps * min(scale, largestScale)
}

// walk runs the local search, with a look at ctx every so often, and reports whether the search placed every station.
func (a *attempt) walk(ctx context.Context, steps int) bool {
	for ; steps > 0 && ctx.Err() == nil; steps -= searchSteps {
		if a.search.run(min(steps, searchSteps)) {
			return true
		}
	}
	return false
}

// hardest returns up to n stations, the hardest to place first. A lone added station leads, since every core holds it.
func (a *attempt) hardest(n int) []int {
	ranked := a.search.ranking(a.set)
	if len(a.added) == 1 {
		k := slices.Index(ranked, a.added[0])
		copy(ranked[1:k+1], ranked[:k])
		ranked[0] = a.added[0]
	}
	return ranked[:min(n, len(ranked))]
}

// adopt restarts the search from a plan for the subgraph of some stations. The other stations keep their channels if
// they can, and otherwise wait.
func (a *attempt) adopt(stations []int, part Plan) {
	old := a.search.plan
	plan := make(Plan, a.Graph.Len())
	plan.setPart(stations, part)
	var waiting []int
	for s := range a.set.All() {
		if plan[s] != 0 {
			continue
		}
		if a.Graph.free(plan, s).Has(int(old[s])) {
			plan[s] = old[s]
		} else {
			waiting = append(waiting, s)
		}
	}
	a.search.restart(plan, waiting)
}
