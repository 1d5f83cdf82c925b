package elasticities

import (
	"context"

	"github.com/mergerlab/mergerlab/internal/result"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/platform/v1"
	"github.com/mergerlab/mergerlab/services/platform/internal/caveats"
	"github.com/mergerlab/mergerlab/services/platform/internal/market"
	"github.com/mergerlab/mergerlab/services/platform/internal/products"
	"github.com/mergerlab/mergerlab/services/platform/internal/twosided"
	"github.com/mergerlab/mergerlab/services/platform/pricing"
)

// observedRows returns a row for each element, with only what the table gives.
func (c *call) observedRows(m *products.Market) []*pb.ProductElasticity {
	rows := make([]*pb.ProductElasticity, len(m.Price))
	for i := range rows {
		product, side := c.table.Element(m, i)
		rows[i] = &pb.ProductElasticity{
			Market:   m.Name,
			Product:  product,
			Side:     side,
			Firm:     c.table.FirmName(m, i),
			Price:    m.Price[i],
			Quantity: m.Quantity[i],
			Share:    m.Share[i],
		}
	}
	return rows
}

// differentiate fills a market's rows. Each figure comes twice: in full, and after one pass to the other side.
func (c *call) differentiate(ctx context.Context, r *run) error {
	m := r.market
	full, err := market.ResponsesOf(r.fitted.Demand)
	if err != nil {
		return err
	}
	direct, directCost := twosided.OnePass(ctx, r.fitted, full, m.Cost)
	outside := full.OutsideDiversions()
	directOutside := direct.OutsideDiversions()
	quality := r.fitted.Demand.Qualities()

	r.products = c.observedRows(m)
	for i, row := range r.products {
		row.Quality = result.Defined(quality[i])
		row.Cost = result.Defined(r.fitted.Cost[i])
		row.Markup, row.Margin = markupFields(m.Price[i], r.fitted.Cost[i])
		if directCost != nil {
			row.DirectCost = result.Defined(directCost[i])
			row.DirectMarkup, row.DirectMargin = markupFields(m.Price[i], directCost[i])
		}
		row.Elasticity = result.Defined(full.Elasticity(i, i))
		row.DirectElasticity = result.Defined(direct.Elasticity(i, i))
		row.OutsideDiversion = result.Defined(outside[i])
		row.DirectOutsideDiversion = result.Defined(directOutside[i])
		if len(c.table.Sides) == 2 {
			across := m.ElementOf(1-m.SideOf(i), m.ProductOf(i))
			row.CrossSideElasticity = result.Defined(full.Elasticity(across, i))
			row.DirectCrossSideElasticity = result.Defined(direct.Elasticity(across, i))
		}
		if c.hasPairs(m, i) && ctx.Err() == nil {
			r.addPairs(full, direct, i)
		}
	}
	return ctx.Err()
}

func markupFields(price, cost float64) (markup, margin *float64) {
	return result.Defined(price - cost), result.Defined(market.OverPrice(price-cost, price))
}

// addPairs lists the response of every quantity to price i.
func (r *run) addPairs(full, direct market.Responses, i int) {
	for k, product := range r.products {
		pair := &pb.PairElasticity{
			Market:           r.market.Name,
			PriceProduct:     r.products[i].GetProduct(),
			PriceSide:        r.products[i].GetSide(),
			QuantityProduct:  product.GetProduct(),
			QuantitySide:     product.GetSide(),
			Elasticity:       result.Defined(full.Elasticity(k, i)),
			DirectElasticity: result.Defined(direct.Elasticity(k, i)),
		}
		if k != i {
			pair.Diversion = result.Defined(full.Diversion(k, i))
			pair.DirectDiversion = result.Defined(direct.Diversion(k, i))
		}
		r.pairs = append(r.pairs, pair)
	}
}

// diagnose returns the diagnostics of a market that has a result, and notes its warnings.
func (c *call) diagnose(r run, warnings *result.Warnings) *pb.ElasticityDiagnostics {
	notes := caveats.Notes{Table: c.table, Market: r.market, Warnings: warnings}
	notes.NoteMisfit(r.fitted)
	notes.NoteSaddles(caveats.NotMaximum, r.fitted, func(firm int) string { return c.table.Firms.Keys[r.firms.Keys[firm]] })
	negativeCosts := notes.NoteCosts(r.fitted.Cost)
	notes.NoteFeedback(r.fitted.Feedback)

	row := &pb.ElasticityDiagnostics{
		Market:        r.market.Name,
		Converged:     true,
		CostResidual:  result.Defined(r.fitted.Residual),
		IsMaximum:     pricing.AllAtMaximum(r.fitted.Firms),
		NegativeCosts: negativeCosts,
		AlwaysUnique:  r.fitted.AlwaysUnique,
	}
	row.SpectralRadius, row.GaleNikaido = caveats.FeedbackFields(r.fitted.Feedback)
	return row
}
