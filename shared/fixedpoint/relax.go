package fixedpoint

import (
	"context"
	"math"
	"slices"
)

// [Relax] moves each element by a fraction of its gap.
const (
	firstFraction = 0.5
	// The fraction shrinks when the gap changes its sign, and grows when the gap keeps its sign.
	fractionShrink = 0.5
	fractionGrowth = 1.2
	// A fraction above 1 hurries an element that creeps.
	largestFraction = 1e4
)

// Relax iterates g like [Solve], but damped where [Solve] accelerates: each element moves by its own
// fraction of g(x) − x, which is halved when that element overshoots and grows while it does not.
// No element moves by more than longest in a step.
//
// Relax is slower than [Solve], but settles iterations that cycle. It moves away from fixed points
// that the flow dx/dt = g(x) − x leaves, so it also serves to find the stable fixed points.
func Relax(ctx context.Context, g func(dst, x []float64), start []float64, longest float64, s Settings) (Result, error) {
	n := len(start)
	result := Result{X: slices.Clone(start), Residual: math.Inf(1)}
	x := slices.Clone(start)
	value := make([]float64, n)
	lastGap := make([]float64, n)
	fraction := slices.Repeat([]float64{firstFraction}, n)
	for ; ctx.Err() == nil; result.Iterations++ {
		// Evaluate the map. The result is the last point at which the map is finite.
		g(value, x)
		residual := 0.0
		for i := range x {
			residual = max(residual, math.Abs(value[i]-x[i]))
		}
		if math.IsNaN(residual) || math.IsInf(residual, 0) {
			break
		}
		copy(result.X, x)
		result.Residual = residual
		result.Converged = residual <= s.Tolerance
		if result.Converged || result.Iterations >= s.MaxIterations {
			break
		}

		// Adapt each element's fraction, and move the element.
		for i := range x {
			gap := value[i] - x[i]
			if gap*lastGap[i] < 0 {
				fraction[i] *= fractionShrink
			} else if gap*lastGap[i] > 0 {
				fraction[i] *= fractionGrowth
			}
			fraction[i] = min(fraction[i], largestFraction, longest/math.Abs(gap))
			x[i] += fraction[i] * gap
			lastGap[i] = gap
		}
	}
	return result, ctx.Err()
}
