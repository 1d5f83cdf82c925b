package stages

import (
	"context"
	"slices"

	"github.com/mergerlab/mergerlab/services/retail/costs"
	"github.com/mergerlab/mergerlab/services/retail/inference"
	"github.com/mergerlab/mergerlab/services/retail/model"
	"github.com/mergerlab/mergerlab/services/retail/panel"
	"github.com/mergerlab/mergerlab/services/retail/policy"
	"github.com/mergerlab/mergerlab/services/retail/revenue"
	"github.com/mergerlab/mergerlab/services/retail/term"
)

const (
	// originalSample is the number of the panel itself. The bootstrap's samples are numbered from 1.
	originalSample = 0
	// seedsPerSample separates the samples' seeds in the cost stage, so that each sample has its own random numbers.
	seedsPerSample = 1 << 32
)

// Regime is the results for the periods before a merger, or after it, or for all periods if there is no merger.
type Regime struct {
	// Panel is the regime's part of the panel. After the merger, the merging firms are one firm.
	Panel  *panel.Panel
	Policy *policy.Result
	Tracks policy.Tracks
	// Revenue and Costs are empty if their stages were left out.
	Revenue *revenue.Result
	Costs   *costs.Result
}

// laterStages fills in a regime whose policy is fitted.
func (r *Regime) laterStages(ctx context.Context, spec Spec, process model.Autoregression, sample int) (err error) {
	r.Tracks, err = r.Policy.Track(ctx, 0)
	if err != nil {
		return err
	}
	r.Revenue = &revenue.Result{}
	r.Costs = &costs.Result{}
	if spec.Revenue != nil {
		r.Revenue = revenue.Estimate(r.Panel, r.Policy.Firms, r.Tracks, *spec.Revenue)
		r.doubtEfficiency(r.Revenue.Parameters, spec.Revenue.Terms)
	}
	revenueFailed := spec.Revenue != nil && len(r.Revenue.Revenues) == 0
	if spec.Costs == nil || revenueFailed {
		return nil
	}

	game := costs.Game{
		Panel:   r.Panel,
		Process: process,
		Firms:   r.firms(),
		Effects: r.effects(),
		Tracks:  r.Tracks,
	}
	costSpec := *spec.Costs
	costSpec.Seed += uint64(sample) * seedsPerSample
	r.Costs, err = costs.Estimate(ctx, game, costSpec)
	if err != nil {
		return err
	}
	r.doubtEfficiency(r.Costs.Parameters, costSpec.Terms)
	return nil
}

// doubtEfficiency withdraws the coefficients of terms in Z where the policy left the scale of Z itself open.
func (r *Regime) doubtEfficiency(parameters []inference.Parameter, terms []term.Term) {
	var namesInZ []string
	for _, t := range terms {
		if t.Has(term.Efficiency) {
			namesInZ = append(namesInZ, t.Name(r.Panel.Covariates))
		}
	}
	for k, p := range parameters {
		if slices.Contains(namesInZ, p.Name) && p.Status == inference.Estimated && !r.Policy.ScalesEfficiency(p.Firm) {
			parameters[k] = p.As(inference.NotIdentified, "the policy does not determine efficiency itself")
		}
	}
}

// firms returns the firms with all that has been estimated so far.
func (r *Regime) firms() []model.Firm {
	mostStores := map[string]int{}
	for o := range r.Panel.Observations() {
		name := r.Panel.Firms[o.Firm]
		mostStores[name] = max(mostStores[name], int(o.Now.Stores), int(o.Before.Stores))
	}
	firms := slices.Clone(r.Policy.Firms)
	for k := range firms {
		f := &firms[k]
		f.MostObserved = mostStores[f.Name]
		f.Revenue = r.Revenue.Revenues[f.Name]
		f.Costs = r.Costs.Costs[f.Name]
	}
	return firms
}

// effects returns each market's effect, which is 0 if the policy has no market effects.
func (r *Regime) effects() []float64 {
	effects := make([]float64, len(r.Panel.Markets))
	for m, effect := range r.Policy.MarketEffects {
		effects[m] = effect.Value
	}
	return effects
}
