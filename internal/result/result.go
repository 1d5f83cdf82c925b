// Package result holds what every service needs to fill a response: warnings and optional numbers.
package result

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/mergerlab/mergerlab/internal/optional"
)

// Defined returns x for an optional field, or nil if x is not finite.
func Defined(x float64) *float64 {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return nil
	}
	return &x
}

// Count converts a tally for a response.
func Count(n int) int32 { return int32(min(n, math.MaxInt32)) }

// defaultLevel is the confidence level of a request that gives none.
const defaultLevel = 0.95

// Interval returns the ends of a normal confidence interval at a level, which by default is 0.95. They are nil
// if the estimate or its standard error is not finite.
func Interval(estimate, standardError float64, level *float64) (lower, upper *float64) {
	coverage := optional.Or(level, defaultLevel)
	critical := distuv.UnitNormal.Quantile((1 + coverage) / 2)
	halfWidth := standardError * critical
	return Defined(estimate - halfWidth), Defined(estimate + halfWidth)
}
