package policy

import "math"

const (
	invRoot2Pi = 0.3989422804014326779399460599343819
	// millsTable covers [0, millsEnd) with millsSteps polynomials a unit.
	millsSteps, millsEnd = 16, 25
)

// millsTable holds Taylor coefficients about the middle of each step. They follow from m′ = x·m − 1.
var millsTable = func() (table [millsSteps * millsEnd][7]float64) {
	for k := range table {
		x, c := (float64(k)+0.5)/millsSteps, &table[k]
		c[0] = math.Erfc(x/math.Sqrt2) / 2 * math.Exp(x*x/2) / invRoot2Pi
		c[1] = x*c[0] - 1
		for n := 2; n < len(c); n++ {
			c[n] = (x*c[n-1] + c[n-2]) / float64(n)
		}
	}
	return table
}()

// mills returns (1 − Φ(x))/φ(x) for x ≥ 0, to about 12 digits. A tail probability is then a density
// times a number near 1/x, so it can be rescaled where it would underflow.
func mills(x float64) float64 {
	if !(x < millsEnd) {
		y := 1 / (x * x)
		return (1 - y*(1-3*y*(1-5*y*(1-7*y*(1-9*y))))) / x
	}
	k := int(x * millsSteps)
	c, d := &millsTable[k], x-(float64(k)+0.5)/millsSteps
	d2 := d * d
	return c[0] + d*c[1] + d2*(c[2]+d*c[3]+d2*(c[4]+d*c[5]+d2*c[6]))
}

// between returns Φ(upper) − Φ(lower), given the densities there, which are 0 at an infinite end.
// If both ends are on one side of 0, the densities may share a factor, which the result then has too.
func between(lower, upper, atLower, atUpper float64) float64 {
	below, above := 0.0, 0.0
	if atLower != 0 {
		below = atLower * mills(math.Abs(lower))
	}
	if atUpper != 0 {
		above = atUpper * mills(math.Abs(upper))
	}
	switch {
	case lower >= 0:
		return below - above
	case upper <= 0:
		return above - below
	}
	return 1 - below - above
}

// rescaling returns the logarithm of a factor that keeps Φ(upper − z) − Φ(lower − z) from
// underflowing for all z from least to most.
func rescaling(lower, upper, least, most float64) float64 {
	distance := max(lower-most, least-upper, 0)
	return distance * distance / 2
}

// density returns φ(x)·exp(logFactor).
func density(x, logFactor float64) float64 { return invRoot2Pi * math.Exp(logFactor-x*x/2) }

// densities sets dst[j] to the density at first − j·gap. It works outwards from the peak, with two
// products a point in place of an exponential. shrink is exp(−gap²).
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
	top, rise := density(x, logFactor), math.Exp(x*gap-gap*gap/2)
	for j, f, ratio := peak, top, rise; j < len(dst) && f > negligible; j++ {
		dst[j], f, ratio = f, f*ratio, ratio*shrink
	}
	ratio := shrink / rise
	for j, f := peak-1, top*ratio; j >= 0 && f > negligible; j-- {
		ratio *= shrink
		dst[j], f = f, f*ratio
	}
}
