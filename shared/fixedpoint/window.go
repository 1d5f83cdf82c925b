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
	// patience is the steps that [Slide] goes on for without a new smallest residual.
	patience = 40
	// piece is the elements that one core combines at a time. They fit its cache.
	piece = 4096
)

// Slide is [Solve] for long vectors and maps that contract slowly. It extrapolates at every step, from
// a window of the latest ones, and so lets the residual rise for a while. It gives up when the
// residual stops falling. Its own arithmetic uses every core.
func Slide(ctx context.Context, g func(dst, x []float64), start []float64, s Settings) (Result, error) {
	n := len(start)
	result := Result{X: slices.Clone(start), Residual: math.Inf(1)}
	w := &window{x: slices.Clone(start), value: make([]float64, n), sums: make([]pieceSums, (n+piece-1)/piece)}
	ctx = progress.WithListener(ctx, nil)
	for improvedAt := 0; ; result.Iterations++ {
		g(w.value, w.x)
		sums := w.record(ctx, result.Iterations)
		if err := ctx.Err(); err != nil {
			return result, err
		}
		var keep []float64
		if sums.residual < result.Residual {
			keep, improvedAt, result.Residual = result.X, result.Iterations, sums.residual
		}
		result.Converged = result.Residual <= s.Tolerance
		w.extrapolate(ctx, w.weights(result.Iterations, sums), keep)
		if result.Converged || result.Iterations >= min(s.MaxIterations, improvedAt+patience) || !(sums.residual < math.Inf(1)) {
			return result, ctx.Err()
		}
	}
}

// window holds the latest changes in g(x) − x and in g(x). Step k overwrites slot k mod memory.
type window struct {
	x, value, lastGap, lastValue []float64
	gaps, values                 [][]float64
	// gram holds the inner products of gaps.
	gram [memory][memory]float64
	sums []pieceSums
}

// pieceSums holds a residual, and the inner products of the window's gaps with the newest of them and
// with g(x) − x.
type pieceSums struct {
	residual         float64
	newest, withStep [memory]float64
}

func (w *window) eachPiece(ctx context.Context, work func(k, from, to int)) {
	// The caller looks at ctx.
	_ = parallel.For(ctx, "", len(w.sums), func(_ context.Context, k int) error {
		work(k, k*piece, min((k+1)*piece, len(w.x)))
		return nil
	})
}

// record adds an iteration to the window.
func (w *window) record(ctx context.Context, iteration int) (total pieceSums) {
	n, slot := len(w.x), (iteration+memory-1)%memory
	if iteration == 0 {
		w.lastGap, w.lastValue = make([]float64, n), make([]float64, n)
	} else if iteration <= memory {
		w.gaps, w.values = append(w.gaps, make([]float64, n)), append(w.values, make([]float64, n))
	}
	w.eachPiece(ctx, func(k, from, to int) {
		sums, x, value, gap := &w.sums[k], w.x[from:to], w.value[from:to], w.lastGap[from:to]
		var newest []float64
		if iteration > 0 {
			newest = floats.ScaleTo(w.gaps[slot][from:to], -1, gap)
			floats.SubTo(w.values[slot][from:to], value, w.lastValue[from:to])
		}
		copy(w.lastValue[from:to], value)
		sums.residual = 0
		for _, step := range floats.SubTo(gap, value, x) {
			sums.residual = max(sums.residual, math.Abs(step))
		}
		if iteration > 0 {
			floats.Add(newest, gap)
		}
		for j, older := range w.gaps {
			sums.newest[j], sums.withStep[j] = floats.Dot(older[from:to], newest), floats.Dot(older[from:to], gap)
		}
	})
	for _, sums := range w.sums {
		total.residual = max(total.residual, sums.residual)
		floats.Add(total.newest[:], sums.newest[:])
		floats.Add(total.withStep[:], sums.withStep[:])
	}
	return total
}

// weights returns the combination of the window's gaps that best cancels g(x) − x, by the normal
// equations with a slight ridge. It is nil if they are singular.
func (w *window) weights(iteration int, sums pieceSums) []float64 {
	n, slot := len(w.gaps), (iteration+memory-1)%memory
	if n == 0 {
		return nil
	}
	for j := range n {
		w.gram[slot][j], w.gram[j][slot] = sums.newest[j], sums.newest[j]
	}
	scaled, target, scale := mat.NewSymDense(n, nil), make([]float64, n), make([]float64, n)
	for j := range n {
		scale[j] = 1 / math.Sqrt(w.gram[j][j])
		for k := range j {
			scaled.SetSym(j, k, w.gram[j][k]*scale[j]*scale[k])
		}
		scaled.SetSym(j, j, 1+1e-10)
		target[j] = sums.withStep[j] * scale[j]
	}
	var (
		factors  mat.Cholesky
		solution = mat.NewVecDense(n, target)
	)
	if !(floats.Max(scale) < math.Inf(1)) || !factors.Factorize(scaled) || factors.SolveVecTo(solution, solution) != nil {
		return nil
	}
	return floats.MulTo(target, target, scale)
}

// extrapolate moves x to the next point, after copying it to keep unless that is nil.
func (w *window) extrapolate(ctx context.Context, weights, keep []float64) {
	w.eachPiece(ctx, func(_, from, to int) {
		x := w.x[from:to]
		if keep != nil {
			copy(keep[from:to], x)
		}
		copy(x, w.value[from:to])
		for j, weight := range weights {
			floats.AddScaled(x, -weight, w.values[j][from:to])
		}
	})
}
