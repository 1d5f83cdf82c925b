// Package sample says which of a retail panel's cells enter an estimate, and which are lost to missing rows.
//
// An action is a change in stores, so it is observed only where a firm has counts in two periods in a row.
package sample

import (
	"math"
	"slices"

	"github.com/mergerlab/mergerlab/services/retail/model"
	"github.com/mergerlab/mergerlab/services/retail/panel"
)

// Size returns the number of a panel's series, and of their cells. A cell is one firm in one market and period, whether
// or not it has a row.
func Size(data *panel.Panel) (series, cells int) {
	for _, market := range data.Markets {
		series += len(market.Series)
		for _, s := range market.Series {
			cells += len(s.Cells)
		}
	}
	return series, cells
}

// Observations returns the number of a panel's usable cells.
func Observations(data *panel.Panel) int {
	count := 0
	for range data.Observations() {
		count++
	}
	return count
}

// HasAdjacentCounts reports whether any firm has counts in two periods in a row.
func HasAdjacentCounts(data *panel.Panel) bool {
	for _, market := range data.Markets {
		for _, s := range market.Series {
			for t := 1; t < len(s.Cells); t++ {
				if s.Cells[t-1].Seen && s.Cells[t].Seen {
					return true
				}
			}
		}
	}
	return false
}

// HasSales reports whether any observation with stores has sales, without which revenue cannot be estimated.
func HasSales(data *panel.Panel) bool {
	for o := range data.Observations() {
		if o.Now.Stores > 0 && !math.IsNaN(o.Now.Sales) {
			return true
		}
	}
	return false
}

// ForPolicy returns the panel on which a policy alone is estimated, with no action in the excluded windows. A window
// that reaches the panel's end is cut off altogether, since no later action needs its counts as lags.
func ForPolicy(data *panel.Panel, excluded []panel.Window) *panel.Panel {
	for _, window := range excluded {
		if window.Last >= data.Span().Last {
			data = data.Within(panel.Before(window.First))
		}
		data = data.Excluding(window)
	}
	return data
}

// AfterMerger returns the panel whose actions are those from a merger on, outside the excluded windows. The merged firm
// keeps its parties' whole past, so that their last change in stores can be the lag of its first.
func AfterMerger(data *panel.Panel, merger model.Merger, excluded []panel.Window) (*panel.Panel, error) {
	combined, err := data.Combine(merger)
	if err != nil {
		return nil, err
	}
	windows := append(slices.Clone(excluded), panel.Before(merger.Period))
	return combined.Excluding(windows...), nil
}
