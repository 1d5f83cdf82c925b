// Package allocations handles ListAllocations.
package allocations

import (
	"context"
	"slices"

	"github.com/mergerlab/mergerlab/internal/intake"
	"github.com/mergerlab/mergerlab/internal/telemetry"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/platform/v1"
	"github.com/mergerlab/mergerlab/services/platform/demand"
	"github.com/mergerlab/mergerlab/services/platform/internal/deals"
	"github.com/mergerlab/mergerlab/services/platform/internal/permarket"
	"github.com/mergerlab/mergerlab/services/platform/internal/products"
	"github.com/mergerlab/mergerlab/services/platform/internal/systems"
	"github.com/mergerlab/mergerlab/services/platform/internal/twosided"
)

// call is a checked request.
type call struct {
	table   *products.Table
	weights deals.Weights
	fixed   *deals.FixedPrices
	search  demand.Search
}

// run is the work on one market.
type run struct {
	market *products.Market
	model  demand.Model
	cost   []float64
	// observed is nil if the table gives qualities.
	observed     *demand.State
	alwaysUnique bool
	listing      twosided.Listing
}

// Handle lists the ways in which customers can spread over the products at a request's prices.
func Handle(ctx context.Context, r *pb.ListAllocationsRequest) (*pb.ListAllocationsResponse, error) {
	in := intake.New(ctx)
	table, err := products.Read(ctx, &in, products.RequestOf(r, products.PricedQualities))
	if err != nil {
		return nil, err
	}
	c := &call{
		fixed:  deals.ReadFixedPrices(table, r.GetFixedPrices(), deals.Imposed, &in.Faults),
		search: permarket.AllocationSearch(r.GetStarts(), r.GetSeed()),
	}
	c.table, c.weights = deals.ReadWeights(table, r.GetStakes(), &in.Faults)
	if err := c.table.Conclude(&in); err != nil {
		return nil, err
	}
	if err := permarket.Reserve[*pb.AllocationProduct](ctx, c.table, 0); err != nil {
		return nil, err
	}

	all, err := permarket.InBatches(ctx, c.table.Markets, c.listBatch)
	if err != nil {
		return nil, err
	}
	in.Warnings.Add(all.Warnings)
	response := all.Rows.Value
	response.Warnings = in.Warnings.List()
	return response, nil
}

// listBatch returns the rows and the warnings of some markets.
func (c *call) listBatch(ctx context.Context, markets []*products.Market) (permarket.Batch[*pb.ListAllocationsResponse], error) {
	var batch permarket.Batch[*pb.ListAllocationsResponse]
	runs := make([]run, len(markets))
	for k, m := range markets {
		runs[k].market = m
		runs[k].model, runs[k].cost = m.Primitives()
	}
	failures := make(permarket.Failures, len(markets))
	if c.table.Holds == products.Observations {
		err := failures.Step(ctx, "recover costs", func(ctx context.Context, k int) error { return c.calibrate(ctx, &runs[k]) })
		if err != nil {
			return batch, err
		}
	}
	err := failures.Step(ctx, "search allocations", func(ctx context.Context, k int) error { return c.list(ctx, &runs[k]) })
	if err != nil {
		return batch, err
	}

	response := new(pb.ListAllocationsResponse)
	converged := 0
	for k := range runs {
		c.addRows(response, &runs[k], failures[k], &batch.Warnings)
		if failures[k] == "" {
			converged++
		}
	}
	telemetry.Solves(ctx, "platform.ListAllocations", converged, len(runs))
	batch.Rows.Value = response
	return batch, nil
}

// calibrate recovers the qualities and the costs of an observed market.
func (c *call) calibrate(ctx context.Context, r *run) error {
	fitted, _, err := permarket.Fit(ctx, r.market, c.weights, nil)
	if err != nil {
		return err
	}
	r.observed = fitted.Demand.(systems.ChoiceDemand).State
	r.model = r.observed.Model
	r.cost = fitted.Cost
	return nil
}

func (c *call) list(ctx context.Context, r *run) (err error) {
	price := slices.Clone(r.market.Price)
	for i, fixed := range c.fixed.Prices(r.market, nil) {
		price[i] = fixed
	}

	// At the observed prices, the observed allocation is one of those to list.
	search := c.search
	if slices.Equal(price, r.market.Price) {
		search.Known = r.observed
	}
	r.alwaysUnique = r.model.AlwaysUnique()
	r.listing, err = twosided.ListAllocations(ctx, r.model, price, r.cost, search)
	return err
}
