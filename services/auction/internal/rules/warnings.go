package rules

import (
	"fmt"
	"slices"

	"github.com/mergerlab/mergerlab/internal/intake"
	"github.com/mergerlab/mergerlab/internal/result"
	"github.com/mergerlab/mergerlab/internal/text"
	"github.com/mergerlab/mergerlab/services/auction/clock"
	"github.com/mergerlab/mergerlab/services/auction/internal/region"
	"github.com/mergerlab/mergerlab/services/auction/internal/warn"
)

var (
	undecidedPrice = result.Warning("UNDECIDED_PRICE",
		"These stations were frozen on an undecided check, so their payouts may be too high: %s.")
	undecidedSale = result.Warning("UNDECIDED_SALE",
		"These stations might have fitted after all, which puts every later exit and price in doubt: %s.")
	reachedZero = result.Warning("CLOCK_REACHED_ZERO",
		"The clock reached 0, and these stations were sold for nothing: %s.")
	tiedBids = result.Warning("TIED_BIDS",
		"Stations that interfere have equal bids, so another seed may change who is sold: %s.")
)

// NoteOutcome warns of the ways in which an auction did not end as usual.
func NoteOutcome(in *intake.Intake, area *region.Region, outcome *clock.Outcome) {
	switch {
	case outcome.Failed && outcome.Conflicting != nil:
		in.Warnings.Note(warn.FailedAtOutset, "there is no room for all of "+area.Quote(outcome.Conflicting)+
			", which stay out at the opening price (a bid is a price for one unit of volume)")
	case outcome.Failed:
		in.Warnings.Note(warn.FailedAtOutset, "no plan was found in time for the stations that stay out at the opening price")
	case outcome.Overfull:
		in.Warnings.Note(warn.LimitedOverfull, "so some have no channel")
	case !slices.ContainsFunc(outcome.Stations, clock.Result.Sold):
		in.Warnings.Note(warn.NothingSold, "in the auction")
	}
	NoteUndecided(in, outcome.Undecided)
	for k, end := range outcome.Stations {
		name := text.Quote(area.Stations[k].ID)
		switch {
		case end.Status == clock.SoldAtZero:
			in.Warnings.Note(reachedZero, name)
		case end.Undecided && end.LowestPrice < 0:
			in.Warnings.Note(undecidedSale, name)
		case end.Undecided:
			in.Warnings.Note(undecidedPrice, name)
		}
	}
}

// NoteUndecided warns if the time ran out on any of an auction's checks.
func NoteUndecided(in *intake.Intake, checks int) {
	if checks > 0 {
		in.Warnings.Note(warn.Undecided, fmt.Sprint(checks, " of the checks, and each counted as not fitting"))
	}
}

// Ties warns of stations that interfere and have the same bid. It names a station's tie once, however many sets of bids
// it is shown.
type Ties struct {
	area         *region.Region
	openingPrice float64
	warned       []bool
}

// NewTies starts the search for ties in a region.
func NewTies(area *region.Region, openingPrice float64) *Ties {
	return &Ties{area: area, openingPrice: openingPrice, warned: make([]bool, len(area.Stations))}
}

// Note warns of the ties in one set of bids. Bids of 0 and bids that withhold are no ties.
func (t *Ties) Note(in *intake.Intake, bids []float64) {
	seen := map[float64]bool{}
	for k, bid := range bids {
		repeated := seen[bid]
		seen[bid] = true
		if !repeated || t.warned[k] || bid <= 0 || bid >= t.openingPrice {
			continue
		}
		for other := range t.area.Graph.Neighbours(k) {
			if other < k && bids[other] == bid {
				in.Warnings.Note(tiedBids, text.Quote(t.area.Stations[other].ID)+" with "+text.Quote(t.area.Stations[k].ID))
				t.warned[k] = true
				break
			}
		}
	}
}
