// Package simulate handles SimulateMerger.
package simulate

import (
	"context"

	"github.com/mergerlab/mergerlab/internal/intake"
	"github.com/mergerlab/mergerlab/internal/result"
	"github.com/mergerlab/mergerlab/internal/telemetry"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/platform/v1"
	"github.com/mergerlab/mergerlab/services/platform/internal/conduct"
	"github.com/mergerlab/mergerlab/services/platform/internal/deals"
	"github.com/mergerlab/mergerlab/services/platform/internal/market"
	"github.com/mergerlab/mergerlab/services/platform/internal/permarket"
	"github.com/mergerlab/mergerlab/services/platform/internal/products"
	"github.com/mergerlab/mergerlab/services/platform/merger"
)

// call is a checked request.
type call struct {
	request *pb.SimulateMergerRequest
	table   *products.Table
	deal    *deals.Deal
	options merger.Options
	conduct market.Conduct
}

// Handle simulates a deal in each market of a request.
func Handle(ctx context.Context, r *pb.SimulateMergerRequest) (*pb.SimulateMergerResponse, error) {
	// Decode the request.
	in := intake.New(ctx)
	table, err := products.Read(ctx, &in, tableRequest(r))
	if err != nil {
		return nil, err
	}
	deal := deals.Read(&in, table, r)
	c := &call{request: r, table: deal.Table, deal: deal, options: optionsOf(r), conduct: conductOf(r)}
	c.checkOptions(&in)
	var draws *bootstrapCall
	if r.GetBootstrap() != nil {
		draws = c.readBootstrap(&in.Faults)
	}
	if err := c.table.Conclude(&in); err != nil {
		return nil, err
	}
	if err := permarket.Reserve[*pb.ProductEffect](ctx, c.table, 0); err != nil {
		return nil, err
	}

	// Simulate the markets, and add them up.
	all, err := permarket.InBatches(ctx, c.table.Markets, c.simulateBatch)
	if err != nil {
		return nil, err
	}
	response := all.Rows.Value
	in.Warnings.Add(all.Warnings)
	if !all.Changed {
		in.Warnings.Note(noChange, "any market")
	}
	converged := addTotals(response, c.table)
	telemetry.Solves(ctx, "platform.SimulateMerger", converged, len(c.table.Markets))

	if draws != nil {
		err := telemetry.Phase(ctx, "bootstrap", func(ctx context.Context) error {
			return draws.addIntervals(ctx, response, &in.Warnings)
		})
		if err != nil {
			return nil, err
		}
	}
	response.Warnings = in.Warnings.List()
	return response, nil
}

func tableRequest(r *pb.SimulateMergerRequest) products.Request {
	request := products.RequestOf(r, products.Observations)
	request.AnyDemand = true
	return request
}

// conductOf returns how the request's firms set their prices.
func conductOf(r *pb.SimulateMergerRequest) market.Conduct {
	return conduct.Bertrand{Options: optionsOf(r)}
}

func optionsOf(r *pb.SimulateMergerRequest) merger.Options {
	options := merger.Options{
		Solver:             permarket.Solver(r.GetSolver(), r.GetSeed()),
		SolveBaseline:      r.GetBaseline() == pb.Baseline_BASELINE_EQUILIBRIUM,
		AcceptDisconnected: r.GetAcceptDisconnected(),
	}
	if r.GetSelectionRule() == pb.SelectionRule_SELECTION_RULE_INDUSTRY_PROFIT {
		options.Selection = new(permarket.AllocationSearch(r.GetAllocationStarts(), r.GetSeed()))
	}
	return options
}

func (c *call) checkOptions(in *intake.Intake) {
	if c.request.GetCompareOneSided() && len(c.table.Sides) == 1 {
		in.Faults.Add("compare_one_sided", "the market has one side, so there is nothing to compare")
	}
	idleStarts := c.request.GetAllocationStarts() > 0 && c.options.Selection == nil
	in.Warnings.NoEffect(idleStarts, "allocation_starts", "selection_rule is not industry_profit")

	if family := c.table.Sides[0].Parameters.Family; !family.IsChoice() {
		noSearch := "no other roots are looked for with " + family.Name + " demand"
		in.Warnings.NoEffect(c.options.Solver.Starts > 0, "solver.starts", noSearch)
		in.Warnings.NoEffect(c.options.AcceptDisconnected, "accept_disconnected", noSearch)
		in.Warnings.NoEffect(c.options.Selection != nil, "selection_rule", "the market has one side")
	}
}

// simulateBatch returns the rows and the warnings of some markets.
func (c *call) simulateBatch(ctx context.Context, markets []*products.Market) (permarket.Batch[*pb.SimulateMergerResponse], error) {
	var batch permarket.Batch[*pb.SimulateMergerResponse]
	runs, failures, err := c.solve(ctx, markets)
	if err != nil {
		return batch, err
	}
	if c.request.GetCompareOneSided() {
		err := failures.Step(ctx, "compare one-sided", func(ctx context.Context, k int) error {
			c.compareOneSided(ctx, &runs[k])
			return nil
		})
		if err != nil {
			return batch, err
		}
	}

	w := newWriter(c, markets, &batch.Warnings)
	for k := range runs {
		if err := ctx.Err(); err != nil {
			return batch, err
		}
		w.add(&runs[k], failures[k])
		batch.Changed = batch.Changed || runs[k].After == nil || !runs[k].After.Unmoved
	}
	batch.Rows = result.Message[*pb.SimulateMergerResponse]{Value: w.response}
	return batch, nil
}
