package mixedlogit

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// E exp(x/2 − y) is exp(5/8) for independent standard normals.
func TestDrawsIntegrateANormal(t *testing.T) {
	gap := func(nodes [][]float64, weights []float64) (sum float64) {
		for k, w := range weights {
			sum += w * math.Exp(nodes[0][k]/2-nodes[2][k])
		}
		return math.Abs(sum - math.Exp(5.0/8))
	}
	if got := gap(ProductRule(3, 12)); !(got <= 1e-11) {
		t.Errorf("Gauss-Hermite is off by %g", got)
	}
	// Random draws would be off by about 0.02.
	if got := gap(Halton(3, 20000, rand.NewPCG(1, 2)), slices.Repeat([]float64{1.0 / 20000}, 20000)); !(got <= 0.005) {
		t.Errorf("Halton is off by %g", got)
	}
}
