package fixedpoint

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// restart is the most Krylov vectors that [Linear] keeps.
const restart = 60

// Linear solves x = b + A·x by restarted GMRES, where apply writes A·x. It needs far fewer products
// than plain iteration when a few eigenvalues of A are near 1, and stops early at the limit of
// rounding.
//
// A nil b is zero. If A is then the transition of a Markov chain, the result is the long-run average
// of the distributions that follow start.
func Linear(ctx context.Context, apply func(dst, x []float64), b, start []float64, s Settings) (Result, error) {
	n := len(start)
	r := Result{X: slices.Clone(start)}
	var basis [restart + 1][]float64
	basis[0] = make([]float64, n)
	for previous := math.Inf(1); ; {
		gap := basis[0]
		apply(gap, r.X)
		if floats.Sub(gap, r.X); b != nil {
			floats.Add(gap, b)
		}
		length := floats.Norm(gap, 2)
		r.Residual = floats.Norm(gap, math.Inf(1))
		r.Converged = r.Residual <= s.Tolerance
		if r.Converged || !(length < 0.999*previous) || r.Iterations >= s.MaxIterations || ctx.Err() != nil {
			return r, ctx.Err()
		}
		previous = length
		floats.Scale(1/length, gap)

		// Givens rotations keep the projected matrix triangular, with right-hand side target.
		var (
			columns  [][]float64
			cos, sin [restart]float64
			target   = [restart + 1]float64{length}
		)
		for k := 0; k < restart && math.Abs(target[k]) > s.Tolerance/2 && r.Iterations < s.MaxIterations && ctx.Err() == nil; k++ {
			if basis[k+1] == nil {
				basis[k+1] = make([]float64, n)
			}
			r.Iterations++
			next, column := basis[k+1], make([]float64, k+1)
			apply(next, basis[k])
			floats.SubTo(next, basis[k], next)
			for j := range column {
				column[j] = floats.Dot(next, basis[j])
				floats.AddScaled(next, -column[j], basis[j])
			}
			rest := math.Sqrt(floats.Dot(next, next))
			for j := range k {
				column[j], column[j+1] = cos[j]*column[j]+sin[j]*column[j+1], cos[j]*column[j+1]-sin[j]*column[j]
			}
			pivot := math.Hypot(column[k], rest)
			if !(pivot > 1e-13) {
				break // Only rounding is left to fit, along a direction that I − A annuls.
			}
			cos[k], sin[k], column[k] = column[k]/pivot, rest/pivot, pivot
			target[k], target[k+1] = cos[k]*target[k], -sin[k]*target[k]
			if columns = append(columns, column); rest > 0 {
				floats.Scale(1/rest, next)
			}
		}
		for k, column := range slices.Backward(columns) {
			weight := target[k] / column[k]
			floats.AddScaled(target[:k], -weight, column[:k])
			floats.AddScaled(r.X, weight, basis[k])
		}
	}
}
