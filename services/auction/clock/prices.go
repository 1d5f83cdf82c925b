package clock

import (
	"context"
	"math"
	"slices"

	"github.com/mergerlab/mergerlab/services/auction/repack"
)

// freeze is the search for the exit that froze a station. Moments are counted in exits.
type freeze struct {
	run     *run
	station int
	// exits and base are the auction's exits and plan at the station's turn.
	exits []int
	base  repack.Plan
	// fits is the last moment at which the station is known to fit, with plan. At first it is the one before
	// the opening, which is never asked about.
	fits int
	plan repack.Plan
	// frozen is the first moment at which it is known not to, or at which a check ran out of time. proved is
	// the first of the former kind alone.
	frozen, proved    int
	checks, undecided int
}

const never = math.MaxInt

// newFreeze starts from the latest answer, by which a station does not fit.
func (r *run) newFreeze(station int) *freeze {
	f := &freeze{run: r, station: station, exits: r.exits, base: r.Plan, fits: r.opening - 1, frozen: r.asked, proved: never}
	if r.latest.Verdict == repack.Infeasible {
		f.learn(r.asked, r.latest)
	}
	return f
}

// search bisects with the quick methods as far as they reach. From there it goes forward, an exit at a time,
// with the checker's whole budget: a plan that was hard to find is the best start for the next moment, and
// the first moment that does not fit settles all the later ones.
func (f *freeze) search(ctx context.Context) error {
	checker := f.run.Auction.Checker
	for open, turn := f.frozen, 0; f.fits+1 < open; turn++ {
		moment := (f.fits + open) / 2
		if open == f.proved && turn%2 == 0 { // The last exit of a core is often the very one.
			moment = open - 1
		}
		answer, err := checker.Quick().Add(ctx, f.baseAt(moment), f.station)
		if err != nil {
			return err
		}
		if answer.Verdict == repack.Undecided {
			open = moment
			continue
		}
		f.learn(moment, answer)
		f.checks, open = f.checks+1, min(open, f.frozen)
	}
	for f.fits+1 < f.frozen {
		plan, newcomer := f.baseAt(f.fits+1), f.station
		if f.plan != nil {
			plan, newcomer = f.plan, f.exits[f.fits]
		}
		answer, err := checker.Add(ctx, plan, newcomer)
		if err != nil {
			return err
		}
		f.learn(f.fits+1, answer)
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

func (f *freeze) learn(moment int, answer repack.Answer) {
	switch answer.Verdict {
	case repack.Feasible:
		f.fits, f.plan = moment, answer.Plan
		for f.fits+1 < f.frozen && f.run.Auction.Checker.Graph.Place(f.plan, f.exits[f.fits], f.base[f.exits[f.fits]]) {
			f.fits++
		}
	case repack.Infeasible:
		f.proved = f.run.opening
		for s := range answer.Core.All() {
			f.proved = max(f.proved, f.run.place[s])
		}
		f.frozen = f.proved
	default:
		f.frozen = moment
		f.undecided++
	}
}

// price returns the base price at a moment.
func (r *run) price(moment int) float64 {
	if moment <= r.opening {
		return r.Auction.OpeningPrice
	}
	return r.exitPrice(r.exits[moment-1])
}

func (f *freeze) result() Result {
	r := f.run
	result := Result{Status: Frozen, Price: r.price(f.frozen), FrozenBy: Nobody, Undecided: f.proved > f.frozen}
	result.Payout = r.Auction.Stations[f.station].Volume * result.Price
	if f.proved == never {
		result.LowestPrice = -1
	} else if result.Undecided {
		result.LowestPrice = r.price(f.proved)
	}
	if f.frozen > r.opening {
		result.FrozenBy = r.exits[f.frozen-1]
		return result
	}
	last := 0
	for s := range r.Auction.Checker.Graph.Neighbours(f.station) {
		if r.place[s] > last && r.place[s] <= r.opening {
			result.FrozenBy, last = s, r.place[s]
		}
	}
	return result
}
