package fixedpoint_test

import (
	"context"
	"errors"
	"math"
	"testing"

	"github.com/mergerlab/mergerlab/shared/fixedpoint"
)

var settings = fixedpoint.Settings{Tolerance: 1e-12, MaxIterations: 500}

func TestASlowContractionIsAccelerated(t *testing.T) {
	// xᵢ = rᵢ·xᵢ + 1 has the solution 1/(1 − rᵢ). Plain iteration needs 27,000 steps.
	rate := []float64{0.999, 0.9, 0.5, -0.8}
	r, err := fixedpoint.Solve(t.Context(), func(dst, x []float64) {
		for i := range x {
			dst[i] = rate[i]*x[i] + 1
		}
	}, make([]float64, len(rate)), settings)
	if err != nil || !r.Converged || r.Iterations > 60 {
		t.Fatalf("got %+v, %v", r, err)
	}
	for i := range rate {
		if want := 1 / (1 - rate[i]); !(math.Abs(r.X[i]-want) <= 1e-8) {
			t.Errorf("x[%d] = %v, want %v", i, r.X[i], want)
		}
	}
}

func TestAnExtrapolationOutsideTheDomainIsUndone(t *testing.T) {
	left := false
	r, _ := fixedpoint.Solve(t.Context(), func(dst, x []float64) {
		left = left || x[0] < 0
		dst[0] = x[0] - 0.5*math.Log(x[0])
	}, []float64{30}, settings)
	if !left || !r.Converged || !(math.Abs(r.X[0]-1) <= 1e-10) {
		t.Errorf("left the domain: %v, result %+v", left, r)
	}
}

func TestAMapWithNoFixedPointDoesNotConverge(t *testing.T) {
	for name, shift := range map[string]float64{"shift": 1, "NaN": math.NaN()} {
		r, err := fixedpoint.Solve(t.Context(), func(dst, x []float64) { dst[0] = x[0] + shift }, []float64{0}, settings)
		if err != nil || r.Converged || !(r.Residual >= 1) || math.IsNaN(r.X[0]) {
			t.Errorf("%s: got %+v, %v", name, r, err)
		}
	}
}

func TestCancellationStopsTheIteration(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	r, err := fixedpoint.Solve(ctx, func(dst, x []float64) { cancel(); dst[0] = x[0] + 1 }, []float64{0}, settings)
	if !errors.Is(err, context.Canceled) || r.Iterations != 1 {
		t.Errorf("got %+v, %v", r, err)
	}
}
