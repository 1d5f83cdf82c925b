package stages

import (
	"context"
	"errors"

	"github.com/mergerlab/mergerlab/services/retail/covariates"
	"github.com/mergerlab/mergerlab/services/retail/inference"
	"github.com/mergerlab/mergerlab/services/retail/model"
	"github.com/mergerlab/mergerlab/services/retail/panel"
)

func parameterLists(regimes []*Regime) (lists [][]inference.Parameter) {
	for _, r := range regimes {
		lists = append(lists, r.Policy.Parameters, r.Revenue.Parameters, r.Costs.Parameters)
	}
	return lists
}

// bootstrap runs everything again on resampled markets, which are the same in both regimes.
func (r *Result) bootstrap(ctx context.Context, data *panel.Panel, spec Spec) error {
	draws, err := inference.Run(ctx, spec.Bootstrap, len(data.Markets), parameterLists(r.Regimes), &r.Caveats,
		func(ctx context.Context, replication int, markets []int) (draw inference.Replication[*model.Model], err error) {
			process, err := covariates.Estimate(data.Resample(markets), r.Covariates.Process.Covariates)
			if err != nil {
				return draw, err
			}
			var regimes []*Regime
			for _, original := range r.Regimes {
				regime := &Regime{Panel: original.Panel.Resample(markets)}
				if regime.Policy, err = original.Policy.Again(ctx, regime.Panel); err != nil {
					return draw, err
				}
				if err := regime.laterStages(ctx, spec, process.Process, 1+replication); err != nil {
					return draw, err
				}
				regimes = append(regimes, regime)
			}
			if draw.Lists = parameterLists(regimes); spec.KeepReplicates {
				draw.Kept, err = r.replicate(ctx, data, spec.Merger, process.Process, regimes)
			}
			// A replication that makes no model still counts for the standard errors.
			if _, flawed := errors.AsType[*inference.Flaw](err); flawed {
				draw.Kept, err = nil, nil
			}
			return draw, err
		})
	r.Replications = len(draws)
	for _, draw := range draws {
		if draw.Kept != nil {
			r.Model.Replicates = append(r.Model.Replicates, draw.Kept)
		}
	}
	return err
}

// replicate returns the model of the original markets under a replication's parameters. Their
// effects and efficiencies are estimated again, since they must suit those parameters.
func (r *Result) replicate(ctx context.Context, data *panel.Panel, merger *model.Merger, process model.Autoregression, regimes []*Regime) (_ *model.Model, err error) {
	for k, regime := range regimes {
		regime.Panel = r.Regimes[k].Panel
		if regime.Policy, err = regime.Policy.Apply(ctx, regime.Panel); err != nil {
			return nil, err
		}
		if regime.Tracks, err = regime.Policy.Track(ctx, 0); err != nil {
			return nil, err
		}
	}
	return assemble(data, merger, process, regimes, new(inference.Caveats))
}
