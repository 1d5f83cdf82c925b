package number

import "math"

// Rounding returns the unit to which some numbers seem to be rounded: the largest of 1, 0.1, 0.01 and so on of which
// all are multiples. It returns 0 if they have more than nine decimals, and ignores NaN.
func Rounding(values []float64) float64 {
	const mostDecimals = 9
	decimals := 0
	for _, x := range values {
		for decimals <= mostDecimals && hasFraction(x*math.Pow10(decimals)) {
			decimals++
		}
	}
	if decimals > mostDecimals {
		return 0
	}
	return math.Pow10(-decimals)
}

// hasFraction reports whether a number is clearly not whole. It is false for NaN.
func hasFraction(x float64) bool {
	// The slack covers the error of writing a decimal fraction in binary.
	const slack = 1e-12
	return math.Abs(x-math.Round(x)) > slack*math.Abs(x)
}

// widestRounding is the part of a sum beyond which a gap is never put down to rounding. Thirty shares in whole
// percentages miss 100 by less in nineteen cases out of twenty.
const widestRounding = 0.03

// AddsUp reports whether a sum of some terms, each rounded to a unit, can be a total.
func AddsUp(sum, total float64, terms int, unit float64) bool {
	// A Stata float holds about seven digits.
	const precision = 1e-6
	size := math.Abs(total)
	return math.Abs(sum-total) <= min(float64(terms)*unit/2, widestRounding*size)+precision*size
}
