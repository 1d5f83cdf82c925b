// Package stages runs the three stages of estimation, apart before and after a merger, and puts
// their results together as a model that can be simulated.
package stages

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/mergerlab/mergerlab/services/retail/costs"
	"github.com/mergerlab/mergerlab/services/retail/covariates"
	"github.com/mergerlab/mergerlab/services/retail/inference"
	"github.com/mergerlab/mergerlab/services/retail/model"
	"github.com/mergerlab/mergerlab/services/retail/panel"
	"github.com/mergerlab/mergerlab/services/retail/policy"
	"github.com/mergerlab/mergerlab/services/retail/revenue"
	"github.com/mergerlab/mergerlab/services/retail/term"
)

// Spec says what to estimate. A stage that is nil is left out.
type Spec struct {
	// PolicyAfter takes the place of Policy after a merger.
	Policy, PolicyAfter policy.Spec
	Revenue             *revenue.Spec
	Costs               *costs.Spec
	// Merger may be nil. The actions in the Excluded windows enter no estimate.
	Merger    *model.Merger
	Excluded  []panel.Window
	Bootstrap inference.Bootstrap
	// KeepReplicates puts the model of each replication into the fitted one.
	KeepReplicates bool
	// Level, if above 0, is the share of the probability that the bands of the tracks hold.
	Level float64
}

// Regime is the results for the periods before a merger, or after it, or for all if there is none.
type Regime struct {
	// Panel is its part of the panel, with the merging firms as one after the merger.
	Panel  *panel.Panel
	Policy *policy.Result
	Tracks policy.Tracks
	// Revenue and Costs are empty if their stages were left out.
	Revenue *revenue.Result
	Costs   *costs.Result
}

// Result holds standard errors from the bootstrap, if there was one. Otherwise each stage has its own.
type Result struct {
	Regimes    []*Regime
	Covariates *covariates.Result
	Model      *model.Model
	// Replications counts those that succeeded.
	Replications int
	// Caveats holds those that belong to no one stage.
	Caveats inference.Caveats
}

// Split returns the panel's regimes.
func Split(data *panel.Panel, merger *model.Merger, excluded []panel.Window) ([]*panel.Panel, error) {
	if merger == nil {
		return []*panel.Panel{data.Excluding(excluded...)}, nil
	}
	combined, err := data.Combine(*merger)
	if err != nil {
		return nil, err
	}
	return []*panel.Panel{
		data.Within(panel.Before(merger.Period)).Without(merger.Successor()).Excluding(excluded...),
		combined.Within(panel.From(merger.Period)).Excluding(excluded...),
	}, nil
}

// Estimate runs the stages. Input that allows no estimate gives an [*inference.Flaw].
func Estimate(ctx context.Context, data *panel.Panel, spec Spec) (*Result, error) {
	parts, err := Split(data, spec.Merger, spec.Excluded)
	if err != nil {
		return nil, err
	}
	r := &Result{}
	for k, part := range parts {
		first := []policy.Spec{spec.Policy, spec.PolicyAfter}[k]
		first.Others = parts
		regime := &Regime{Panel: part}
		regime.Policy, err = policy.Estimate(ctx, part, first)
		if flaw := (*inference.Flaw)(nil); errors.As(err, &flaw) && len(parts) > 1 {
			flaw.Message = fmt.Sprintf("%s the merger, %s", []string{"before", "after"}[k], flaw.Message)
		}
		if err != nil {
			return nil, err
		}
		r.Regimes = append(r.Regimes, regime)
	}
	moving, caveats := covariates.Moving(data)
	r.Caveats = caveats
	r.Covariates, err = covariates.Estimate(data, moving)
	for k := 0; err == nil && k < len(r.Regimes); k++ {
		err = r.Regimes[k].laterStages(ctx, spec, r.Covariates.Process, 0)
	}
	if err != nil {
		return nil, err
	}
	if r.Model, err = assemble(data, spec.Merger, r.Covariates.Process, r.Regimes, &r.Caveats); err != nil {
		return nil, err
	}
	for _, regime := range r.Regimes {
		if spec.Level > 0 && spec.Policy.Efficiency != nil {
			if regime.Tracks, err = regime.Policy.Track(ctx, spec.Level); err != nil {
				return nil, err
			}
		}
	}
	return r, r.bootstrap(ctx, data, spec)
}

// laterStages fills in a regime whose policy is fitted. Each replication has its own random numbers.
func (r *Regime) laterStages(ctx context.Context, spec Spec, process model.Autoregression, replication int) (err error) {
	if r.Tracks, err = r.Policy.Track(ctx, 0); err != nil {
		return err
	}
	r.Revenue, r.Costs = &revenue.Result{}, &costs.Result{}
	if spec.Revenue != nil {
		r.Revenue = revenue.Estimate(r.Panel, r.Policy.Firms, r.Tracks, *spec.Revenue)
		r.doubtEfficiency(r.Revenue.Parameters, spec.Revenue.Terms)
	}
	if spec.Costs == nil || spec.Revenue != nil && len(r.Revenue.Revenues) == 0 {
		return nil
	}
	third := *spec.Costs
	third.Seed += uint64(replication) << 32
	r.Costs, err = costs.Estimate(ctx, costs.Game{Panel: r.Panel, Process: process, Firms: r.firms(), Effects: r.effects(), Tracks: r.Tracks}, third)
	if err == nil {
		r.doubtEfficiency(r.Costs.Parameters, third.Terms)
	}
	return err
}

// doubtEfficiency withdraws the coefficients of terms in Z where the policy left Z itself open.
func (r *Regime) doubtEfficiency(parameters []inference.Parameter, terms []term.Term) {
	for k, p := range parameters {
		inEfficiency := slices.ContainsFunc(terms, func(t term.Term) bool { return t.Has(term.Efficiency) && t.Name(r.Panel.Covariates) == p.Name })
		if inEfficiency && p.Status == inference.Estimated && !r.Policy.ScalesEfficiency(p.Firm) {
			parameters[k] = p.As(inference.NotIdentified, "the policy does not determine efficiency itself")
		}
	}
}

// firms returns the firms with all that has been estimated so far.
func (r *Regime) firms() []model.Firm {
	firms := slices.Clone(r.Policy.Firms)
	most := map[string]int{}
	for o := range r.Panel.Observations() {
		most[r.Panel.Firms[o.Firm]] = max(most[r.Panel.Firms[o.Firm]], int(o.Now.Stores), int(o.Before.Stores))
	}
	for k := range firms {
		firms[k].MostObserved = most[firms[k].Name]
		firms[k].Revenue, firms[k].Costs = r.Revenue.Revenues[firms[k].Name], r.Costs.Costs[firms[k].Name]
	}
	return firms
}

func (r *Regime) effects() []float64 {
	effects := make([]float64, len(r.Panel.Markets))
	for m, effect := range r.Policy.MarketEffects {
		effects[m] = effect.Value
	}
	return effects
}

// Converged reports whether every stage of every regime did.
func (r *Result) Converged() bool {
	return !slices.ContainsFunc(r.Regimes, func(regime *Regime) bool {
		return !regime.Policy.Converged || slices.ContainsFunc(regime.Costs.Fits, func(f costs.Fit) bool { return !f.Converged })
	})
}
