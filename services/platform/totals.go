package platform

import (
	platformv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/platform/v1"
)

// total sums one side over markets. Each pair holds the values before and after.
type total struct {
	basket, quantity, surplus, profit [2]float64
}

func (t *total) add(products []*platformv1.ProductEffect, welfare *platformv1.WelfareEffect) {
	add := func(pair *[2]float64, before, after float64) { pair[0], pair[1] = pair[0]+before, pair[1]+after }
	add(&t.surplus, welfare.GetSurplus(), welfare.GetSurplusAfter())
	for _, p := range products {
		add(&t.quantity, p.GetQuantity(), p.GetQuantityAfter())
		add(&t.profit, p.GetProfit(), p.GetProfitAfter())
		if !p.GetWithdrawn() {
			add(&t.basket, p.GetPrice()*p.GetQuantity(), p.GetPriceAfter()*p.GetQuantity())
		}
	}
}

// addTotals sums the rows of the markets that converged.
func (d *dataset) addTotals(r *platformv1.SimulateMergerResponse) {
	totals, products, welfare, converged := make([]total, len(d.sides)), r.GetProducts(), r.GetWelfare(), int32(0)
	for t, row := range r.GetMarkets() {
		n := len(d.markets[t].rows)
		for k := 0; row.GetConverged() && k < len(totals); k++ {
			totals[k].add(products[k*n:][:n], welfare[k])
		}
		if products = products[n*len(totals):]; row.GetConverged() {
			converged++
		}
		if len(welfare) > 0 && welfare[0].GetMarket() == row.GetMarket() {
			welfare = welfare[len(totals):]
		}
	}
	for k := 0; converged > 0 && k < len(totals); k++ {
		t := totals[k]
		r.Totals = append(r.Totals, &platformv1.TotalEffect{
			Side: d.sides[k].name, Markets: converged,
			PriceChange: change(t.basket[0], t.basket[1]), QuantityChange: change(t.quantity[0], t.quantity[1]),
			Surplus: t.surplus[0], SurplusAfter: t.surplus[1], SurplusChange: change(t.surplus[0], t.surplus[1]),
			Profit: t.profit[0], ProfitAfter: t.profit[1], ProfitChange: change(t.profit[0], t.profit[1]),
		})
	}
}
