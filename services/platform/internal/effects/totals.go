package effects

import "math"

// Pair is a figure before and after the deal.
type Pair struct{ Before, After float64 }

// Add adds to both figures.
func (p *Pair) Add(before, after float64) {
	p.Before += before
	p.After += after
}

// Change returns the relative change.
func (p Pair) Change() float64 { return Change(p.Before, p.After) }

// Total sums one side over products and markets.
type Total struct {
	// Basket is what the quantities before the deal cost, over the products that stay on sale. Its change is the
	// Laspeyres price index.
	Basket                    Pair
	Quantity, Surplus, Profit Pair
}

// Add counts a product.
func (t *Total) Add(p Product) {
	t.Quantity.Add(p.Quantity, p.QuantityAfter)
	t.Profit.Add(p.Profit, p.ProfitAfter)
	if withdrawn := math.IsNaN(p.PriceAfter); !withdrawn {
		t.Basket.Add(p.Price*p.Quantity, p.PriceAfter*p.Quantity)
	}
}

// Totals sums each side over the markets that converged, and counts those markets.
func Totals(markets []*Simulated, sides int) (totals []Total, converged int) {
	totals = make([]Total, sides)
	for _, m := range markets {
		if !m.Converged {
			continue
		}
		converged++
		for side := range totals {
			totals[side].Surplus.Add(m.Before.Surplus[side], m.After.Surplus[side])
		}
		for i := range m.Observed.Price {
			totals[i/m.Products].Add(m.Element(i))
		}
	}
	return totals, converged
}
