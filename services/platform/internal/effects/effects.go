// Package effects measures what a deal does, from the outcomes before and after it. A figure that is not defined is NaN.
package effects

import (
	"math"

	"github.com/mergerlab/mergerlab/services/platform/internal/market"
)

// Change returns the difference between two values, relative to the size of the first.
func Change(before, after float64) float64 { return (after - before) / math.Abs(before) }

// Simulated is one market before and after a deal.
type Simulated struct {
	Observed market.Sales
	// Products is the number of products before the deal.
	Products int
	// An outcome is nil if the market failed before it was reached.
	Before, After *market.Outcome
	// Converged says that both outcomes can be trusted.
	Converged bool
}

// Product is one product on one side. A withdrawn product sells nothing after the deal, and has no price or cost.
type Product struct {
	Price, Quantity, Share, Cost, Profit                          float64
	PriceAfter, QuantityAfter, ShareAfter, CostAfter, ProfitAfter float64
}

// Element returns the figures of element i.
func (m *Simulated) Element(i int) Product {
	unknown := math.NaN()
	p := Product{
		Price:         m.Observed.Price[i],
		Quantity:      m.Observed.Quantity[i],
		Share:         m.Observed.Share[i],
		Cost:          unknown,
		Profit:        unknown,
		PriceAfter:    unknown,
		QuantityAfter: unknown,
		ShareAfter:    unknown,
		CostAfter:     unknown,
		ProfitAfter:   unknown,
	}
	before, after := m.Before, m.After
	if before == nil {
		return p
	}

	// The observed figures stand as the user gave them, unless a solved baseline has moved them.
	if before.Share[i] != p.Share || before.Price[i] != p.Price {
		p.Price = before.PriceToReport(i)
		p.Quantity = before.Quantity[i]
		p.Share = before.Share[i]
	}
	p.Cost = before.Cost[i]
	p.Profit = (p.Price - p.Cost) * p.Quantity
	if after == nil {
		return p
	}

	at, onSale := after.Find(i/m.Products, i%m.Products)
	if !onSale {
		p.QuantityAfter = 0
		p.ShareAfter = 0
		p.ProfitAfter = 0
		return p
	}
	p.PriceAfter = after.PriceToReport(at)
	p.CostAfter = after.Cost[at]
	p.ShareAfter = after.Share[at]
	p.QuantityAfter = after.Quantity[at]
	if p.ShareAfter == p.Share && p.QuantityAfter == before.Quantity[i] {
		// Nothing moved, so avoid the rounding on the way from a quantity to a share and back.
		p.QuantityAfter = p.Quantity
	}
	p.ProfitAfter = (p.PriceAfter - p.CostAfter) * p.QuantityAfter
	return p
}
