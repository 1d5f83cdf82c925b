package fixedpoint

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/mergerlab/mergerlab/shared/parallel"
	"github.com/mergerlab/mergerlab/shared/progress"
)

const (
	// patience is the number of steps for which [Slide] goes on without a new smallest residual.
	patience = 40
	// pieceLength is the number of elements that one core combines at a time. They fit its cache.
	pieceLength = 4096
	// ridge is added to the unit diagonal of the normal equations, since successive changes are nearly collinear.
	ridge = 1e-10
)

// Slide is [Solve] for long vectors and maps that contract slowly. It extrapolates at every step, from
// a window of the latest steps, and so lets the residual rise for a while. It gives up when the
// residual stops falling. Its own arithmetic uses every core.
func Slide(ctx context.Context, g func(dst, x []float64), start []float64, s Settings) (Result, error) {
	result := Result{X: slices.Clone(start), Residual: math.Inf(1)}
	w := newWindow(start)
	ctx = progress.WithListener(ctx, nil)
	improvedAt := 0
	for ; ; result.Iterations++ {
		g(w.value, w.x)
		sums := w.record(ctx, result.Iterations)
		if err := ctx.Err(); err != nil {
			return result, err
		}

		// The pass that extrapolates also copies the best point so far into the result.
		var keep []float64
		if sums.residual < result.Residual {
			keep = result.X
			result.Residual = sums.residual
			improvedAt = result.Iterations
		}
		weights := w.weights(result.Iterations, sums)
		w.extrapolate(ctx, weights, keep)

		result.Converged = result.Residual <= s.Tolerance
		exhausted := result.Iterations >= min(s.MaxIterations, improvedAt+patience)
		undefined := !(sums.residual < math.Inf(1))
		if result.Converged || exhausted || undefined {
			return result, ctx.Err()
		}
	}
}

// window holds the latest changes in the value g(x) and in the gap g(x) − x.
type window struct {
	x, value                 []float64
	lastGap, lastValue       []float64
	gapChanges, valueChanges [][]float64
	// gram holds the inner products of the changes in the gap.
	gram [memory][memory]float64
	// sums has an entry for each piece. Adding them up in order makes the total the same on any number of cores.
	sums []pieceSums
}

// pieceSums holds a residual, and the inner products of each change in the gap with the newest change and with the gap.
type pieceSums struct {
	residual            float64
	withNewest, withGap [memory]float64
}

func newWindow(start []float64) *window {
	n := len(start)
	pieces := (n + pieceLength - 1) / pieceLength
	return &window{
		x:         slices.Clone(start),
		value:     make([]float64, n),
		lastGap:   make([]float64, n),
		lastValue: make([]float64, n),
		sums:      make([]pieceSums, pieces),
	}
}

// slotOf returns where the window keeps the changes that led to an iteration. Iteration 1 has the first changes.
func slotOf(iteration int) int {
	return (iteration + memory - 1) % memory
}

// eachPiece calls work in parallel for each piece k, which holds the elements in [from, to).
func (w *window) eachPiece(ctx context.Context, work func(k, from, to int)) {
	// The only error is cancellation, which Slide reads from ctx.
	_ = parallel.For(ctx, "", len(w.sums), func(_ context.Context, k int) error {
		from := k * pieceLength
		work(k, from, min(from+pieceLength, len(w.x)))
		return nil
	})
}

// record adds an iteration to the window, in place of the oldest iteration once the window is full.
func (w *window) record(ctx context.Context, iteration int) pieceSums {
	if iteration > 0 && iteration <= memory {
		w.gapChanges = append(w.gapChanges, make([]float64, len(w.x)))
		w.valueChanges = append(w.valueChanges, make([]float64, len(w.x)))
	}
	w.eachPiece(ctx, func(k, from, to int) {
		w.recordPiece(&w.sums[k], iteration, from, to)
	})

	var total pieceSums
	for _, sums := range w.sums {
		total.residual = max(total.residual, sums.residual)
		floats.Add(total.withNewest[:], sums.withNewest[:])
		floats.Add(total.withGap[:], sums.withGap[:])
	}
	return total
}

// recordPiece does the work of record for the elements in [from, to).
func (w *window) recordPiece(sums *pieceSums, iteration, from, to int) {
	value := w.value[from:to]
	gap := w.lastGap[from:to]

	// The newest change in the gap starts as minus the last gap, which is about to be overwritten.
	var newest []float64
	if iteration > 0 {
		slot := slotOf(iteration)
		newest = floats.ScaleTo(w.gapChanges[slot][from:to], -1, gap)
		floats.SubTo(w.valueChanges[slot][from:to], value, w.lastValue[from:to])
	}
	copy(w.lastValue[from:to], value)
	floats.SubTo(gap, value, w.x[from:to])
	if iteration > 0 {
		floats.Add(newest, gap)
	}

	sums.residual = 0
	for _, element := range gap {
		sums.residual = max(sums.residual, math.Abs(element))
	}
	for j, change := range w.gapChanges {
		sums.withNewest[j] = floats.Dot(change[from:to], newest)
		sums.withGap[j] = floats.Dot(change[from:to], gap)
	}
}

// weights returns the combination of the changes in the gap that best cancels the gap, by the normal
// equations with a slight ridge. The combination is nil if the equations are singular.
func (w *window) weights(iteration int, sums pieceSums) []float64 {
	n := len(w.gapChanges)
	if n == 0 {
		return nil
	}
	slot := slotOf(iteration)
	for j := range n {
		w.gram[slot][j] = sums.withNewest[j]
		w.gram[j][slot] = sums.withNewest[j]
	}

	// Scale every change to length 1. A change of length 0 cannot be scaled.
	scaled := mat.NewSymDense(n, nil)
	target := make([]float64, n)
	scale := make([]float64, n)
	for j := range n {
		scale[j] = 1 / math.Sqrt(w.gram[j][j])
		for k := range j {
			scaled.SetSym(j, k, w.gram[j][k]*scale[j]*scale[k])
		}
		scaled.SetSym(j, j, 1+ridge)
		target[j] = sums.withGap[j] * scale[j]
	}
	if !(floats.Max(scale) < math.Inf(1)) {
		return nil
	}

	// Solve in place, and undo the scaling.
	var factors mat.Cholesky
	if !factors.Factorize(scaled) {
		return nil
	}
	solution := mat.NewVecDense(n, target)
	if err := factors.SolveVecTo(solution, solution); err != nil {
		return nil
	}
	return floats.MulTo(target, target, scale)
}

// extrapolate moves x to the next point. It first copies x to keep, unless keep is nil.
func (w *window) extrapolate(ctx context.Context, weights, keep []float64) {
	w.eachPiece(ctx, func(_, from, to int) {
		x := w.x[from:to]
		if keep != nil {
			copy(keep[from:to], x)
		}
		copy(x, w.value[from:to])
		for j, weight := range weights {
			floats.AddScaled(x, -weight, w.valueChanges[j][from:to])
		}
	})
}
