// Package fixedpoint solves x = g(x): by accelerated iteration in [Solve] and [Slide], by damped
// iteration in [Relax], and for an affine g in [Linear].
// Time and memory per step are linear in the length of x.
package fixedpoint

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mergerlab/mergerlab/shared/convergence"
)

// memory is the number of past steps that an extrapolation combines.
const memory = 6

// Settings bound the largest element of |g(x) − x|, and the evaluations of g after the first.
type Settings = convergence.Settings

// Result is where an iteration ended.
type Result = convergence.Result

// Solve iterates g, which writes its value at x to dst, from start, with Anderson acceleration.
// Each step extrapolates from the last few. An extrapolated point is kept only if its residual is
// the smallest seen so far; otherwise the plain step x ← g(x) is taken. It ends at the point with
// the smallest residual.
func Solve(ctx context.Context, g func(dst, x []float64), start []float64, s Settings) (Result, error) {
	n := len(start)
	result := Result{X: slices.Clone(start), Residual: math.Inf(1)}
	x := slices.Clone(start)
	work := make([]float64, 4*n)
	value, gap, lastValue, lastGap := work[:n], work[n:2*n], work[2*n:3*n], work[3*n:]
	past := newHistory(n)
	extrapolated := false
	for ; ; result.Iterations++ {
		if err := ctx.Err(); err != nil {
			return result, err
		}
		g(value, x)
		residual := 0.0
		for i := range gap {
			gap[i] = value[i] - x[i]
			residual = max(residual, math.Abs(gap[i]))
		}
		improved := residual < result.Residual
		if improved {
			copy(result.X, x)
			result.Residual = residual
		}
		result.Converged = result.Residual <= s.Tolerance
		if result.Converged || result.Iterations >= s.MaxIterations {
			return result, nil
		}
		if extrapolated && !improved {
			copy(x, lastValue)
			past.size, extrapolated = 0, false
			continue
		}
		if math.IsNaN(residual) || math.IsInf(residual, 0) {
			return result, nil
		}
		if result.Iterations > 0 {
			past.add(gap, lastGap, value, lastValue)
		}
		copy(x, value)
		if extrapolated = improved && past.size > 0; extrapolated {
			past.extrapolate(x, gap)
		}
		value, lastValue = lastValue, value
		gap, lastGap = lastGap, gap
	}
}

// history holds an orthonormal basis of the recent changes in g(x) − x, and the same combinations
// of the changes in g(x). It starts again when full.
type history struct {
	gap, value [memory][]float64
	size       int
}

func newHistory(n int) *history {
	h := new(history)
	work := make([]float64, 2*memory*n)
	for k := range memory {
		h.gap[k], h.value[k], work = work[:n], work[n:2*n], work[2*n:]
	}
	return h
}

func (h *history) add(gap, lastGap, value, lastValue []float64) {
	if h.size == memory {
		h.size = 0
	}
	dGap := floats.SubTo(h.gap[h.size], gap, lastGap)
	dValue := floats.SubTo(h.value[h.size], value, lastValue)
	length := math.Sqrt(floats.Dot(dGap, dGap))
	for k := range h.size {
		overlap := floats.Dot(h.gap[k], dGap)
		floats.AddScaled(dGap, -overlap, h.gap[k])
		floats.AddScaled(dValue, -overlap, h.value[k])
	}
	remainder := math.Sqrt(floats.Dot(dGap, dGap))
	if remainder <= 1e-4*length {
		// The older changes already span this one, and are staler.
		if h.size > 0 {
			h.size = 0
			h.add(gap, lastGap, value, lastValue)
		}
		return
	}
	floats.Scale(1/remainder, dGap)
	floats.Scale(1/remainder, dValue)
	h.size++
}

// extrapolate moves x by the combination of past changes that best cancels gap.
func (h *history) extrapolate(x, gap []float64) {
	for k := range h.size {
		floats.AddScaled(x, -floats.Dot(h.gap[k], gap), h.value[k])
	}
}
