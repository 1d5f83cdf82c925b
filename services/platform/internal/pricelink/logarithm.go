package pricelink

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/mergerlab/mergerlab/internal/number"
)

// Antilogarithm returns the name of the column of which price is the logarithm, or "" if there is none. A change of
// unit, or a deflator, adds the same amount to every logarithm in a market, so that is allowed for.
func (t Table) Antilogarithm() string {
	for _, byMarket := range []bool{false, true} {
		for _, other := range t.Others {
			if t.isLogarithm(other, byMarket, math.Log) || t.isLogarithm(other, byMarket, math.Log10) {
				return other.Name
			}
		}
	}
	return ""
}

// isLogarithm reports whether price differs from one row to the next as a column's logarithm does, but for the
// rounding of both, and by far more than that. With byMarket, it compares only the rows of one market.
func (t Table) isLogarithm(other Series, byMarket bool, logarithm func(float64) float64) bool {
	const (
		// A Stata float holds about seven digits.
		precision = 1e-6
		// No rounding that leaves a logarithm of use is as coarse as widestGap.
		widestGap = 0.15
		// The steps in price must add up to clearly times the gaps between them and the logarithm's steps.
		clearly     = 10
		fewestSteps = 2
	)
	var steps, gaps []float64
	for row := 1; row < t.Rows; row++ {
		if byMarket && t.Markets[row] != t.Markets[row-1] {
			continue
		}
		step := t.Price.At(row) - t.Price.At(row-1)
		gap := math.Abs(step - logarithm(other.At(row)/other.At(row-1)))
		steps = append(steps, math.Abs(step))
		gaps = append(gaps, gap)

		// Nearly every column ends here, within its first rows.
		if !(gap <= widestGap) {
			return false
		}
		if len(gaps) == sampled && clearly*floats.Sum(gaps) > floats.Sum(steps) {
			return false
		}
	}
	if len(steps) < fewestSteps || clearly*floats.Sum(gaps) >= floats.Sum(steps) {
		return false
	}

	// Rounding a number x to a unit moves its logarithm by up to about unit/x.
	rows := t.allRows()
	price, column := t.Price.in(rows), other.in(rows)
	smallest := floats.Min(column)
	rounding := number.Rounding(price) + number.Rounding(column)/smallest + precision*floats.Norm(price, math.Inf(1))
	return smallest > 0 && floats.Max(gaps) <= rounding
}
