package equilibrium

import (
	"github.com/mergerlab/mergerlab/internal/result"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/platform/v1"
	"github.com/mergerlab/mergerlab/services/platform/internal/caveats"
	"github.com/mergerlab/mergerlab/services/platform/internal/products"
)

var profitableDeviation = result.Warning("PROFITABLE_DEVIATION",
	"A large change in prices would pay for %s, so this is an equilibrium only against small changes.")

// givenRows returns a row for each element, with only what the table gives.
func (c *call) givenRows(m *products.Market, cost []float64) []*pb.EquilibriumProduct {
	rows := make([]*pb.EquilibriumProduct, len(cost))
	for i := range rows {
		product, side := c.table.Element(m, i)
		rows[i] = &pb.EquilibriumProduct{
			Market:  m.Name,
			Product: product,
			Side:    side,
			Firm:    c.table.FirmName(m, i),
			Cost:    cost[i],
		}
	}
	return rows
}

// fillProducts adds the equilibrium to the rows. At a tipping point there are no full elasticities.
func (r *run) fillProducts() {
	o := r.outcome
	full, singular := r.solution.State.Slopes()
	direct := r.solution.State.DirectSlopes()
	for i, row := range r.products {
		price := o.PriceToReport(i)
		row.Price = result.Defined(price)
		row.Quantity = result.Defined(o.Quantity[i])
		row.Share = result.Defined(o.Share[i])
		row.Profit = result.Defined((price - o.Cost[i]) * o.Quantity[i])
		row.Converged = o.Converged
		row.DirectElasticity = result.Defined(direct.Elasticity(i, i))
		if singular == nil {
			row.Elasticity = result.Defined(full.Elasticity(i, i))
		}
	}
}

// addRows writes one market's rows, and notes its warnings. A market that failed has only its diagnostics and its products.
func (c *call) addRows(response *pb.SolveEquilibriumResponse, r *run, failure string, warnings *result.Warnings) {
	m, o := r.market, r.outcome
	row := &pb.EquilibriumDiagnostics{Market: m.Name, Failure: failure, AlwaysUnique: r.game.Demand.AlwaysUnique()}
	response.Markets = append(response.Markets, row)
	response.Products = append(response.Products, r.products...)
	if failure != "" {
		warnings.Note(caveats.MarketFailed, m.Label())
		return
	}
	row.Converged = o.Converged
	row.Residual = result.Defined(o.Residual)
	row.Iterations = result.Count(o.Iterations)
	row.SpectralRadius, row.GaleNikaido = caveats.FeedbackFields(o.Feedback)

	// Add up each firm's profit over its products and sides.
	name := func(firm int) string { return c.table.Firms.Keys[r.firms.Keys[firm]] }
	profit := make([]float64, len(o.Firms))
	for i, p := range r.products {
		profit[o.Ownership.Firm[m.ProductOf(i)]] += p.GetProfit()
	}
	for firm, check := range o.Firms {
		response.Firms = append(response.Firms, &pb.EquilibriumFirm{
			Market:    m.Name,
			Firm:      name(firm),
			Profit:    result.Defined(profit[firm]),
			IsMaximum: check.IsMaximum(),
			Curvature: caveats.Curvature(check),
		})
	}

	isFringe := func(firm int) bool { return c.table.Fringe[r.firms.Keys[firm]] }
	for k, side := range c.table.Sides {
		response.Welfare = append(response.Welfare, &pb.EquilibriumWelfare{
			Market:  m.Name,
			Side:    side.Name,
			Surplus: result.Defined(o.Surplus[k]),
			Hhi:     result.Defined(o.HHI(k, isFringe)),
		})
	}
	notes := caveats.Notes{Table: c.table, Market: m, Warnings: warnings}
	roots, rootProducts := notes.OtherRoots(o)
	response.OtherRoots = append(response.OtherRoots, roots...)
	response.OtherRootProducts = append(response.OtherRootProducts, rootProducts...)

	notes.NoteIf(!o.Converged, caveats.NotConverged)
	notes.NoteIf(len(roots) > 0, caveats.OtherRoots)
	for _, firm := range r.solution.Deviators {
		warnings.Note(profitableDeviation, m.Locate(name(firm)))
	}
	notes.NoteSaddles(caveats.NotMaximum, o, name)
	notes.NoteFeedback(o.Feedback)
}
