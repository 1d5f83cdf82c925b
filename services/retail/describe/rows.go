package describe

import (
	"maps"
	"math"
	"slices"

	"github.com/mergerlab/mergerlab/services/retail/panel"
)

// row is one observation of a regression.
type row struct {
	market, period int
	firm           string
	// outcome is Δy, and lag is the regressor of interest, which is N₋₁ or Δy₋₁.
	outcome, lag float64
	covariates   []float64
}

// rows returns the observations of the spec's firms for which both an outcome and an effect's regressor are known.
func (s Spec) rows(parts []*panel.Panel, outcome, effect string) []row {
	var rows []row
	for _, part := range parts {
		for o := range part.Observations() {
			r := row{
				market:     o.Market,
				period:     o.Period,
				firm:       part.Firms[o.Firm],
				outcome:    level(o.Now, outcome) - level(o.Before, outcome),
				lag:        o.Before.Stores,
				covariates: o.Now.Covariates,
			}
			if effect == persistenceEffect {
				series := part.Markets[o.Market].Series[o.Series]
				r.lag = level(o.Before, outcome) - level(series.At(o.Period-2), outcome)
			}

			isKnown := !math.IsNaN(r.outcome + r.lag)
			isCovered := len(s.Firms) == 0 || slices.Contains(s.Firms, r.firm)
			if isKnown && isCovered {
				rows = append(rows, r)
			}
		}
	}
	return rows
}

// level returns an outcome in a cell, which may be nil. The level is NaN if it was not seen, and so are the sales of a
// firm with no stores.
func level(c *panel.Cell, outcome string) float64 {
	switch {
	case c == nil || !c.Seen:
		return math.NaN()
	case outcome == storesOutcome:
		return c.Stores
	case c.Stores == 0:
		return math.NaN()
	}
	return c.Sales
}

// firmsOf returns the names of the firms that have rows, in order.
func firmsOf(rows []row) []string {
	firms := map[string]bool{}
	for _, r := range rows {
		firms[r.firm] = true
	}
	return slices.Sorted(maps.Keys(firms))
}

func column(rows []row, value func(row) float64) []float64 {
	values := make([]float64, len(rows))
	for k, r := range rows {
		values[k] = value(r)
	}
	return values
}

func indicator(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}
