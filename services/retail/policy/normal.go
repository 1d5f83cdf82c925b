package policy

import "math"

// This file computes normal probabilities that keep their digits far into the tails. It is the filters' innermost work.

// invRoot2Pi is 1/√(2π).
const invRoot2Pi = 0.3989422804014326779399460599343819

// millsTable covers [0, millsEnd) with millsSteps polynomials to a unit, each of which has millsTerms coefficients.
const (
	millsSteps = 16
	millsEnd   = 25
	millsTerms = 7
)

// millsTable holds the Taylor coefficients of Mills's ratio m about the middle of each step. They follow from
// m′ = x·m − 1.
var millsTable = func() (table [millsSteps * millsEnd][millsTerms]float64) {
	for k := range table {
		x := middleOfStep(k)
		c := &table[k]
		c[0] = math.Erfc(x/math.Sqrt2) / 2 * math.Exp(x*x/2) / invRoot2Pi
		c[1] = x*c[0] - 1
		for n := 2; n < millsTerms; n++ {
			c[n] = (x*c[n-1] + c[n-2]) / float64(n)
		}
	}
	return table
}()

func middleOfStep(k int) float64 { return (float64(k) + 0.5) / millsSteps }

// mills returns Mills's ratio (1 − Φ(x))/φ(x) for x ≥ 0, to about 12 digits. A tail probability is then a density
// times a number near 1/x, so it can be rescaled where it would underflow.
func mills(x float64) float64 {
	if !(x < millsEnd) {
		// Past the table, the asymptotic series is accurate enough.
		y := 1 / (x * x)
		return (1 - y*(1-3*y*(1-5*y*(1-7*y*(1-9*y))))) / x
	}
	k := int(x * millsSteps)
	c := &millsTable[k]
	d := x - middleOfStep(k)
	d2 := d * d
	return c[0] + d*c[1] + d2*(c[2]+d*c[3]+d2*(c[4]+d*c[5]+d2*c[6]))
}

// between returns Φ(upper) − Φ(lower), given the densities at the two ends. The density at an infinite end is 0. If both
// ends are on the same side of 0, the densities may share a factor, which the result then has too.
func between(lower, upper, atLower, atUpper float64) float64 {
	// Each tail is the probability beyond an end, away from 0.
	var lowerTail, upperTail float64
	if atLower != 0 {
		lowerTail = atLower * mills(math.Abs(lower))
	}
	if atUpper != 0 {
		upperTail = atUpper * mills(math.Abs(upper))
	}
	switch {
	case lower >= 0:
		return lowerTail - upperTail
	case upper <= 0:
		return upperTail - lowerTail
	}
	return 1 - lowerTail - upperTail
}

// rescaling returns the logarithm of a factor that keeps Φ(upper − z) − Φ(lower − z) from underflowing for all z from
// least to most.
func rescaling(lower, upper, least, most float64) float64 {
	distance := max(lower-most, least-upper, 0)
	return distance * distance / 2
}

// density returns φ(x)·exp(logFactor).
func density(x, logFactor float64) float64 { return invRoot2Pi * math.Exp(logFactor-x*x/2) }

// densities sets dst[j] to density(first − j·gap, logFactor). shrink must be exp(−gap²).
//
// The ratio of neighbouring densities changes by the factor shrink from each point to the next. So the function works
// outwards from the peak, with two products a point in place of an exponential.
func densities(dst []float64, first, gap, shrink, logFactor float64) {
	clear(dst)
	if math.IsInf(first, 0) {
		return
	}
	if len(dst) == 1 {
		dst[0] = density(first, logFactor)
		return
	}
	// Smaller numbers are of no account, and soon denormal, which is slow.
	const negligible = 1e-250
	peak := int(max(0, min(math.Round(first/gap), float64(len(dst)-1))))
	x := first - float64(peak)*gap
	atPeak := density(x, logFactor)
	ratioAtPeak := math.Exp(x*gap - gap*gap/2)

	// Fill in the peak and the points after it.
	value := atPeak
	ratio := ratioAtPeak
	for j := peak; j < len(dst) && value > negligible; j++ {
		dst[j] = value
		value *= ratio
		ratio *= shrink
	}

	// Fill in the points before the peak.
	ratio = shrink / ratioAtPeak
	value = atPeak * ratio
	for j := peak - 1; j >= 0 && value > negligible; j-- {
		dst[j] = value
		ratio *= shrink
		value *= ratio
	}
}
