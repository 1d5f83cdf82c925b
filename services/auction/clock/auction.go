// Package clock runs the descending clock of the reverse auction, as in appendix F of Doraszelski, Seim,
// Sinkinson and Wang, "Ownership Concentration and Strategic Supply Reduction".
//
// The base price falls from the opening price. A station exits, and stays on the air, when the price
// reaches its bid. A station that no longer fits beside those that have exited is frozen: it is sold for
// its volume times the price at that moment.
//
// The paper checks every active station after every exit. Feasibility is monotone, so one check at each
// station's own turn gives the same exits, and a search among the earlier exits gives a frozen station's
// price.
package clock

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/mergerlab/mergerlab/services/auction/repack"
)

// Station is a station's place in the auction. Stations have the same numbers as in the checker's graph.
type Station struct {
	// Volume is what the base price is multiplied by.
	Volume float64
	// AlwaysOnAir marks a station that does not bid but needs a channel.
	AlwaysOnAir bool
	// Outside marks a station that is outside the focal market, for limited repacking.
	Outside bool
	// Priority breaks ties: of two equal bids, the lower priority exits first.
	Priority uint64
}

// Auction is the stations and the rules. Its methods are safe for concurrent use.
type Auction struct {
	Checker      repack.Checker
	Stations     []Station
	OpeningPrice float64
	// Baseline, if not nil, makes repacking limited (Algorithm 2). It is the outcome of truthful bids under
	// full repacking. Stations outside the focal market that were frozen there keep their results, and the
	// others exit at their bids whether they fit or not.
	Baseline *Outcome
}

// Validate reports the first thing that is wrong with the auction.
func (a *Auction) Validate() error {
	switch {
	case a.Checker.Graph == nil || a.Checker.Graph.Len() != len(a.Stations):
		return errors.New("the checker's graph must have as many stations as the auction")
	case !positiveAndFinite(a.OpeningPrice):
		return fmt.Errorf("the opening price is %g; it must be positive and finite", a.OpeningPrice)
	case a.Baseline != nil && len(a.Baseline.Stations) != len(a.Stations):
		return errors.New("the baseline is of another auction")
	}
	for s, station := range a.Stations {
		if !station.AlwaysOnAir && !positiveAndFinite(station.Volume) {
			return fmt.Errorf("station %d has a volume of %g; it must be positive and finite", s, station.Volume)
		}
	}
	return nil
}

func positiveAndFinite(x float64) bool { return x > 0 && !math.IsInf(x, 0) }

// Truthful returns each station's score: its value over its volume.
func (a *Auction) Truthful(values []float64) []float64 {
	bids := make([]float64, len(a.Stations))
	for s, station := range a.Stations {
		if !station.AlwaysOnAir {
			bids[s] = values[s] / station.Volume
		}
	}
	return bids
}

// Run returns the outcome of some bids, one for each station. A bid at or above the opening price withholds
// the station. With a checker that has no cache, the outcome does not depend on the number of threads.
func (a *Auction) Run(ctx context.Context, bids []float64) (*Outcome, error) {
	if err := a.Validate(); err != nil {
		return nil, err
	}
	if !a.validBids(bids) {
		return nil, errors.New("each station needs a bid of at least 0")
	}

	r := newRun(a, bids)
	active, err := r.open(ctx)
	if err != nil {
		return nil, err
	}
	if r.Failed {
		return r.Outcome, nil
	}
	if err := r.descend(ctx, active); err != nil {
		return nil, err
	}
	return r.Outcome, nil
}

// validBids reports whether every station has a bid of at least 0.
func (a *Auction) validBids(bids []float64) bool {
	for _, bid := range bids {
		if !(bid >= 0) {
			return false
		}
	}
	return len(bids) == len(a.Stations)
}
