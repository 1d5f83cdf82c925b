package roots

import (
	"context"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

const (
	// longestMove bounds the change in any unknown in one iteration.
	longestMove = 2
	// maxHalvings bounds the line search.
	maxHalvings = 12
	// sufficientGain is Armijo's condition: a whole step must gain this share of the sum of squares, and a shorter step
	// proportionally less.
	sufficientGain = 1e-4
)

// Newton runs Newton's method from start, halving each step until it lowers the sum of squares.
// It stops early when no step does.
func Newton(ctx context.Context, system System, start []float64, s Settings) (Result, error) {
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
		lu       factors
	)
	for unfinished(r, s) {
		// Solve J·step = f. The root lies near x − step.
		r.Iterations++
		system(step, jacobian, r.X)
		before := floats.Dot(step, step)
		if !lu.factorize(jacobian) {
			break
		}
		lu.solve(step)

		// Halve the step until it gains enough.
		length := min(1, longestMove/largest(step))
		gained := false
		for range maxHalvings {
			if err := ctx.Err(); err != nil {
				return r, err
			}
			floats.AddScaledTo(trial, r.X, -length, step)
			system(f, nil, trial)
			gained = floats.Dot(f, f) < (1-sufficientGain*length)*before
			if gained {
				break
			}
			length /= 2
		}
		if !gained {
			break
		}
		copy(r.X, trial)
		record(&r, f, s)
	}
	return r, ctx.Err()
}
