package screens

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mergerlab/mergerlab/internal/result"
	"github.com/mergerlab/mergerlab/services/platform/internal/caveats"
	"github.com/mergerlab/mergerlab/services/platform/internal/screening"
)

// noteCaveats warns of what limits one market's screens.
func (c *call) noteCaveats(r *run, failure string, w *result.Warnings) {
	m := r.market
	notes := caveats.Notes{Table: c.table, Market: m, Warnings: w}
	if failure != "" {
		w.Note(screensFailed, m.Label()+" ("+failure+")")
	}

	// The table may list only a part of the market.
	givesShares := c.table.Sides[0].Share != nil
	inside := floats.Sum(m.Share)
	hasRival := slices.ContainsFunc(m.Firm, func(firm int) bool { return c.deal.FirmAfter(firm) != c.deal.FirmAfter(m.Firm[0]) })
	if c.onShares() && givesShares && inside < screening.NearlyAll {
		w.Note(partialTable, fmt.Sprintf("%s their shares sum to %.3g", m.Label(), inside))
	} else if !hasRival && r.pressure != nil {
		w.Note(partialTable, m.Label()+" all are the merging firms'")
	}

	// Shares alone may leave prices, diversion and margins in doubt.
	notes.NoteIf(c.onShares() && c.table.Sides[0].Price == nil && len(m.Cost) > 0, equalPrices)
	overstated := r.closed && r.pressure != nil
	notes.NoteIf(overstated && givesShares, sharesLeaveNoOutside)
	notes.NoteIf(overstated && !givesShares, noOutsideOption)
	for _, i := range r.overfull {
		w.Note(diversionsOverfull, c.table.Describe(m, i))
	}
	for _, row := range r.pressure {
		if row.Margin == nil && c.onShares() {
			w.Note(noMargin, m.Locate(row.GetProduct()))
		}
	}
	for _, name := range r.untested {
		w.Note(notTested, m.Locate(name))
	}

	// A model may not explain the market.
	if r.fitted != nil {
		notes.NoteCosts(r.fitted.Cost)
		notes.NoteMisfit(r.fitted)
		notes.NoteSaddles(caveats.NotMaximum, r.fitted, func(firm int) string { return c.table.Firms.Keys[r.firms.Keys[firm]] })
		notes.NoteFeedback(r.fitted.Feedback)
	}
}
