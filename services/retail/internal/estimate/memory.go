package estimate

import (
	"context"

	"github.com/mergerlab/mergerlab/internal/budget"
	"github.com/mergerlab/mergerlab/services/retail/internal/paneltable"
	"github.com/mergerlab/mergerlab/services/retail/internal/sample"
	"github.com/mergerlab/mergerlab/services/retail/panel"
	"github.com/mergerlab/mergerlab/services/retail/policy"
	"github.com/mergerlab/mergerlab/services/retail/stages"
	"github.com/mergerlab/mergerlab/shared/parallel"
)

// These estimate memory, in bytes. They were fitted to the peaks that e2e/memory measures, so they include room for
// the garbage collector.
const (
	// trackBytes is for the filtered and smoothed efficiency of one cell of the panel.
	trackBytes = 512
	// particleBytes is for one particle in one period on one core.
	particleBytes = 256
	// inequalityBytes is for one term of one inequality about costs.
	inequalityBytes = 96
	// parameterBytes is for one parameter in one replication.
	parameterBytes = 2560
	// chainBytes is for one series of a replicate that is kept.
	chainBytes = 512
)

const (
	// processParameters counts those of a firm's efficiency: an effect, a retention, a spillover and two for its start.
	processParameters = 5
	// revenueTerms is about how many terms a firm's revenue has, beside those in the covariates.
	revenueTerms = 6
)

// size describes one estimate, apart from its panel.
type size struct {
	bytes float64
	// parameters is about how many parameters the estimate has.
	parameters int
}

func policySize(data *panel.Panel, spec policy.Spec) size {
	terms := len(spec.Terms) + len(spec.Sieve)
	s := size{
		bytes:      paneltable.RegressionBytes(data, terms),
		parameters: terms + len(spec.Actions),
	}
	if spec.ByFirm {
		s.parameters *= len(data.Firms)
	}
	if spec.Efficiency != nil {
		_, cells := sample.Size(data)
		span := data.Span()
		s.bytes += float64(trackBytes * cells)
		s.bytes += float64(particleBytes * spec.Efficiency.Particles * (span.Last - span.First) * parallel.Threads())
		s.parameters += processParameters * len(data.Firms)
	}
	return s
}

// reserve asks for the memory of a panel and of an estimate on it. A bootstrap has another panel and estimate on every
// core, and keeps the parameters of all its replications.
func reserve(ctx context.Context, data *panel.Panel, estimate size, replications int) error {
	running := 1 + min(replications, parallel.Threads())
	working := float64(running) * (paneltable.Bytes(data) + estimate.bytes)
	kept := float64(parameterBytes * estimate.parameters * replications)
	return budget.Reserve(ctx, budget.WithChurn(working)+kept)
}

// reserveStages is [reserve] for all three stages.
func reserveStages(ctx context.Context, data *panel.Panel, spec stages.Spec) error {
	estimate := policySize(data, spec.Policy)
	if spec.Revenue != nil {
		terms := revenueTerms + len(data.Covariates)
		estimate.bytes += paneltable.RegressionBytes(data, terms)
		estimate.parameters += terms * len(data.Firms)
	}
	if spec.Costs != nil {
		estimate.bytes += float64(inequalityBytes * spec.Costs.Inequalities * len(spec.Costs.Terms))
		estimate.parameters += len(spec.Costs.Terms)
	}

	// A merger parts the cells into two regimes, each with parameters and a snapshot of its own.
	regimes := 1
	if spec.Merger != nil {
		regimes = 2
	}
	estimate.parameters *= regimes

	replications := spec.Bootstrap.Replications
	if spec.KeepReplicates {
		series, _ := sample.Size(data)
		if err := budget.Add(ctx, float64(chainBytes*series*regimes*replications)); err != nil {
			return err
		}
	}
	return reserve(ctx, data, estimate, replications)
}
