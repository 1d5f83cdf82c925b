package convergence_test

import (
	"context"
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/mergerlab/mergerlab/shared/convergence"
	"github.com/mergerlab/mergerlab/shared/fixedpoint"
	"github.com/mergerlab/mergerlab/shared/roots"
)

// solver solves x = cos x from a start.
type solver func(ctx context.Context, start []float64, s convergence.Settings) (convergence.Result, error)

func cosine(dst, x []float64) { dst[0] = math.Cos(x[0]) }

func cosineGap(f []float64, jacobian *mat.Dense, x []float64) {
	f[0] = math.Cos(x[0]) - x[0]
	if jacobian != nil {
		jacobian.Set(0, 0, -math.Sin(x[0])-1)
	}
}

var solvers = map[string]solver{
	"roots.Newton": func(ctx context.Context, start []float64, s convergence.Settings) (convergence.Result, error) {
		return roots.Newton(ctx, cosineGap, start, s)
	},
	"roots.LeastSquares": func(ctx context.Context, start []float64, s convergence.Settings) (convergence.Result, error) {
		return roots.LeastSquares(ctx, cosineGap, start, s)
	},
	"fixedpoint.Solve": func(ctx context.Context, start []float64, s convergence.Settings) (convergence.Result, error) {
		return fixedpoint.Solve(ctx, cosine, start, s)
	},
	"fixedpoint.Slide": func(ctx context.Context, start []float64, s convergence.Settings) (convergence.Result, error) {
		return fixedpoint.Slide(ctx, cosine, start, s)
	},
	"fixedpoint.Relax": func(ctx context.Context, start []float64, s convergence.Settings) (convergence.Result, error) {
		return fixedpoint.Relax(ctx, cosine, start, 1, s)
	},
}

// The residual is recomputed here from its definition. One iteration is too few for every solver, and 200 are enough.
func TestEverySolverReportsTheResidualAtItsResult(t *testing.T) {
	const tolerance = 1e-12
	for name, solve := range solvers {
		for limit, wantConverged := range map[int]bool{1: false, 200: true} {
			r, err := solve(t.Context(), []float64{0}, convergence.Settings{Tolerance: tolerance, MaxIterations: limit})
			if err != nil {
				t.Fatal(err)
			}
			residual := math.Abs(math.Cos(r.X[0]) - r.X[0])
			if r.Residual != residual || r.Iterations > limit {
				t.Errorf("%s within %d iterations: got %+v, where the residual is %g", name, limit, r, residual)
			}
			if r.Converged != wantConverged || r.Converged != (residual <= tolerance) {
				t.Errorf("%s within %d iterations: converged is %v at the residual %g", name, limit, r.Converged, residual)
			}
		}
	}
}

func TestAnUndefinedStartHasAnInfiniteResidual(t *testing.T) {
	for name, solve := range solvers {
		r, err := solve(t.Context(), []float64{math.NaN()}, convergence.Settings{Tolerance: 1, MaxIterations: 10})
		if err != nil || r.Converged || !math.IsInf(r.Residual, 1) {
			t.Errorf("%s: got %+v, %v", name, r, err)
		}
	}
}
