package fixedpoint

import (
	"context"
	"math"
	"slices"
)

// Relax iterates g like [Solve], but damped where [Solve] accelerates: each element moves by its own
// fraction of g(x) − x, which is halved when that element overshoots and grows while it does not.
// No element moves by more than longest in a step.
//
// It is slower than [Solve], but settles iterations that cycle. It moves away from fixed points
// that the flow dx/dt = g(x) − x leaves, so it also serves to find the stable ones.
func Relax(ctx context.Context, g func(dst, x []float64), start []float64, longest float64, s Settings) (Result, error) {
	const (
		shrink, grow = 0.5, 1.2
		// A fraction above 1 hurries an element that creeps.
		largestFraction = 1e4
	)
	n := len(start)
	result := Result{X: slices.Clone(start), Residual: math.Inf(1)}
	x, value, last, fraction := slices.Clone(start), make([]float64, n), make([]float64, n), slices.Repeat([]float64{0.5}, n)
	for ; ctx.Err() == nil; result.Iterations++ {
		g(value, x)
		residual := 0.0
		for i := range x {
			residual = max(residual, math.Abs(value[i]-x[i]))
		}
		if math.IsNaN(residual) || math.IsInf(residual, 0) {
			break
		}
		copy(result.X, x)
		result.Residual, result.Converged = residual, residual <= s.Tolerance
		if result.Converged || result.Iterations >= s.MaxIterations {
			break
		}
		for i := range x {
			gap := value[i] - x[i]
			if gap*last[i] < 0 {
				fraction[i] *= shrink
			} else if gap*last[i] > 0 {
				fraction[i] *= grow
			}
			fraction[i] = min(fraction[i], largestFraction, longest/math.Abs(gap))
			x[i], last[i] = x[i]+fraction[i]*gap, gap
		}
	}
	return result, ctx.Err()
}
