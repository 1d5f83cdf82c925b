package simulate

import (
	"context"

	"github.com/mergerlab/mergerlab/services/platform/internal/deals"
	"github.com/mergerlab/mergerlab/services/platform/internal/effects"
	"github.com/mergerlab/mergerlab/services/platform/internal/market"
	"github.com/mergerlab/mergerlab/services/platform/internal/permarket"
	"github.com/mergerlab/mergerlab/services/platform/internal/products"
	"github.com/mergerlab/mergerlab/services/platform/internal/systems"
	"github.com/mergerlab/mergerlab/services/platform/internal/twosided"
)

// run is the work on one market.
type run struct {
	market   *products.Market
	observed market.Observed
	effects.Simulated
	// firms and firmsAfter number the firms of the two outcomes.
	firms, firmsAfter *deals.Firms
	// alone holds each side's one-sided comparison, or nil.
	alone [2]*twosided.Comparison
}

// solve recovers the costs of some markets, and then their prices after the deal.
func (c *call) solve(ctx context.Context, markets []*products.Market) ([]run, permarket.Failures, error) {
	runs := make([]run, len(markets))
	for k, m := range markets {
		runs[k].market = m
		runs[k].Simulated = effects.Simulated{Observed: m.Sales, Products: len(m.Rows)}
	}
	failures := make(permarket.Failures, len(markets))
	err := failures.Step(ctx, "recover costs", func(ctx context.Context, k int) error { return c.calibrate(ctx, &runs[k]) })
	if err != nil {
		return nil, nil, err
	}
	err = failures.Step(ctx, "solve prices", func(ctx context.Context, k int) error { return c.applyDeal(ctx, &runs[k]) })
	return runs, failures, err
}

func (c *call) calibrate(ctx context.Context, r *run) error {
	r.observed, r.firms = c.deal.Before(r.market)
	before, err := c.conduct.Calibrate(ctx, r.observed)
	if err != nil {
		return err
	}
	if err := before.Check(len(c.table.Sides)); err != nil {
		return err
	}
	r.Before = before
	return nil
}

func (c *call) applyDeal(ctx context.Context, r *run) error {
	deal, firms := c.deal.In(r.market, r.Before.Price)
	after, err := c.conduct.Simulate(ctx, r.Before, deal)
	if err != nil {
		return err
	}
	if err := after.Check(len(c.table.Sides)); err != nil {
		return err
	}
	r.After = after
	r.firmsAfter = firms

	// Observed prices need not be an equilibrium, but a baseline that was solved for must be one.
	r.Converged = after.Converged && (r.Before.Converged || !c.options.SolveBaseline)
	return nil
}

// compareOneSided simulates each logit side alone. A side that cannot be solved is left out, and does not fail the market.
func (c *call) compareOneSided(ctx context.Context, r *run) {
	dealAt := func(prices []float64) market.Deal {
		deal, _ := c.deal.In(r.market, prices)
		return deal
	}
	for k, side := range c.table.Sides {
		if side.Is(systems.Logit) {
			r.alone[k] = twosided.SimulateAlone(ctx, r.observed, k, dealAt, c.options.Solver)
		}
	}
}
