package estimate

import (
	"context"

	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/intake"
	"github.com/mergerlab/mergerlab/internal/optional"
	"github.com/mergerlab/mergerlab/internal/result"
	"github.com/mergerlab/mergerlab/internal/telemetry"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/retail/v1"
	"github.com/mergerlab/mergerlab/services/retail/internal/paneltable"
	"github.com/mergerlab/mergerlab/services/retail/internal/periods"
	"github.com/mergerlab/mergerlab/services/retail/internal/reply"
	"github.com/mergerlab/mergerlab/services/retail/internal/sample"
	"github.com/mergerlab/mergerlab/services/retail/internal/stored"
	"github.com/mergerlab/mergerlab/services/retail/panel"
	"github.com/mergerlab/mergerlab/services/retail/policy"
	"github.com/mergerlab/mergerlab/services/retail/stages"
)

// maxReplicateChains bounds the replications times the series of a model that keeps its replicates, at some 200 bytes each.
const maxReplicateChains = 300_000

// Model answers EstimateModel.
func Model(ctx context.Context, r *pb.EstimateModelRequest) (*pb.EstimateModelResponse, error) {
	in := new(intake.New(ctx))
	needs := paneltable.StoresAndSales
	if r.GetLastStage() == pb.Stage_STAGE_POLICY {
		needs = paneltable.Stores
	}
	data, calendar, err := paneltable.Read(in, r, needs)
	if err != nil {
		return nil, err
	}
	spec, err := readStages(in, periods.NewReader(in, calendar), r, data)
	if err != nil {
		return nil, err
	}
	if err := reserveStages(ctx, data, spec); err != nil {
		return nil, err
	}

	var fitted *stages.Result
	err = telemetry.Phase(ctx, "three stages", func(ctx context.Context) (err error) {
		fitted, err = stages.Estimate(ctx, data, spec)
		return err
	})
	if err != nil {
		return nil, reply.Explain("", err)
	}
	countSolve(ctx, "EstimateModel", fitted.Converged())

	response := &pb.EstimateModelResponse{
		Converged:        fitted.Converged(),
		ReplicationCount: result.Count(fitted.Replications),
		CovariateProcess: processRows(fitted.Covariates, data.Covariates, spec.Level),
		Model:            stored.Write(fitted.Model, calendar),
	}
	reply.NoteCaveats(&in.Warnings, "", fitted.Covariates.Caveats)
	for k, name := range regimeNames(len(fitted.Regimes)) {
		w := writer{warnings: &in.Warnings, calendar: calendar, level: spec.Level, regime: name}
		w.appendRegime(response, fitted.Regimes[k])
	}

	// These warnings concern the estimate as a whole.
	reply.NoteCaveats(&in.Warnings, "", fitted.Caveats)
	clustersByMarket := spec.Revenue != nil || r.GetBootstrap() != nil
	if clustersByMarket {
		paneltable.NoteFewMarkets(&in.Warnings, data)
	}
	noteLimitsOfCosts(&in.Warnings, spec, data.Covariates)
	noteMissingErrors(&in.Warnings, spec)
	response.Warnings = in.Warnings.List()
	response.Model.WarningCodes = result.Codes(response.Model.GetWarningCodes(), response.GetWarnings(), lastingCodes)
	return response, nil
}

// regimeNames returns what the rows call each of a panel's regimes, of which a merger makes two.
func regimeNames(regimes int) []string {
	if regimes == 1 {
		return []string{""}
	}
	return []string{"before", "after"}
}

// readStages reads all of a request but its panel.
func readStages(in *intake.Intake, dates periods.Reader, r *pb.EstimateModelRequest, data *panel.Panel) (stages.Spec, error) {
	spec := stages.Spec{
		Merger:         dates.Merger("merger", r.GetMerger()),
		Excluded:       dates.Excluded(r.GetExcludedPeriods(), data.Span()),
		Bootstrap:      readBootstrap(r),
		KeepReplicates: r.GetKeepReplicates(),
		Level:          reply.Level(r.Level),
	}
	if err := in.Faults.Err(); err != nil {
		return spec, err
	}
	regimes, err := stages.Split(data, spec.Merger, spec.Excluded)
	if err != nil {
		return spec, reply.Explain("", err)
	}
	paneltable.NoteLosses(&in.Warnings, data, spec.Merger, regimes...)

	payoffs := payoffReader{
		in:         in,
		request:    r,
		firms:      allFirms(regimes),
		covariates: data.Covariates,
		hasSales:   sample.HasSales(data),
	}
	spec.Revenue, spec.Costs = payoffs.read()
	if spec.KeepReplicates && r.GetBootstrap() == nil {
		in.Faults.Add("keep_replicates", "it needs a bootstrap")
	}

	spec.Policy, err = readPolicy(in, r, regimes, spec.Merger)
	if err != nil {
		return spec, err
	}
	spec.Policy.EntryAndExit = optional.Or(r.EntryAndExit, spec.Costs != nil)
	spec.PolicyAfter = policyAfterMerger(spec.Policy, r.GetEfficiency())

	if spec.KeepReplicates {
		return spec, checkReplicates(data, len(regimes), spec.Bootstrap.Replications)
	}
	return spec, nil
}

// policyAfterMerger returns the spec of the second regime's policy. It differs from the first regime's only in that
// the start of efficiency is estimated by default.
func policyAfterMerger(before policy.Spec, options *pb.EfficiencyOptions) policy.Spec {
	after := before
	if options != nil {
		efficiency := *before.Efficiency
		efficiency.EstimateStart = optional.Or(options.EstimateStart, true)
		after.Efficiency = &efficiency
	}
	return after
}

// checkReplicates refuses a model whose replicates would be too large to return. Each has a snapshot of every regime.
func checkReplicates(data *panel.Panel, regimes, replications int) error {
	series, _ := sample.Size(data)
	if chains := regimes * series * replications; chains > maxReplicateChains {
		return fault.TooLarge("a model with its replicates", chains, maxReplicateChains, "firms in markets",
			"use fewer replications, or do not keep them")
	}
	return nil
}
