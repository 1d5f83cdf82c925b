package roots_test

import (
	"math"
	"testing"

	"github.com/mergerlab/mergerlab/shared/roots"
)

func TestBracket(t *testing.T) {
	for want, f := range map[float64]func(float64) float64{
		math.Sqrt2: func(x float64) float64 { return 2 - x*x },
		1:          func(x float64) float64 { return 1 - math.Pow(x, 200) },
		1e-20:      func(x float64) float64 { return 0.1 - math.Pow(x, 0.05) },
		0:          func(x float64) float64 { return -1 - x },
		3:          func(x float64) float64 { return 5 - x },
	} {
		if got := roots.Bracket(f, 0, 3); !(math.Abs(got-want) <= 1e-13*want) {
			t.Errorf("got %.17g, want %.17g", got, want)
		}
	}
}
