package estimate

import (
	"context"

	"github.com/mergerlab/mergerlab/internal/intake"
	"github.com/mergerlab/mergerlab/internal/result"
	"github.com/mergerlab/mergerlab/internal/telemetry"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/retail/v1"
	"github.com/mergerlab/mergerlab/services/retail/inference"
	"github.com/mergerlab/mergerlab/services/retail/internal/paneltable"
	"github.com/mergerlab/mergerlab/services/retail/internal/periods"
	"github.com/mergerlab/mergerlab/services/retail/internal/reply"
	"github.com/mergerlab/mergerlab/services/retail/internal/sample"
	"github.com/mergerlab/mergerlab/services/retail/panel"
	"github.com/mergerlab/mergerlab/services/retail/policy"
)

// Policy answers EstimatePolicy.
func Policy(ctx context.Context, r *pb.EstimatePolicyRequest) (*pb.EstimatePolicyResponse, error) {
	// Read the panel, and keep the decisions that the policy is fitted to.
	in := new(intake.New(ctx))
	whole, calendar, err := paneltable.Read(in, r, paneltable.Stores)
	if err != nil {
		return nil, err
	}
	excluded := periods.NewReader(in, calendar).Excluded(r.GetExcludedPeriods(), whole.Span())
	if err := in.Faults.Err(); err != nil {
		return nil, err
	}
	data := sample.ForPolicy(whole, excluded)
	paneltable.NoteLosses(&in.Warnings, data, nil, data)

	// Read what to estimate.
	spec, err := readPolicy(in, r, []*panel.Panel{data}, nil)
	if err != nil {
		return nil, err
	}
	spec.EntryAndExit = r.GetEntryAndExit()
	bootstrap := readBootstrap(r)
	level := reply.Level(r.Level)
	if err := reserve(ctx, data, policySize(data, spec), bootstrap.Replications); err != nil {
		return nil, err
	}

	// Estimate it. A bootstrap replaces the standard errors.
	fitted, tracks, err := fitPolicy(ctx, data, spec, level)
	if err != nil {
		return nil, reply.Explain("", err)
	}
	replications := 0
	if r.GetBootstrap() != nil {
		paneltable.NoteFewMarkets(&in.Warnings, data)
		replications, err = bootstrapPolicy(ctx, fitted, bootstrap)
		if err != nil {
			return nil, reply.Explain("", err)
		}
	}
	countSolve(ctx, "EstimatePolicy", fitted.Converged)

	// Lay the estimate out as rows.
	w := writer{warnings: &in.Warnings, calendar: calendar, level: level}
	fit := w.policyFit(fitted)
	response := &pb.EstimatePolicyResponse{
		Observations:               fit.GetObservations(),
		LogLikelihood:              fit.GetLogLikelihood(),
		LogLikelihoodStandardError: fit.LogLikelihoodStandardError,
		GridLogLikelihood:          fit.GridLogLikelihood,
		Converged:                  fit.GetConverged(),
		Residual:                   fit.GetResidual(),
		Iterations:                 fit.GetIterations(),
		ReplicationCount:           result.Count(replications),
		Coefficients:               w.parameterRows("", fitted.Parameters),
		MarketEffects:              w.marketEffectRows(fitted.MarketEffects),
		Efficiency:                 w.efficiencyRows(data, fitted.Firms, tracks),
	}
	response.Warnings = in.Warnings.List()
	return response, nil
}

// fitPolicy estimates a policy, and tracks its latent efficiency if it has any.
func fitPolicy(
	ctx context.Context, data *panel.Panel, spec policy.Spec, level float64,
) (fitted *policy.Result, tracks policy.Tracks, err error) {
	err = telemetry.Phase(ctx, "policy", func(ctx context.Context) (err error) {
		fitted, err = policy.Estimate(ctx, data, spec)
		if err != nil || spec.Efficiency == nil {
			return err
		}
		tracks, err = fitted.Track(ctx, level)
		return err
	})
	return fitted, tracks, err
}

// bootstrapPolicy gives a fitted policy the bootstrap's standard errors, and counts the replications that succeeded.
func bootstrapPolicy(ctx context.Context, fitted *policy.Result, bootstrap inference.Bootstrap) (replications int, err error) {
	err = telemetry.Phase(ctx, "bootstrap", func(ctx context.Context) (err error) {
		replications, err = fitted.Bootstrap(ctx, bootstrap)
		return err
	})
	return replications, err
}

// countSolve adds one estimate to the server's metrics.
func countSolve(ctx context.Context, method string, converged bool) {
	successes := 0
	if converged {
		successes = 1
	}
	telemetry.Solves(ctx, method, successes, 1)
}
