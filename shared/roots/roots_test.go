package roots_test

import (
	"context"
	"errors"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/mergerlab/mergerlab/shared/roots"
)

var (
	settings = roots.Settings{Tolerance: 1e-12, MaxIterations: 200}
	solvers  = map[string]func(context.Context, roots.System, []float64, roots.Settings) (roots.Result, error){
		"Newton": roots.Newton, "LeastSquares": roots.LeastSquares,
	}
)

func scalar(f, slope func(float64) float64) roots.System {
	return func(dst []float64, jacobian *mat.Dense, x []float64) {
		dst[0] = f(x[0])
		if jacobian != nil {
			jacobian.Set(0, 0, slope(x[0]))
		}
	}
}

func rosenbrock(f []float64, jacobian *mat.Dense, x []float64) {
	f[0], f[1] = 10*(x[1]-x[0]*x[0]), 1-x[0]
	if jacobian != nil {
		jacobian.Copy(mat.NewDense(2, 2, []float64{-20 * x[0], 10, -1, 0}))
	}
}

func TestSolversFindRosenbrocksRoot(t *testing.T) {
	for name, solve := range solvers {
		r, err := solve(t.Context(), rosenbrock, []float64{-1.2, 1}, settings)
		if err != nil || !r.Converged || !floats.EqualApprox(r.X, []float64{1, 1}, 1e-10) {
			t.Errorf("%s: got %+v, %v", name, r, err)
		}
	}
}

func TestSolversStayInTheDomain(t *testing.T) {
	system := scalar(func(x float64) float64 { return math.Log(x) + 5 }, func(x float64) float64 { return 1 / x })
	for name, solve := range solvers {
		if r, _ := solve(t.Context(), system, []float64{1}, settings); !r.Converged || !(math.Abs(r.X[0]-math.Exp(-5)) <= 1e-12) {
			t.Errorf("%s from inside: got %+v", name, r)
		}
		if r, _ := solve(t.Context(), system, []float64{-1}, settings); r.Converged || !math.IsInf(r.Residual, 1) {
			t.Errorf("%s from outside: got %+v", name, r)
		}
	}
}

func TestANearMissIsNotConverged(t *testing.T) {
	system := scalar(func(x float64) float64 { return x*x + 1e-3 }, func(x float64) float64 { return 2 * x })
	r, _ := roots.LeastSquares(t.Context(), system, []float64{2}, settings)
	if r.Converged || !(math.Abs(r.Residual-1e-3) <= 1e-9) {
		t.Errorf("got %+v, want the minimum 0.001", r)
	}
}

// sCurve is x³ − 3x = 36t − 18. It runs from x = −3 to 3 and folds at x = −1, where t = 5/9.
func sCurve(h []float64, jacobian *mat.Dense, x []float64, t float64) {
	h[0] = x[0]*x[0]*x[0] - 3*x[0] - 36*t + 18
	jacobian.SetRow(0, []float64{3*x[0]*x[0] - 3, -36})
}

func TestFollowLocatesAFold(t *testing.T) {
	p, err := roots.Follow(t.Context(), sCurve, []float64{-3}, roots.PathSettings{MaxIterations: 1000, StopAtFold: true})
	if err != nil || !p.Folded || !(math.Abs(p.T-5.0/9) <= 1e-7) || !(math.Abs(p.X[0]+1) <= 1e-3) {
		t.Errorf("got %+v, %v", p, err)
	}
}

func TestFollowRoundsFolds(t *testing.T) {
	p, err := roots.Follow(t.Context(), sCurve, []float64{-3}, roots.PathSettings{MaxIterations: 1000})
	if err != nil || !p.Folded || p.T != 1 || !(math.Abs(p.X[0]-3) <= 1e-8) {
		t.Errorf("got %+v, %v", p, err)
	}
}

func TestFollowKeepsToItsCurve(t *testing.T) {
	// x² − (t − ½)² = gap has two branches, which cross if gap is 0 and only come close otherwise.
	for gap, sign := range map[float64]float64{1e-6: 1, 0: -1} {
		end := math.Sqrt(0.25 + gap)
		p, _ := roots.Follow(t.Context(), func(h []float64, jacobian *mat.Dense, x []float64, t float64) {
			h[0] = x[0]*x[0] - (t-0.5)*(t-0.5) - gap
			jacobian.SetRow(0, []float64{2 * x[0], 1 - 2*t})
		}, []float64{end}, roots.PathSettings{MaxIterations: 1000, StopAtFold: true})
		if p.T != 1 || !(math.Abs(p.X[0]-sign*end) <= 1e-8) {
			t.Errorf("gap %v: got %+v, want x = %v", gap, p, sign*end)
		}
	}
}

func TestCancellationIsAnError(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for name, solve := range solvers {
		if _, err := solve(ctx, rosenbrock, []float64{-1.2, 1}, settings); !errors.Is(err, context.Canceled) {
			t.Errorf("%s: got %v", name, err)
		}
	}
	if _, err := roots.Follow(ctx, sCurve, []float64{-3}, roots.PathSettings{MaxIterations: 1000}); !errors.Is(err, context.Canceled) {
		t.Errorf("Follow: got %v", err)
	}
}
