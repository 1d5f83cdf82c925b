package tables

import "github.com/mergerlab/mergerlab/internal/number"

// Amount is the figure of one row of a market.
type Amount struct {
	Row   int
	Name  string
	Value float64
}

// NoteSums warns of the names whose figure is the sum of the others in every market that has them, whatever their
// label. markets yields the rows of each market, in a list that it may use again.
func (t *Table) NoteSums(markets func(yield func([]Amount) bool), areCounts bool) {
	if t.message.GetKeepTotals() {
		return
	}
	var (
		suspects []Amount
		sums     = map[string]int{}
	)
	for market := range markets {
		k := sumAmong(market, areCounts)
		if k < 0 {
			continue
		}
		if sums[market[k].Name] == 0 {
			suspects = append(suspects, market[k])
		}
		sums[market[k].Name]++
	}
	if suspects == nil {
		return
	}

	// One market in which a name is not the sum rules it out.
	for market := range markets {
		for _, a := range market {
			if sums[a.Name] > 0 && !isSum(a, market, areCounts) {
				delete(sums, a.Name)
			}
		}
	}
	for _, a := range suspects {
		row := t.RowNumber(a.Row)
		n := sums[a.Name]
		if n > 0 && !t.doubts[row] && !t.addedUp[row] && !IsOthers(a.Name) {
			t.warnings.Note(doubtfulTotal, t.placeOfName(a.Name, a.Row, n)+" (whose figure is the sum of the other rows of its market)")
		}
	}
}

// sumAmong returns the position of the row that is the sum of two or more others, or −1.
func sumAmong(market []Amount, areCounts bool) int {
	const fewestRows = 3 // The sum and two parts.
	largest := 0
	positive := 0
	for k, a := range market {
		if a.Value > market[largest].Value {
			largest = k
		}
		if a.Value > 0 {
			positive++
		}
	}
	if positive < fewestRows || !isSum(market[largest], market, areCounts) {
		return -1
	}
	return largest
}

// isSum reports whether a row's figure is the sum of the others in its market. Shares that sum to 1 with it rule that out.
func isSum(a Amount, market []Amount, areCounts bool) bool {
	total := 0.0
	for _, other := range market {
		total += other.Value
	}

	// The widest rounding settles nearly every market, at no cost.
	if !number.AddsUp(total-a.Value, a.Value, len(market), 1) {
		return false
	}
	unit := 0.0
	if !areCounts {
		values := make([]float64, len(market))
		for k, other := range market {
			values[k] = other.Value
		}
		unit = number.Rounding(values)
	}
	return number.AddsUp(total-a.Value, a.Value, len(market), unit) && !number.AddsUp(total, 1, len(market), unit)
}
