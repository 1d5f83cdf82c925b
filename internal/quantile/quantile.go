// Package quantile summarises a sample by its order statistics.
package quantile

import (
	"slices"

	"gonum.org/v1/gonum/stat"
)

// Rule says what a quantile is when it falls between two values of the sample.
type Rule stat.CumulantKind

const (
	// Interpolated draws a line between the two values (Hyndman and Fan's type 4). New code uses this rule.
	Interpolated = Rule(stat.LinInterp)
	// Observed takes the upper of the two values (their type 1). The retail bands were released with this rule.
	Observed = Rule(stat.Empirical)
)

// Interval returns the ends of the central interval that holds a share of the sample, such as 0.95. It sorts the
// sample, which must not be empty.
func (rule Rule) Interval(sample []float64, level float64) (lower, upper float64) {
	slices.Sort(sample)
	lower = stat.Quantile((1-level)/2, stat.CumulantKind(rule), sample, nil)
	upper = stat.Quantile((1+level)/2, stat.CumulantKind(rule), sample, nil)
	return lower, upper
}

// Median returns the middle value of a sample, or the mean of its two middle values. The sample must not be empty.
func Median(sample []float64) float64 {
	sorted := slices.Sorted(slices.Values(sample))
	n := len(sorted)
	return (sorted[(n-1)/2] + sorted[n/2]) / 2
}
