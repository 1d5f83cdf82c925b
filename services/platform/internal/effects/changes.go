package effects

import "math"

// Changes lists the relative changes that get confidence intervals, in this order:
//
//  1. for each side, its total price index, quantity, surplus and profit;
//  2. for each market, each side's surplus;
//  3. for each market, each element's price.
//
// A change is NaN if its market did not converge. The totals are NaN unless they cover the given number of markets,
// since a total over fewer markets is another quantity.
func Changes(markets []*Simulated, sides, inTotals int) (changes []float64) {
	add := func(change float64, trusted bool) {
		if !trusted || math.IsInf(change, 0) {
			change = math.NaN()
		}
		changes = append(changes, change)
	}

	totals, converged := Totals(markets, sides)
	for _, t := range totals {
		for _, pair := range []Pair{t.Basket, t.Quantity, t.Surplus, t.Profit} {
			add(pair.Change(), converged == inTotals)
		}
	}
	for _, m := range markets {
		for side := range sides {
			var surplus Pair
			if m.Converged {
				surplus = Pair{Before: m.Before.Surplus[side], After: m.After.Surplus[side]}
			}
			add(surplus.Change(), m.Converged)
		}
	}
	for _, m := range markets {
		for i := range m.Observed.Price {
			p := m.Element(i)
			add(Change(p.Price, p.PriceAfter), m.Converged)
		}
	}
	return changes
}
