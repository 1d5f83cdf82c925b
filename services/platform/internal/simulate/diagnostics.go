package simulate

import (
	"github.com/mergerlab/mergerlab/internal/result"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/platform/v1"
	"github.com/mergerlab/mergerlab/services/platform/internal/caveats"
)

// diagnose returns a market's diagnostics, and notes its warnings.
func (w *writer) diagnose(r *run, failure string, notes caveats.Notes) *pb.MarketEffect {
	before, after := r.Before, r.After
	if after == nil {
		w.warnings.Note(caveats.MarketFailed, r.market.Label())
		return &pb.MarketEffect{Market: r.market.Name, Failure: failure}
	}
	row := &pb.MarketEffect{
		Market:           r.market.Name,
		Converged:        r.Converged,
		Residual:         result.Defined(after.Residual),
		BaselineResidual: result.Defined(before.Residual),
		Iterations:       result.Count(before.Iterations + after.Iterations),
		Connected:        before.Connected && after.Connected,
		PathReached:      after.Reached,
		AlwaysUnique:     before.AlwaysUnique && after.AlwaysUnique,
	}
	row.SpectralRadius, row.GaleNikaido = caveats.FeedbackFields(before.Feedback)
	row.SpectralRadiusAfter, row.GaleNikaidoAfter = caveats.FeedbackFields(after.Feedback)
	if after.Allocations > 0 {
		row.Allocations = new(result.Count(before.Allocations))
		row.AllocationsAfter = new(result.Count(after.Allocations))
	}

	// Warn of the search.
	solvedBaseline := w.options.SolveBaseline
	maximumElsewhere := len(after.Others) > 0 && after.Others[0].IsMaximum
	notes.NoteIf(!after.Converged, caveats.NotConverged)
	notes.NoteIf(solvedBaseline && !before.Converged, baselineNotConverged)
	notes.NoteIf(!row.GetConnected() && (r.Converged || len(w.table.Sides) == 2), disconnected)
	notes.NoteIf(!after.Converged && after.Allocations == 0 && maximumElsewhere, equilibriumElsewhere)
	notes.NoteIf(len(after.Others) > 0, caveats.OtherRoots)
	if !solvedBaseline {
		notes.NoteMisfit(before)
	}
	notes.NoteIf(before.Overruled, observedNotSelected)
	notes.NoteIf(after.Overruled, selectionMoved)

	// Warn of the economics.
	notes.NoteSaddles(notMaximumBefore, before, func(firm int) string { return w.table.Firms.Keys[r.firms.Keys[firm]] })
	notes.NoteSaddles(notMaximumAfter, after, func(firm int) string { return w.deal.NameAfter(r.firmsAfter.Keys[firm]) })
	row.NegativeCosts = notes.NoteCosts(before.Cost)
	notes.NoteFeedback(before.Feedback, after.Feedback)
	w.noteSignChanges(r)
	return row
}

// noteSignChanges warns of the prices and the costs that the deal takes below zero.
func (w *writer) noteSignChanges(r *run) {
	m := r.market
	for i, price := range r.Before.Price {
		at, onSale := r.After.Find(m.SideOf(i), m.ProductOf(i))
		if !onSale {
			continue
		}
		if _, fixed := r.After.Fixed[at]; !fixed && price >= 0 && r.After.Price[at] < 0 {
			w.warnings.Note(negativePrice, w.table.Describe(m, i))
		}
		if r.Before.Cost[i] >= 0 && r.After.Cost[at] < 0 {
			w.warnings.Note(caveats.NegativeCost, w.table.Describe(m, i)+" after efficiencies")
		}
	}
}
