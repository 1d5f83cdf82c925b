package fastexp

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestDecayMatchesTheExponential(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 100_000 {
		if x := -700 * math.Pow(random.Float64(), 6); !(math.Abs(Decay(x)/math.Exp(x)-1) <= 2.5e-16*(2-x)) {
			t.Fatalf("at %g it is %g", x, Decay(x))
		}
	}
	if Decay(0) != 1 || Decay(-701) != 0 || Decay(math.Inf(-1)) != 0 || !math.IsNaN(Decay(math.NaN())) {
		t.Error(Decay(0), Decay(-701), Decay(math.Inf(-1)), Decay(math.NaN()))
	}
}
