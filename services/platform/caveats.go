package platform

import (
	"github.com/mergerlab/mergerlab/internal/result"
	platformv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/platform/v1"
)

// diagnose returns a market's diagnostics and notes its warnings.
func (r *mergerReport) diagnose(s *simulation) *platformv1.MarketEffect {
	row := &platformv1.MarketEffect{Market: s.name, Failure: s.failure}
	before, after := s.before, s.after
	if after == nil {
		r.Warnings.Note(marketFailed, s.label())
		return row
	}
	solvedBaseline := r.request.GetBaseline() == platformv1.Baseline_BASELINE_EQUILIBRIUM
	row.Converged = after.Converged && (before.Converged || !solvedBaseline)
	row.Connected, row.PathReached = after.Connected && before.Connected, after.Reached
	row.Residual, row.BaselineResidual, row.Iterations = result.Defined(after.Residual), result.Defined(before.Residual), result.Count(before.Iterations+after.Iterations)
	row.AlwaysUnique = before.Game.Demand.AlwaysUnique() && after.Game.Demand.AlwaysUnique()
	row.SpectralRadius, row.GaleNikaido = feedbackFields(before.Feedback)
	row.SpectralRadiusAfter, row.GaleNikaidoAfter = feedbackFields(after.Feedback)
	if after.Allocations > 0 {
		row.Allocations, row.AllocationsAfter = new(result.Count(before.Allocations)), new(result.Count(after.Allocations))
	}

	for _, check := range []struct {
		kind    result.Kind
		applies bool
	}{
		{notConverged, !after.Converged},
		{baselineNotConverged, solvedBaseline && !before.Converged},
		{disconnected, !row.GetConnected() && (row.GetConverged() || len(s.sides) == 2)},
		{equilibriumElsewhere, !after.Converged && after.Allocations == 0 && len(s.roots.summaries) > 0 && s.roots.summaries[0].GetIsMaximum()},
		{otherRoots, len(s.roots.summaries) > 0},
		{costsDoNotFit, !solvedBaseline && len(s.cost) > 0 && before.Residual > costsFit},
		{observedNotSelected, before.Overruled},
		{selectionMoved, after.Overruled},
	} {
		if check.applies {
			r.Warnings.Note(check.kind, s.label())
		}
	}
	r.noteSaddles(notMaximumBefore, s.market, before.Firms, func(f int) string { return r.firms.Keys[s.firms.Keys[f]] })
	r.noteSaddles(notMaximumAfter, s.market, after.Firms, func(f int) string { return r.nameAfter(s.firmsAfter.Keys[f]) })
	row.NegativeCosts = r.noteCosts(s.market, before.Game.Cost)
	r.noteFeedback(s.market, before.Feedback, after.Feedback)
	for i, price := range before.State.Price {
		at, onSale := position(after, i/len(s.rows), i%len(s.rows))
		if !onSale {
			continue
		}
		if _, fixed := after.Game.Fixed[at]; !fixed && price >= 0 && after.State.Price[at] < 0 {
			r.Warnings.Note(negativePrice, r.describe(s.market, i))
		}
		if before.Game.Cost[i] >= 0 && after.Game.Cost[at] < 0 {
			r.Warnings.Note(negativeCost, r.describe(s.market, i)+" after efficiencies")
		}
	}
	return row
}
