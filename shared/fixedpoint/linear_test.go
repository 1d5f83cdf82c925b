package fixedpoint_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/mergerlab/mergerlab/shared/fixedpoint"
)

var tight = fixedpoint.Settings{Tolerance: 1e-13, MaxIterations: 5000}

func TestLinearSumsAGeometricSeries(t *testing.T) {
	// More rates than one Krylov basis holds, so it must restart.
	const n = 200
	rate, ones, want := make([]float64, n), make([]float64, n), make([]float64, n)
	for i := range rate {
		rate[i] = 0.99 * math.Cos(float64(i))
		ones[i], want[i] = 1, 1/(1-rate[i])
	}
	r, err := fixedpoint.Linear(t.Context(), func(dst, x []float64) { floats.MulTo(dst, rate, x) }, ones, make([]float64, n), tight)
	if err != nil || !r.Converged || !floats.EqualApprox(r.X, want, 1e-10) || r.Iterations <= 60 {
		t.Errorf("residual %g after %d products, %v", r.Residual, r.Iterations, err)
	}
}

func TestLinearFindsTheLongRunOfAChainFromItsStart(t *testing.T) {
	// State 0 leaks very slowly: a quarter into the trap 1, and the rest into the cycle 2 ⇄ 3.
	step := func(dst, x []float64) {
		dst[0], dst[1], dst[2], dst[3] = (1-4e-4)*x[0], x[1]+1e-4*x[0], x[3]+3e-4*x[0], x[2]
	}
	r, err := fixedpoint.Linear(t.Context(), step, nil, []float64{1, 0, 0, 0}, tight)
	if err != nil || !r.Converged || !floats.EqualApprox(r.X, []float64{0, 0.25, 0.375, 0.375}, 1e-9) {
		t.Errorf("%+v, %v", r, err)
	}
}
