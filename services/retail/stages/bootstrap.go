package stages

import (
	"context"
	"errors"

	"github.com/mergerlab/mergerlab/services/retail/covariates"
	"github.com/mergerlab/mergerlab/services/retail/inference"
	"github.com/mergerlab/mergerlab/services/retail/model"
	"github.com/mergerlab/mergerlab/services/retail/panel"
)

// replication is one bootstrap estimate, which keeps its model if the spec asks for that.
type replication = inference.Replication[*model.Model]

// parameterLists returns the parameters of each stage of each regime.
func parameterLists(regimes []*Regime) (lists [][]inference.Parameter) {
	for _, r := range regimes {
		lists = append(lists, r.Policy.Parameters, r.Revenue.Parameters, r.Costs.Parameters)
	}
	return lists
}

// bootstrap runs every stage again on resampled markets, which are the same in both regimes.
func (r *Result) bootstrap(ctx context.Context, data *panel.Panel, spec Spec) error {
	replicate := func(ctx context.Context, number int, markets []int) (replication, error) {
		return r.replicate(ctx, data, spec, 1+number, markets)
	}
	draws, err := inference.Run(ctx, spec.Bootstrap, len(data.Markets), parameterLists(r.Regimes), &r.Caveats, replicate)
	r.Replications = len(draws)
	for _, draw := range draws {
		if draw.Kept != nil {
			r.Model.Replicates = append(r.Model.Replicates, draw.Kept)
		}
	}
	return err
}

// replicate runs every stage on one sample of markets.
func (r *Result) replicate(ctx context.Context, data *panel.Panel, spec Spec, sample int, markets []int) (replication, error) {
	autoregression, err := covariates.Estimate(data.Resample(markets), r.Covariates.Process.Covariates)
	if err != nil {
		return replication{}, err
	}
	var regimes []*Regime
	for _, original := range r.Regimes {
		regime := &Regime{Panel: original.Panel.Resample(markets)}
		regime.Policy, err = original.Policy.Again(ctx, regime.Panel)
		if err != nil {
			return replication{}, err
		}
		if err := regime.laterStages(ctx, spec, autoregression.Process, sample); err != nil {
			return replication{}, err
		}
		regimes = append(regimes, regime)
	}
	draw := replication{Lists: parameterLists(regimes)}
	if !spec.KeepReplicates {
		return draw, nil
	}

	kept, err := r.modelUnder(ctx, data, spec.Merger, autoregression.Process, regimes)
	if _, flawed := errors.AsType[*inference.Flaw](err); flawed {
		// A replication that makes no model still counts for the standard errors.
		return draw, nil
	}
	draw.Kept = kept
	return draw, err
}

// modelUnder returns the model of the original markets under a replication's parameters. The markets' effects and
// efficiencies are estimated again, since they must suit those parameters. The replication's regimes are overwritten.
func (r *Result) modelUnder(
	ctx context.Context, data *panel.Panel, merger *model.Merger, process model.Autoregression, regimes []*Regime,
) (*model.Model, error) {
	for k, regime := range regimes {
		var err error
		regime.Panel = r.Regimes[k].Panel
		regime.Policy, err = regime.Policy.Apply(ctx, regime.Panel)
		if err != nil {
			return nil, err
		}
		regime.Tracks, err = regime.Policy.Track(ctx, 0)
		if err != nil {
			return nil, err
		}
	}
	var ignored inference.Caveats
	return assemble(data, merger, process, regimes, &ignored)
}
