package forecast

import (
	"math"

	"github.com/mergerlab/mergerlab/services/retail/simulate"
)

// FloorSales sets a simulated panel's negative sales to 0, and returns the number of rows that it changed. The error in
// sales is normal, so it can outweigh mean revenue, but no real panel has negative sales.
func FloorSales(rows []simulate.Row) (floored int) {
	for k := range rows {
		if rows[k].Sales < 0 {
			rows[k].Sales = 0
			floored++
		}
	}
	return floored
}

// Total is one firm in all markets, in one period of a simulated panel.
type Total struct {
	Firm          string
	Stores, Sales float64
	// Markets counts the markets in which the firm has stores.
	Markets int
	// HasSales is false if the firm's sales are unknown in every market.
	HasSales bool
}

// Totals adds up each firm's rows in a period. The firms come in the order in which they first appear.
func Totals(rows []simulate.Row, period int) []Total {
	var totals []Total
	position := map[string]int{}
	for _, row := range rows {
		if row.Period != period {
			continue
		}
		if _, listed := position[row.Firm]; !listed {
			position[row.Firm] = len(totals)
			totals = append(totals, Total{Firm: row.Firm})
		}

		total := &totals[position[row.Firm]]
		total.Stores += row.Stores
		if row.Stores > 0 {
			total.Markets++
		}
		if !math.IsNaN(row.Sales) {
			total.Sales += row.Sales
			total.HasSales = true
		}
	}
	return totals
}
