package roots

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// LeastSquares lowers the sum of squared equations from start by the Levenberg–Marquardt method,
// whose step solves
//
//	(J′J + damping·I)·step = −J′f
//
// It ends at a root or at a local minimum of the sum. Only a root counts as converged.
func LeastSquares(ctx context.Context, system System, start []float64, s Settings) (Result, error) {
	n := len(start)
	f, step, trial := make([]float64, n), make([]float64, n), make([]float64, n)
	r := begin(system, f, start, s)
	if !unfinished(r, s) {
		return r, ctx.Err()
	}
	jacobian, damped := mat.NewDense(n, n, nil), mat.NewDense(n, n, nil)
	var (
		normal   mat.Dense
		gradient mat.VecDense
		lu       factors
	)
	damping := 1.0
	for gained := true; gained && unfinished(r, s); {
		r.Iterations++
		system(f, jacobian, r.X)
		squares := floats.Dot(f, f)
		normal.Mul(jacobian.T(), jacobian)
		gradient.MulVec(jacobian.T(), mat.NewVecDense(n, f))
		for gained = false; damping < 1e16; damping *= 4 {
			if err := ctx.Err(); err != nil {
				return r, err
			}
			damped.Copy(&normal)
			for i := range n {
				damped.Set(i, i, normal.At(i, i)+damping)
			}
			if !lu.factorize(damped) {
				continue
			}
			copy(step, gradient.RawVector().Data)
			lu.solve(step)
			system(f, nil, floats.SubTo(trial, r.X, step))
			if after := floats.Dot(f, f); after < squares {
				copy(r.X, trial)
				record(&r, f, s)
				damping = math.Max(damping/5, 1e-14)
				gained = after < (1-1e-10)*squares
				break
			}
		}
	}
	return r, ctx.Err()
}
