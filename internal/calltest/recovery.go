package calltest

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"
)

const (
	// critical95 is the half-width of a normal 95% interval, in standard errors.
	critical95 = 1.96
	// leastMeanSquare is the least mean square of the misses, in standard errors, of intervals that are not too wide.
	leastMeanSquare = 0.5 * 0.5
)

// Recovery gathers estimates of known parameters over repeated samples. The zero value is empty.
type Recovery struct {
	parameters []*record
}

// record holds one parameter's estimates, each as its miss of the true value and its standard error.
type record struct {
	name           string
	misses         []float64
	standardErrors []float64
}

// Add records an estimate of a parameter. A standard error that is NaN counts as an interval that misses.
func (r *Recovery) Add(name string, estimate, standardError, truth float64) {
	k := slices.IndexFunc(r.parameters, func(p *record) bool { return p.name == name })
	if k < 0 {
		k = len(r.parameters)
		r.parameters = append(r.parameters, &record{name: name})
	}
	p := r.parameters[k]
	p.misses = append(p.misses, estimate-truth)
	p.standardErrors = append(p.standardErrors, standardError)
}

// Require logs each parameter's record. It fails unless the share of 95% intervals that cover the truth is least or more,
// and the misses' root mean square, in standard errors, is at least 0.5, so that the intervals are not just wide.
func (r *Recovery) Require(t testing.TB, least float64) {
	t.Helper()
	var covered, squares, count float64
	for _, p := range r.parameters {
		ownCovered := 0.0
		for k, miss := range p.misses {
			z := miss / p.standardErrors[k]
			if math.IsNaN(z) {
				continue
			}
			squares += z * z
			if math.Abs(z) < critical95 {
				ownCovered++
			}
		}
		covered += ownCovered
		count += float64(len(p.misses))

		bias, deviation := stat.MeanStdDev(p.misses, nil)
		definedErrors := slices.DeleteFunc(slices.Clone(p.standardErrors), math.IsNaN)
		t.Logf("%-50s bias %10.3g, deviation %9.3g, mean standard error %9.3g, covered %.0f of %d",
			p.name, bias, deviation, stat.Mean(definedErrors, nil), ownCovered, len(p.misses))
	}

	t.Logf("covered %.1f%% of %.0f; misses are %.2f standard errors", 100*covered/count, count, math.Sqrt(squares/count))
	wideEnough := covered >= least*count
	narrowEnough := squares >= leastMeanSquare*count
	if count == 0 || !wideEnough || !narrowEnough {
		t.Error("the intervals are too narrow or too wide")
	}
}
