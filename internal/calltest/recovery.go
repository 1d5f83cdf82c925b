package calltest

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"
)

// Recovery gathers estimates of known parameters over repeated samples. The zero value is empty.
type Recovery struct {
	names                  []string
	misses, standardErrors map[string][]float64
}

// Add records one. A standard error that is NaN counts as an interval that misses.
func (r *Recovery) Add(name string, estimate, standardError, truth float64) {
	if r.misses == nil {
		r.misses, r.standardErrors = map[string][]float64{}, map[string][]float64{}
	}
	if !slices.Contains(r.names, name) {
		r.names = append(r.names, name)
	}
	r.misses[name], r.standardErrors[name] = append(r.misses[name], estimate-truth), append(r.standardErrors[name], standardError)
}

// Require logs each parameter's record. It fails unless the 95% intervals cover at least some part of the time,
// and the misses' root mean square, in standard errors, is at least 0.5, so that they are not just wide.
func (r *Recovery) Require(t testing.TB, least float64) {
	t.Helper()
	covered, squares, count := 0.0, 0.0, 0.0
	for _, name := range r.names {
		own, errors := 0.0, slices.DeleteFunc(slices.Clone(r.standardErrors[name]), math.IsNaN)
		for k, miss := range r.misses[name] {
			if z := miss / r.standardErrors[name][k]; !math.IsNaN(z) {
				if squares += z * z; math.Abs(z) < 1.96 {
					own++
				}
			}
		}
		mean, deviation := stat.MeanStdDev(r.misses[name], nil)
		t.Logf("%-50s bias %10.3g, deviation %9.3g, mean standard error %9.3g, covered %.0f of %d", name, mean, deviation, stat.Mean(errors, nil), own, len(r.misses[name]))
		covered, count = covered+own, count+float64(len(r.misses[name]))
	}
	if t.Logf("covered %.1f%% of %.0f; misses are %.2f standard errors", 100*covered/count, count, math.Sqrt(squares/count)); !(covered >= least*count && squares >= 0.25*count && count > 0) {
		t.Error("the intervals are too narrow or too wide")
	}
}
