package leastsquares

import (
	"context"
	"errors"
	"math"
	"testing"
)

func TestKnownMinimaAreReached(t *testing.T) {
	for name, c := range map[string]struct {
		residuals func(x []float64) ([]float64, [][]float64)
		start     []float64
		want      float64
	}{
		"Rosenbrock's valley": {func(x []float64) ([]float64, [][]float64) {
			return []float64{10 * (x[1] - x[0]*x[0]), 1 - x[0]}, [][]float64{{-20 * x[0], -1}, {10, 0}}
		}, []float64{-1.2, 1}, 0},
		// Moré, Garbow and Hillstrom (1981) give the minimum, at which the Jacobian is singular.
		"Jennrich and Sampson's": {func(x []float64) (r []float64, j [][]float64) {
			j = make([][]float64, 2)
			for i := 1.0; i <= 10; i++ {
				r = append(r, 2+2*i-math.Exp(i*x[0])-math.Exp(i*x[1]))
				j[0], j[1] = append(j[0], -i*math.Exp(i*x[0])), append(j[1], -i*math.Exp(i*x[1]))
			}
			return r, j
		}, []float64{0.3, 0.4}, 124.362},
		"a minimum with no slope": {func(x []float64) ([]float64, [][]float64) { return []float64{x[0]*x[0] + 2}, [][]float64{{2 * x[0]}} }, []float64{3}, 4},
		"a start on a maximum":    {func(x []float64) ([]float64, [][]float64) { return []float64{x[0]*x[0] - 2}, [][]float64{{2 * x[0]}} }, []float64{0}, 0},
		"a step out of the domain": {func(x []float64) ([]float64, [][]float64) {
			return []float64{math.Log(x[0]) + 5}, [][]float64{{1 / x[0]}}
		}, []float64{10}, 0},
	} {
		r, err := Minimise(t.Context(), func(_ context.Context, x []float64) ([]float64, [][]float64, error) {
			r, j := c.residuals(x)
			return r, j, nil
		}, c.start, Settings{Tolerance: 1e-7, MaxIterations: 200})
		if t.Log(name, r); err != nil || !r.Converged || !(math.Abs(r.SumOfSquares-c.want) <= 1e-12+1e-5*c.want) {
			t.Errorf("%s: %+v, %v", name, r, err)
		}
	}
}

func TestAnUndefinedStartIsAnError(t *testing.T) {
	r, err := Minimise(t.Context(), func(context.Context, []float64) ([]float64, [][]float64, error) {
		return []float64{math.NaN()}, [][]float64{{0}}, nil
	}, []float64{1}, Settings{Tolerance: 1, MaxIterations: 5})
	if !errors.Is(err, ErrUndefined) || r.Converged {
		t.Error(r, err)
	}
}
