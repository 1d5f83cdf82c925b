// Package elasticities handles ComputeElasticities.
package elasticities

import (
	"context"

	"github.com/mergerlab/mergerlab/internal/budget"
	"github.com/mergerlab/mergerlab/internal/intake"
	"github.com/mergerlab/mergerlab/internal/limit"
	"github.com/mergerlab/mergerlab/internal/telemetry"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/platform/v1"
	"github.com/mergerlab/mergerlab/services/platform/internal/caveats"
	"github.com/mergerlab/mergerlab/services/platform/internal/deals"
	"github.com/mergerlab/mergerlab/services/platform/internal/market"
	"github.com/mergerlab/mergerlab/services/platform/internal/permarket"
	"github.com/mergerlab/mergerlab/services/platform/internal/products"
)

// call is a checked request.
type call struct {
	table   *products.Table
	weights deals.Weights
	fixed   *deals.FixedPrices
	// pairs chooses the prices whose effect on every quantity is listed, unless omitPairs is set.
	pairs     deals.Selection
	omitPairs bool
}

// run is the work on one market.
type run struct {
	market   *products.Market
	fitted   *market.Outcome
	firms    *deals.Firms
	products []*pb.ProductElasticity
	pairs    []*pb.PairElasticity
}

// Handle returns the elasticities, the diversion ratios and the margins of each market of a request.
func Handle(ctx context.Context, r *pb.ComputeElasticitiesRequest) (*pb.ComputeElasticitiesResponse, error) {
	in := intake.New(ctx)
	c, err := read(ctx, &in, r)
	if err != nil {
		return nil, err
	}
	if err := c.reserve(ctx); err != nil {
		return nil, err
	}

	runs := make([]run, len(c.table.Markets))
	failures := make(permarket.Failures, len(runs))
	err = failures.Step(ctx, "recover costs", func(ctx context.Context, k int) (err error) {
		m := c.table.Markets[k]
		runs[k].market = m
		runs[k].fitted, runs[k].firms, err = permarket.Fit(ctx, m, c.weights, c.fixed.Unchosen(m))
		return err
	})
	if err != nil {
		return nil, err
	}
	err = failures.Step(ctx, "differentiate demand", func(ctx context.Context, k int) error { return c.differentiate(ctx, &runs[k]) })
	if err != nil {
		return nil, err
	}

	response := new(pb.ComputeElasticitiesResponse)
	converged := 0
	for k, run := range runs {
		if failures[k] != "" {
			in.Warnings.Note(caveats.MarketFailed, run.market.Label())
			response.Products = append(response.Products, c.observedRows(run.market)...)
			response.Markets = append(response.Markets, &pb.ElasticityDiagnostics{Market: run.market.Name, Failure: failures[k]})
			continue
		}
		converged++
		response.Products = append(response.Products, run.products...)
		response.Pairs = append(response.Pairs, run.pairs...)
		response.Markets = append(response.Markets, c.diagnose(run, &in.Warnings))
	}
	telemetry.Solves(ctx, "platform.ComputeElasticities", converged, len(runs))
	response.Warnings = in.Warnings.List()
	return response, nil
}

func read(ctx context.Context, in *intake.Intake, r *pb.ComputeElasticitiesRequest) (*call, error) {
	request := products.RequestOf(r, products.Observations)
	request.AnyDemand = true
	table, err := products.Read(ctx, in, request)
	if err != nil {
		return nil, err
	}
	c := &call{
		pairs:     deals.Select(table, "pairs", r.GetPairs(), &in.Faults),
		omitPairs: r.GetPairs().GetOmit(),
	}
	c.table, c.weights = deals.ReadWeights(table, r.GetStakes(), &in.Faults)
	if c.omitPairs && !c.pairs.IsEmpty() {
		in.Faults.Add("pairs", "give either omit, or firms and products, not both")
	}
	c.fixed = deals.ReadFixedPrices(c.table, r.GetFixedPrices(), deals.AlreadyFixed, &in.Faults)
	return c, c.table.Conclude(in)
}

// hasPairs reports whether the responses to price i of a market are listed.
func (c *call) hasPairs(m *products.Market, i int) bool {
	return !c.omitPairs && c.pairs.Covers(m, m.ProductOf(i))
}

// reserve checks the size of the table of pairs, which grows with the square of a market, and asks for the call's memory.
func (c *call) reserve(ctx context.Context) error {
	pairs := 0
	for _, m := range c.table.Markets {
		for i := range m.Price {
			if c.hasPairs(m, i) {
				pairs += len(m.Price)
			}
		}
	}
	const remedy = "narrow it with pairs.firms or pairs.products, or set pairs.omit"
	if err := limit.Rows.Check("the table of pairs", pairs, "rows", remedy); err != nil {
		return err
	}
	pairBytes := budget.Rows[*pb.PairElasticity](pairs, 2*permarket.NameBytes(c.table))
	return permarket.Reserve[*pb.ProductElasticity](ctx, c.table, pairBytes)
}
