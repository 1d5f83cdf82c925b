// Package stages runs the three stages of estimation, and puts their results together as a model that can be simulated.
//
// The stages are the policy (package policy), revenue (package revenue) and costs (package costs). With a merger, the
// periods before it and the periods after it are two regimes, which are estimated apart.
package stages

import (
	"context"
	"errors"
	"slices"

	"github.com/mergerlab/mergerlab/services/retail/costs"
	"github.com/mergerlab/mergerlab/services/retail/covariates"
	"github.com/mergerlab/mergerlab/services/retail/inference"
	"github.com/mergerlab/mergerlab/services/retail/model"
	"github.com/mergerlab/mergerlab/services/retail/panel"
	"github.com/mergerlab/mergerlab/services/retail/policy"
	"github.com/mergerlab/mergerlab/services/retail/revenue"
)

// Spec says what to estimate. A stage that is nil is left out.
type Spec struct {
	// PolicyAfter takes the place of Policy after a merger.
	Policy, PolicyAfter policy.Spec
	Revenue             *revenue.Spec
	Costs               *costs.Spec
	// Merger may be nil.
	Merger *model.Merger
	// The actions in the Excluded windows enter no estimate.
	Excluded  []panel.Window
	Bootstrap inference.Bootstrap
	// KeepReplicates puts the model of each replication into the fitted model.
	KeepReplicates bool
	// Level, if above 0, is the share of the probability that the bands of the tracks hold.
	Level float64
}

// Result is the outcome of all stages. Its standard errors come from the bootstrap, if there was one. Otherwise each
// stage has its own.
type Result struct {
	Regimes    []*Regime
	Covariates *covariates.Result
	Model      *model.Model
	// Replications counts the bootstrap's replications that succeeded.
	Replications int
	// Caveats holds the caveats that belong to no single stage.
	Caveats inference.Caveats
}

// Split returns the panel of each regime: the whole panel, or with a merger the parts before and after it.
func Split(data *panel.Panel, merger *model.Merger, excluded []panel.Window) ([]*panel.Panel, error) {
	if merger == nil {
		return []*panel.Panel{data.Excluding(excluded...)}, nil
	}
	combined, err := data.Combine(*merger)
	if err != nil {
		return nil, err
	}
	before := data.Within(panel.Before(merger.Period)).Without(merger.Successor())
	after := combined.Within(panel.From(merger.Period))
	return []*panel.Panel{before.Excluding(excluded...), after.Excluding(excluded...)}, nil
}

// Estimate runs the stages. Input that allows no estimate gives an [*inference.Flaw].
func Estimate(ctx context.Context, data *panel.Panel, spec Spec) (*Result, error) {
	regimes, err := fitPolicies(ctx, data, spec)
	if err != nil {
		return nil, err
	}

	// The covariates follow one process in both regimes, which the cost stage needs in order to simulate.
	moving, caveats := covariates.Moving(data)
	r := &Result{Regimes: regimes, Caveats: caveats}
	r.Covariates, err = covariates.Estimate(data, moving)
	if err != nil {
		return nil, err
	}
	for _, regime := range regimes {
		if err := regime.laterStages(ctx, spec, r.Covariates.Process, originalSample); err != nil {
			return nil, err
		}
	}
	r.Model, err = assemble(data, spec.Merger, r.Covariates.Process, regimes, &r.Caveats)
	if err != nil {
		return nil, err
	}

	// The stages use tracks without bands, so the bands are added only for the caller.
	if spec.Level > 0 && spec.Policy.Efficiency != nil {
		for _, regime := range regimes {
			regime.Tracks, err = regime.Policy.Track(ctx, spec.Level)
			if err != nil {
				return nil, err
			}
		}
	}
	return r, r.bootstrap(ctx, data, spec)
}

// fitPolicies splits the panel into regimes, and runs the first stage in each.
func fitPolicies(ctx context.Context, data *panel.Panel, spec Spec) (regimes []*Regime, err error) {
	parts, err := Split(data, spec.Merger, spec.Excluded)
	if err != nil {
		return nil, err
	}
	for k, part := range parts {
		policySpec := spec.Policy
		when := "before the merger, "
		if k > 0 {
			policySpec = spec.PolicyAfter
			when = "after the merger, "
		}
		policySpec.Others = parts
		fitted, err := policy.Estimate(ctx, part, policySpec)
		if flaw, flawed := errors.AsType[*inference.Flaw](err); flawed && len(parts) > 1 {
			flaw.Message = when + flaw.Message
		}
		if err != nil {
			return nil, err
		}
		regimes = append(regimes, &Regime{Panel: part, Policy: fitted})
	}
	return regimes, nil
}

// Converged reports whether every stage of every regime converged.
func (r *Result) Converged() bool {
	for _, regime := range r.Regimes {
		if !regime.Policy.Converged {
			return false
		}
		if slices.ContainsFunc(regime.Costs.Fits, func(f costs.Fit) bool { return !f.Converged }) {
			return false
		}
	}
	return true
}
