package screen

import "slices"

// The thresholds of Guideline 1 in the 2023 US Merger Guidelines.
const (
	highlyConcentrated  = 1800
	largeShare          = 0.3
	significantIncrease = 100
)

// monopolyHHI is the index of a market with one firm.
const monopolyHHI = 1e4

// Concentration is one merger's effect on shares that stay as they are.
type Concentration struct {
	// Share is the merged firm's, from 0 to 1. HHIAfter counts all mergers, and Delta this merger alone.
	Share, HHI, HHIAfter, Delta float64
}

// Concentrate takes each product's sales, and its firm before and after the mergers, numbered from 0. A product
// whose firm is negative is shared by a fringe of small firms, and counts only in the total.
func Concentrate(sales []float64, before, after []int, merged int) (c Concentration) {
	firms := max(slices.Max(before), slices.Max(after), merged) + 1
	salesBefore, salesAfter := make([]float64, firms), make([]float64, firms)
	// salesOfParties holds what each earlier firm brings to the merged firm.
	salesOfParties := make([]float64, firms)
	total := 0.0
	for j, sold := range sales {
		total += sold
		if before[j] < 0 {
			continue
		}
		salesBefore[before[j]] += sold
		salesAfter[after[j]] += sold
		if after[j] == merged {
			salesOfParties[before[j]] += sold
		}
	}
	return Concentration{
		Share:    salesAfter[merged] / total,
		HHI:      hhi(total, salesBefore...),
		HHIAfter: hhi(total, salesAfter...),
		Delta:    hhi(total, salesAfter[merged]) - hhi(total, salesOfParties...),
	}
}

// hhi returns what firms with the given sales add to the Herfindahl–Hirschman index.
func hhi(total float64, sales ...float64) float64 {
	sum := 0.0
	for _, sold := range sales {
		share := sold / total
		sum += monopolyHHI * share * share
	}
	return sum
}

// above allows for rounding, so that a figure which is exactly at a threshold does not pass it.
func above(x, threshold float64) bool {
	const rounding = 1e-10
	return x > threshold*(1+rounding)
}

// HHIPresumption is the first test of Guideline 1 in the 2023 US Merger Guidelines.
func (c Concentration) HHIPresumption() bool {
	return above(c.HHIAfter, highlyConcentrated) && above(c.Delta, significantIncrease)
}

// SharePresumption is the second test of that guideline.
func (c Concentration) SharePresumption() bool {
	return above(c.Share, largeShare) && above(c.Delta, significantIncrease)
}
