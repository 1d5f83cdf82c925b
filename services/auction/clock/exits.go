package clock

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/mergerlab/mergerlab/services/auction/repack"
	"github.com/mergerlab/mergerlab/shared/parallel"
)

// run is one auction in progress. Its time is counted in exits: moment m is just after the m-th exit.
type run struct {
	*Outcome
	auction *Auction
	bids    []float64
	// exits holds the stations that stay on the air, in order.
	exits []int
	// opening is the moment at which the first round ends.
	opening int
	// exitMoment holds the moment of each station's exit, or 0 for a station that has not exited.
	exitMoment []int
	// latest is the answer of the latest turn, and latestMoment is the moment that it covers. Once limited
	// repacking is overfull, that answer stands for every later turn, since nothing more can fit.
	latest       repack.Answer
	latestMoment int
}

func newRun(a *Auction, bids []float64) *run {
	results := make([]Result, len(bids))
	for s := range results {
		results[s].FrozenBy = Nobody
	}
	return &run{
		Outcome:    &Outcome{Stations: results},
		auction:    a,
		bids:       bids,
		exitMoment: make([]int, len(bids)),
	}
}

// exitPrice returns the price at which a station wants to exit, or +Inf if the station does not bid.
func (r *run) exitPrice(s int) float64 {
	if r.auction.Stations[s].AlwaysOnAir {
		return math.Inf(1)
	}
	return min(r.bids[s], r.auction.OpeningPrice)
}

// turnOrder returns the stations in the order in which the falling clock reaches their bids.
func (r *run) turnOrder() []int {
	stations := r.auction.Stations
	order := make([]int, len(stations))
	for s := range order {
		order[s] = s
	}
	slices.SortStableFunc(order, func(s, t int) int {
		higherPriceFirst := cmp.Compare(r.exitPrice(t), r.exitPrice(s))
		return cmp.Or(higherPriceFirst, cmp.Compare(stations[s].Priority, stations[t].Priority))
	})
	return order
}

// exit records that a station stays on the air.
func (r *run) exit(s int, status Status) {
	r.exits = append(r.exits, s)
	r.exitMoment[s] = len(r.exits)
	r.Stations[s].Status = status
	if status != AlwaysOnAir {
		r.Stations[s].Price = r.exitPrice(s)
	}
}

// exempt reports whether limited repacking spares a station from being frozen.
func (r *run) exempt(s int) bool {
	return r.auction.Baseline != nil && r.auction.Stations[s].Outside
}

// count adds a check to the outcome's totals.
func (r *run) count(answer repack.Answer) {
	r.Checks++
	if answer.Verdict == repack.Undecided {
		r.Undecided++
	}
}

// open plays the first round, and returns the stations that are still active, in the order of their turns.
func (r *run) open(ctx context.Context) ([]int, error) {
	var active []int
	for _, s := range r.turnOrder() {
		switch {
		case r.exempt(s) && r.auction.Baseline.Stations[s].Sold():
			r.Stations[s] = r.auction.Baseline.Stations[s]
		case r.auction.Stations[s].AlwaysOnAir:
			r.exit(s, AlwaysOnAir)
		case r.bids[s] >= r.auction.OpeningPrice:
			r.exit(s, Withheld)
		default:
			active = append(active, s)
		}
	}
	r.opening = len(r.exits)

	// The auction fails, and nothing is sold, unless the stations that stay out from the start fit together.
	checker := r.auction.Checker
	answer, err := checker.Check(ctx, checker.Graph.NewSet(r.exits...), nil)
	if err != nil {
		return nil, err
	}
	r.count(answer)
	r.Plan = answer.Plan
	r.Conflicting = answer.Core
	r.Failed = answer.Verdict != repack.Feasible
	if r.Failed {
		for s, moment := range r.exitMoment {
			if moment == 0 {
				r.Stations[s] = Result{Status: Unsold, FrozenBy: Nobody}
			}
		}
	}
	return active, nil
}

// descend gives each active station its turn. The turns are work for one thread, so the other threads meanwhile price
// the stations that did not fit.
func (r *run) descend(ctx context.Context, active []int) error {
	// Each turn sends its freeze, or nil. The buffer holds them all, so that one thread can also do everything in order.
	turns := make(chan *freeze, len(active))
	var frozen []*freeze
	takeTurns := func(ctx context.Context) error {
		defer close(turns)
		for _, s := range active {
			f, err := r.turn(ctx, s)
			if err != nil {
				return err
			}
			turns <- f
			if f != nil {
				frozen = append(frozen, f)
			}
		}
		return nil
	}

	// The first piece of work takes all the turns. Each further piece waits for one turn, and prices its station.
	err := parallel.For(ctx, "stations", 1+len(active), func(ctx context.Context, piece int) error {
		if piece == 0 {
			return takeTurns(ctx)
		}
		if f := <-turns; f != nil {
			return f.search(ctx)
		}
		return nil
	})
	if err != nil {
		return err
	}

	for _, f := range frozen {
		r.Stations[f.station] = f.result()
		r.Checks += f.checks
		r.Undecided += f.undecided
	}
	return nil
}

// turn brings the clock down to a station's bid. If the station was frozen before that, turn returns the search for
// its price, and otherwise nil.
func (r *run) turn(ctx context.Context, s int) (*freeze, error) {
	// An exempt station that bids 0 is sold whether it fits or not, and so needs no check.
	soldAnyway := r.exempt(s) && r.bids[s] == 0
	if !r.Overfull && !soldAnyway {
		answer, err := r.auction.Checker.Add(ctx, r.Plan, s)
		if err != nil {
			return nil, err
		}
		r.count(answer)
		r.latest = answer
		r.latestMoment = len(r.exits)
	}

	fits := r.latest.Verdict == repack.Feasible
	switch {
	case !fits && !r.exempt(s):
		return r.newFreeze(s), nil
	case r.bids[s] == 0:
		r.Stations[s].Status = SoldAtZero
		r.ReachedZero = true
	case fits:
		r.exit(s, Exited)
		r.Plan = r.latest.Plan
	default:
		// An exempt station exits although it does not fit. No other station fits from this moment on.
		r.exit(s, Exited)
		if !r.Overfull {
			r.Overfull = true
			r.latestMoment = len(r.exits)
		}
	}
	return nil, nil
}
