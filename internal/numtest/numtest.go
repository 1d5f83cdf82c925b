// Package numtest compares numbers in tests. It imports nothing of the servers, so the tests of models can use it.
package numtest

import (
	"math"
	"testing"
)

// Near fails unless got is within an absolute tolerance of want. A NaN is near nothing.
func Near(t testing.TB, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %.12g, want %.12g ± %g", what, got, want, tolerance)
	}
}
