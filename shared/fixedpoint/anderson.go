package fixedpoint

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

const (
	// memory is the number of past steps that an extrapolation combines.
	memory = 6
	// leastNovelty is the share of a change's length that must be new for the change to join the older changes.
	leastNovelty = 1e-4
)

// Solve iterates g, which writes its value at x to dst, from start, with Anderson acceleration.
// Each step extrapolates from the last few. An extrapolated point is kept only if its residual is
// the smallest seen so far; otherwise the plain step x ← g(x) is taken. Solve ends at the point with
// the smallest residual.
func Solve(ctx context.Context, g func(dst, x []float64), start []float64, s Settings) (Result, error) {
	n := len(start)
	result := Result{X: slices.Clone(start), Residual: math.Inf(1)}
	x := slices.Clone(start)
	// value is g(x), and gap is g(x) − x. One allocation holds both, and both of the step before.
	work := make([]float64, 4*n)
	value, gap := work[:n], work[n:2*n]
	lastValue, lastGap := work[2*n:3*n], work[3*n:]
	past := newHistory(n)
	extrapolated := false
	for ; ; result.Iterations++ {
		if err := ctx.Err(); err != nil {
			return result, err
		}

		// Evaluate the map, and keep the best point so far.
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

		// A failed extrapolation gives way to the plain step. A plain step out of the domain ends the search.
		if extrapolated && !improved {
			copy(x, lastValue)
			past.size = 0
			extrapolated = false
			continue
		}
		if math.IsNaN(residual) || math.IsInf(residual, 0) {
			return result, nil
		}

		// Take the plain step, and extrapolate from there while the residual falls.
		if result.Iterations > 0 {
			past.add(gap, lastGap, value, lastValue)
		}
		copy(x, value)
		extrapolated = improved && past.size > 0
		if extrapolated {
			past.extrapolate(x, gap)
		}
		value, lastValue = lastValue, value
		gap, lastGap = lastGap, gap
	}
}

// history holds an orthonormal basis of the recent changes in g(x) − x, and the same combinations
// of the changes in g(x). It starts again when full.
type history struct {
	gapChanges, valueChanges [memory][]float64
	size                     int
}

func newHistory(n int) *history {
	h := new(history)
	work := make([]float64, 2*memory*n)
	for k := range memory {
		h.gapChanges[k] = work[:n]
		h.valueChanges[k] = work[n : 2*n]
		work = work[2*n:]
	}
	return h
}

// add records the changes over one step, less what the older changes already span.
func (h *history) add(gap, lastGap, value, lastValue []float64) {
	if h.size == memory {
		h.size = 0
	}
	gapChange := floats.SubTo(h.gapChanges[h.size], gap, lastGap)
	valueChange := floats.SubTo(h.valueChanges[h.size], value, lastValue)
	length := math.Sqrt(floats.Dot(gapChange, gapChange))
	for k := range h.size {
		overlap := floats.Dot(h.gapChanges[k], gapChange)
		floats.AddScaled(gapChange, -overlap, h.gapChanges[k])
		floats.AddScaled(valueChange, -overlap, h.valueChanges[k])
	}
	remainder := math.Sqrt(floats.Dot(gapChange, gapChange))
	if remainder <= leastNovelty*length {
		// The older changes span the new change and are staler, so the history starts again from the new change.
		if h.size > 0 {
			h.size = 0
			h.add(gap, lastGap, value, lastValue)
		}
		return
	}
	floats.Scale(1/remainder, gapChange)
	floats.Scale(1/remainder, valueChange)
	h.size++
}

// extrapolate moves x by the combination of past changes that best cancels gap.
func (h *history) extrapolate(x, gap []float64) {
	for k := range h.size {
		weight := floats.Dot(h.gapChanges[k], gap)
		floats.AddScaled(x, -weight, h.valueChanges[k])
	}
}
