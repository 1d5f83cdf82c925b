package roots

import (
	"context"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

const (
	// longestMove bounds the change in any unknown in one iteration.
	longestMove = 2
	// halvings bounds the line search.
	halvings = 12
)

// Newton runs Newton's method from start, halving each step until it lowers the sum of squares.
// It stops early when no step does.
func Newton(ctx context.Context, system System, start []float64, s Settings) (Result, error) {
	n := len(start)
	f, step, trial := make([]float64, n), make([]float64, n), make([]float64, n)
	r := begin(system, f, start, s)
	if !unfinished(r, s) {
		return r, ctx.Err()
	}
	jacobian := mat.NewDense(n, n, nil)
	var lu factors
	for moved := true; moved && unfinished(r, s); {
		r.Iterations++
		system(step, jacobian, r.X)
		squares := floats.Dot(step, step)
		if !lu.factorize(jacobian) {
			break
		}
		lu.solve(step)
		length := min(1, longestMove/largest(step))
		moved = false
		for range halvings {
			if err := ctx.Err(); err != nil {
				return r, err
			}
			system(f, nil, floats.AddScaledTo(trial, r.X, -length, step))
			if moved = floats.Dot(f, f) < (1-1e-4*length)*squares; moved {
				copy(r.X, trial)
				record(&r, f, s)
				break
			}
			length /= 2
		}
	}
	return r, ctx.Err()
}
