package fixedpoint_test

import (
	"math"
	"testing"

	"github.com/mergerlab/mergerlab/shared/fixedpoint"
)

func TestRelaxSettlesACycleAndLeavesAnUnstablePoint(t *testing.T) {
	// Plain iteration overshoots the first element's fixed point, 1, a thousandfold, and creeps to
	// the second's, 5. The third starts next to the unstable 0, between the stable −1 and 1.
	g := func(dst, x []float64) {
		dst[0] = x[0] - 1000*math.Tanh(x[0]-1)
		dst[1] = x[1] + (5-x[1])/1000
		dst[2] = 2*x[2] - x[2]*x[2]*x[2]
	}
	r, err := fixedpoint.Relax(t.Context(), g, []float64{0, 0, 1e-6}, 1, fixedpoint.Settings{Tolerance: 1e-10, MaxIterations: 500})
	if err != nil || !r.Converged {
		t.Fatalf("%+v, %v", r, err)
	}
	for i, want := range []float64{1, 5, 1} {
		if !(math.Abs(r.X[i]-want) <= 1e-6) {
			t.Errorf("element %d is %g, want %g", i, r.X[i], want)
		}
	}
}
