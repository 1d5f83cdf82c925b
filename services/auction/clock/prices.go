package clock

import (
	"context"
	"math"
	"slices"

	"github.com/mergerlab/mergerlab/services/auction/repack"
)

const (
	// never is the moment of a proof that has not been found.
	never = math.MaxInt
	// noLowestPrice is the [Result.LowestPrice] of a station that was never proved not to fit.
	noLowestPrice = -1
)

// freeze is the search for the exit that froze a station. The search ends when lastFit and frozenAt are adjacent moments.
type freeze struct {
	run     *run
	station int
	// exits and base are the auction's exits and plan at the station's turn.
	exits []int
	base  repack.Plan
	// lastFit is the last moment at which the station is known to fit, and plan shows how. At first lastFit is the moment
	// before the opening, which is never asked about, and plan is nil.
	lastFit int
	plan    repack.Plan
	// provedAt is the first moment at which the station is proved not to fit. frozenAt is that moment, or an earlier
	// moment at which a check ran out of time.
	provedAt, frozenAt int
	// checks and undecided are the search's part of the outcome's totals.
	checks, undecided int
}

// newFreeze starts from the latest answer, by which a station does not fit.
func (r *run) newFreeze(station int) *freeze {
	f := &freeze{
		run:      r,
		station:  station,
		exits:    r.exits,
		base:     r.Plan,
		lastFit:  r.opening - 1,
		provedAt: never,
		frozenAt: r.latestMoment,
	}
	if r.latest.Verdict == repack.Infeasible {
		f.learn(r.latestMoment, r.latest)
	}
	return f
}

// search finds the moment at which the station was frozen.
func (f *freeze) search(ctx context.Context) error {
	if err := f.bisect(ctx); err != nil {
		return err
	}
	return f.walkForward(ctx)
}

// bisect narrows the moments down as far as the checker's quick methods reach.
func (f *freeze) bisect(ctx context.Context) error {
	checker := f.run.auction.Checker.Quick()
	// limit is the first moment that is frozen, or too hard for the quick methods.
	limit := f.frozenAt
	for probe := 0; f.lastFit+1 < limit; probe++ {
		moment := (f.lastFit + limit) / 2
		if limit == f.provedAt && probe%2 == 0 {
			// The last exit of a core is often the very exit that froze the station, so every other probe tests that guess.
			moment = limit - 1
		}
		answer, err := checker.Add(ctx, f.baseAt(moment), f.station)
		if err != nil {
			return err
		}
		if answer.Verdict == repack.Undecided {
			limit = moment
			continue
		}
		f.learn(moment, answer)
		f.checks++
		limit = min(limit, f.frozenAt)
	}
	return nil
}

// walkForward settles the remaining moments one at a time, with the checker's whole budget. A plan that was hard to
// find is the best start for the next moment, and the first moment that does not fit settles all later moments.
func (f *freeze) walkForward(ctx context.Context) error {
	for f.lastFit+1 < f.frozenAt {
		moment := f.lastFit + 1
		// Add the next exit to the plan that holds the station. Without such a plan, add the station to the exits.
		plan, newcomer := f.baseAt(moment), f.station
		if f.plan != nil {
			plan, newcomer = f.plan, f.exits[moment-1]
		}
		answer, err := f.run.auction.Checker.Add(ctx, plan, newcomer)
		if err != nil {
			return err
		}
		f.learn(moment, answer)
		f.checks++
	}
	return nil
}

// baseAt returns the auction's plan without the stations that exit after a moment.
func (f *freeze) baseAt(moment int) repack.Plan {
	plan := slices.Clone(f.base)
	for _, s := range f.exits[moment:] {
		plan[s] = 0
	}
	return plan
}

// learn takes in whether the station fits at a moment.
func (f *freeze) learn(moment int, answer repack.Answer) {
	switch answer.Verdict {
	case repack.Feasible:
		f.lastFit = moment
		f.plan = answer.Plan
		// The station also fits beside the next exits, for as long as each of them finds a free channel.
		graph := f.run.auction.Checker.Graph
		for f.lastFit+1 < f.frozenAt {
			next := f.exits[f.lastFit]
			if !graph.Place(f.plan, next, f.base[next]) {
				break
			}
			f.lastFit++
		}
	case repack.Infeasible:
		// The proof holds from the last exit in its core, which may come well before the moment that was asked about.
		f.provedAt = f.run.opening
		for s := range answer.Core.All() {
			f.provedAt = max(f.provedAt, f.run.exitMoment[s])
		}
		f.frozenAt = f.provedAt
	default:
		f.frozenAt = moment
		f.undecided++
	}
}

// result returns the station's result once the search has ended.
func (f *freeze) result() Result {
	price := f.run.priceAt(f.frozenAt)
	result := Result{
		Status:    Frozen,
		Price:     price,
		Payout:    f.run.auction.Stations[f.station].Volume * price,
		FrozenBy:  f.frozenBy(),
		Undecided: f.provedAt > f.frozenAt,
	}
	if f.provedAt == never {
		result.LowestPrice = noLowestPrice
	} else if result.Undecided {
		result.LowestPrice = f.run.priceAt(f.provedAt)
	}
	return result
}

// frozenBy returns the station whose exit froze this station. In the first round that is the last neighbour to exit.
func (f *freeze) frozenBy() int {
	r := f.run
	if f.frozenAt > r.opening {
		return r.exits[f.frozenAt-1]
	}
	last, lastMoment := Nobody, 0
	for s := range r.auction.Checker.Graph.Neighbours(f.station) {
		if moment := r.exitMoment[s]; moment > lastMoment && moment <= r.opening {
			last, lastMoment = s, moment
		}
	}
	return last
}

// priceAt returns the base price at a moment.
func (r *run) priceAt(moment int) float64 {
	if moment <= r.opening {
		return r.auction.OpeningPrice
	}
	return r.exitPrice(r.exits[moment-1])
}
