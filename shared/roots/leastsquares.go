package roots

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

const (
	firstDamping = 1.0
	leastDamping = 1e-14
	// At mostDamping no step gains, and the search ends.
	mostDamping = 1e16
	// A rejected step multiplies the damping by dampingRise, and an accepted step divides it by dampingFall.
	dampingRise = 4
	dampingFall = 5
	// leastGain is the share of the sum of squares that a step must gain for the search to go on.
	leastGain = 1e-10
)

// LeastSquares lowers the sum of squared equations from start by the Levenberg–Marquardt method,
// whose step solves
//
//	(J′J + damping·I)·step = −J′f
//
// It ends at a root or at a local minimum of the sum. Only a root counts as converged.
func LeastSquares(ctx context.Context, system System, start []float64, s Settings) (Result, error) {
	n := len(start)
	f := make([]float64, n)
	r := begin(system, f, start, s)
	if !unfinished(r, s) {
		return r, ctx.Err()
	}

	var (
		step     = make([]float64, n)
		trial    = make([]float64, n)
		jacobian = mat.NewDense(n, n, nil)
		damped   = mat.NewDense(n, n, nil)
		normal   mat.Dense
		gradient mat.VecDense
		lu       factors
	)
	damping := firstDamping
	for unfinished(r, s) {
		// Form the normal equations at the current point.
		r.Iterations++
		system(f, jacobian, r.X)
		before := floats.Dot(f, f)
		normal.Mul(jacobian.T(), jacobian)
		gradient.MulVec(jacobian.T(), mat.NewVecDense(n, f))

		// Raise the damping until a step lowers the sum of squares.
		gained := false
		for ; damping < mostDamping; damping *= dampingRise {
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
			floats.SubTo(trial, r.X, step)
			system(f, nil, trial)
			if after := floats.Dot(f, f); after < before {
				copy(r.X, trial)
				record(&r, f, s)
				damping = math.Max(damping/dampingFall, leastDamping)
				gained = after < (1-leastGain)*before
				break
			}
		}
		if !gained {
			break
		}
	}
	return r, ctx.Err()
}
