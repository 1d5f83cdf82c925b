package clock

import (
	"context"
	"math"

	"github.com/mergerlab/mergerlab/services/auction/repack"
	"github.com/mergerlab/mergerlab/shared/parallel"
)

// run is one auction in progress.
type run struct {
	*Outcome
	Auction *Auction
	bids    []float64
	// exits holds the stations that stay on the air, in order. The first opening of them did so at the outset.
	exits   []int
	opening int
	// place counts the exits up to and with each station's own. It is 0 for one that has not exited.
	place []int
	// latest is the answer of the latest turn, and asked the number of exits that it covers. Once limited
	// repacking is overfull they stand, since nothing later can fit.
	latest repack.Answer
	asked  int
}

// exitPrice returns the price at which a station wants to exit, or +Inf if it does not bid.
func (r *run) exitPrice(s int) float64 {
	if r.Auction.Stations[s].AlwaysOnAir {
		return math.Inf(1)
	}
	return min(r.bids[s], r.Auction.OpeningPrice)
}

func (r *run) exit(s int, status Status) {
	r.exits = append(r.exits, s)
	if r.place[s], r.Stations[s].Status = len(r.exits), status; status != AlwaysOnAir {
		r.Stations[s].Price = r.exitPrice(s)
	}
}

// unchecked reports whether limited repacking never freezes a station.
func (r *run) unchecked(s int) bool {
	return r.Auction.Baseline != nil && r.Auction.Stations[s].Outside
}

func (r *run) count(a repack.Answer) {
	if r.Checks++; a.Verdict == repack.Undecided {
		r.Undecided++
	}
}

// open plays the first round, and returns the stations that are still active, in order.
func (r *run) open(ctx context.Context, order []int) (active []int, err error) {
	for _, s := range order {
		switch {
		case r.unchecked(s) && r.Auction.Baseline.Stations[s].Sold():
			r.Stations[s] = r.Auction.Baseline.Stations[s]
		case r.Auction.Stations[s].AlwaysOnAir:
			r.exit(s, AlwaysOnAir)
		case r.bids[s] >= r.Auction.OpeningPrice:
			r.exit(s, Withheld)
		default:
			active = append(active, s)
		}
	}
	checker := r.Auction.Checker
	answer, err := checker.Check(ctx, checker.Graph.NewSet(r.exits...), nil)
	r.count(answer)
	r.opening, r.Plan, r.Conflicting, r.Failed = len(r.exits), answer.Plan, answer.Core, answer.Verdict != repack.Feasible
	for s := 0; r.Failed && s < len(r.Stations); s++ {
		if r.place[s] == 0 {
			r.Stations[s] = Result{FrozenBy: Nobody}
		}
	}
	return active, err
}

// descend gives each active station its turn. That is work for one thread, so the others meanwhile price the
// stations that did not fit.
func (r *run) descend(ctx context.Context, active []int) error {
	var frozen []*freeze
	turns := make(chan *freeze, len(active))
	err := parallel.For(ctx, "stations", 1+len(active), func(ctx context.Context, k int) error {
		if k > 0 {
			if f := <-turns; f != nil {
				return f.search(ctx)
			}
			return nil
		}
		defer close(turns)
		for _, s := range active {
			f, err := r.turn(ctx, s)
			if err != nil {
				return err
			}
			if turns <- f; f != nil {
				frozen = append(frozen, f)
			}
		}
		return nil
	})
	for _, f := range frozen {
		r.Stations[f.station] = f.result()
		r.Checks, r.Undecided = r.Checks+f.checks, r.Undecided+f.undecided
	}
	return err
}

// turn brings the clock down to a station's bid. It returns nil unless the station was frozen before that.
func (r *run) turn(ctx context.Context, s int) (*freeze, error) {
	if !r.Overfull && (r.bids[s] > 0 || !r.unchecked(s)) {
		var err error
		if r.latest, err = r.Auction.Checker.Add(ctx, r.Plan, s); err != nil {
			return nil, err
		}
		r.count(r.latest)
		r.asked = len(r.exits)
	}
	switch fits := r.latest.Verdict == repack.Feasible; {
	case !fits && !r.unchecked(s):
		return r.newFreeze(s), nil
	case r.bids[s] == 0:
		r.Stations[s].Status, r.ReachedZero = SoldAtZero, true
	case fits:
		r.exit(s, Exited)
		r.Plan = r.latest.Plan
	default:
		if r.exit(s, Exited); !r.Overfull {
			r.Overfull, r.asked = true, len(r.exits)
		}
	}
	return nil, nil
}
