package simulate

import (
	"math"

	"github.com/mergerlab/mergerlab/internal/optional"
	"github.com/mergerlab/mergerlab/internal/result"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/platform/v1"
	"github.com/mergerlab/mergerlab/services/platform/internal/effects"
	"github.com/mergerlab/mergerlab/services/platform/internal/products"
)

// addTotals sums the markets that converged, and counts them. It reads the response's rows, since in a job those are all
// that comes back from the workers.
func addTotals(response *pb.SimulateMergerResponse, t *products.Table) (converged int) {
	totals := make([]effects.Total, len(t.Sides))
	productRows := response.GetProducts()
	welfareRows := response.GetWelfare()
	for k, diagnostics := range response.GetMarkets() {
		m := t.Markets[k]
		if diagnostics.GetConverged() {
			converged++
			for side := range totals {
				totals[side].Surplus.Add(welfareRows[side].GetSurplus(), welfareRows[side].GetSurplusAfter())
			}
			for i, row := range productRows[:len(m.Price)] {
				totals[m.SideOf(i)].Add(figuresOf(row))
			}
		}

		// Every market has product rows, but one that failed has no welfare rows.
		productRows = productRows[len(m.Price):]
		if diagnostics.GetFailure() == "" {
			welfareRows = welfareRows[len(t.Sides):]
		}
	}
	if converged == 0 {
		return 0
	}

	for side, total := range totals {
		response.Totals = append(response.Totals, &pb.TotalEffect{
			Side:           t.Sides[side].Name,
			Markets:        result.Count(converged),
			PriceChange:    result.Defined(total.Basket.Change()),
			QuantityChange: result.Defined(total.Quantity.Change()),
			Surplus:        total.Surplus.Before,
			SurplusAfter:   total.Surplus.After,
			SurplusChange:  result.Defined(total.Surplus.Change()),
			Profit:         total.Profit.Before,
			ProfitAfter:    total.Profit.After,
			ProfitChange:   result.Defined(total.Profit.Change()),
		})
	}
	return converged
}

// figuresOf reads back those of a row's figures that a total needs.
func figuresOf(row *pb.ProductEffect) effects.Product {
	return effects.Product{
		Price:         row.GetPrice(),
		PriceAfter:    optional.Or(row.PriceAfter, math.NaN()),
		Quantity:      row.GetQuantity(),
		QuantityAfter: row.GetQuantityAfter(),
		Profit:        row.GetProfit(),
		ProfitAfter:   row.GetProfitAfter(),
	}
}
