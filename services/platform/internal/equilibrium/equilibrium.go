// Package equilibrium handles SolveEquilibrium.
package equilibrium

import (
	"context"

	"github.com/mergerlab/mergerlab/internal/intake"
	"github.com/mergerlab/mergerlab/internal/telemetry"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/platform/v1"
	"github.com/mergerlab/mergerlab/services/platform/internal/conduct"
	"github.com/mergerlab/mergerlab/services/platform/internal/deals"
	"github.com/mergerlab/mergerlab/services/platform/internal/market"
	"github.com/mergerlab/mergerlab/services/platform/internal/permarket"
	"github.com/mergerlab/mergerlab/services/platform/internal/products"
	"github.com/mergerlab/mergerlab/services/platform/internal/systems"
	"github.com/mergerlab/mergerlab/services/platform/pricing"
)

// call is a checked request.
type call struct {
	table    *products.Table
	weights  deals.Weights
	fixed    *deals.FixedPrices
	settings pricing.Settings
}

// run is the work on one market.
type run struct {
	market   *products.Market
	game     pricing.Game
	firms    *deals.Firms
	solution pricing.Equilibrium
	outcome  *market.Outcome
	products []*pb.EquilibriumProduct
}

// Handle finds the prices that a request's qualities and costs lead to.
func Handle(ctx context.Context, r *pb.SolveEquilibriumRequest) (*pb.SolveEquilibriumResponse, error) {
	in := intake.New(ctx)
	table, err := products.Read(ctx, &in, products.RequestOf(r, products.Primitives))
	if err != nil {
		return nil, err
	}
	c := &call{
		fixed:    deals.ReadFixedPrices(table, r.GetFixedPrices(), deals.Imposed, &in.Faults),
		settings: permarket.Solver(r.GetSolver(), r.GetSeed()),
	}
	c.table, c.weights = deals.ReadWeights(table, r.GetStakes(), &in.Faults)
	if err := c.table.Conclude(&in); err != nil {
		return nil, err
	}
	if err := permarket.Reserve[*pb.EquilibriumProduct](ctx, c.table, 0); err != nil {
		return nil, err
	}

	all, err := permarket.InBatches(ctx, c.table.Markets, c.solveBatch)
	if err != nil {
		return nil, err
	}
	in.Warnings.Add(all.Warnings)
	response := all.Rows.Value
	response.Warnings = in.Warnings.List()
	return response, nil
}

// solveBatch returns the rows and the warnings of some markets.
func (c *call) solveBatch(ctx context.Context, markets []*products.Market) (permarket.Batch[*pb.SolveEquilibriumResponse], error) {
	var batch permarket.Batch[*pb.SolveEquilibriumResponse]
	runs := make([]run, len(markets))
	failures := make(permarket.Failures, len(markets))
	err := failures.Step(ctx, "solve prices", func(ctx context.Context, k int) error { return c.solve(ctx, markets[k], &runs[k]) })
	if err != nil {
		return batch, err
	}
	err = failures.Step(ctx, "check equilibria", func(ctx context.Context, k int) error { return c.examine(ctx, &runs[k]) })
	if err != nil {
		return batch, err
	}

	response := new(pb.SolveEquilibriumResponse)
	converged := 0
	for k := range runs {
		c.addRows(response, &runs[k], failures[k], &batch.Warnings)
		if response.GetMarkets()[k].GetConverged() {
			converged++
		}
	}
	telemetry.Solves(ctx, "platform.SolveEquilibrium", converged, len(runs))
	batch.Rows.Value = response
	return batch, nil
}

func (c *call) solve(ctx context.Context, m *products.Market, r *run) (err error) {
	r.market = m
	r.game.Fixed = c.fixed.Prices(m, nil)
	r.game.Demand, r.game.Cost = m.Primitives()
	r.game.Ownership, r.firms = c.weights.Ownership(m.Firm)
	r.products = c.givenRows(m, r.game.Cost)
	if r.solution, err = r.game.Solve(ctx, c.settings); err != nil {
		return err
	}
	return market.CheckFinite(systems.ChoiceDemand{State: r.solution.State}.Sales(), r.game.Cost)
}

func (c *call) examine(ctx context.Context, r *run) (err error) {
	if r.outcome, err = conduct.OutcomeAt(ctx, r.game, r.solution.Solution, c.settings); err != nil {
		return err
	}
	r.fillProducts()
	return nil
}
