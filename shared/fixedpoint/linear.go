package fixedpoint

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

const (
	// cycleLength is the most Krylov vectors that [Linear] combines before it restarts.
	cycleLength = 60
	// A cycle that leaves stalledRatio of the gap's length, or more, has reached the limit of rounding.
	stalledRatio = 0.999
	// leastPivot is the pivot below which I − A annuls a direction, so that only rounding is left to fit along it.
	leastPivot = 1e-13
)

// Linear solves x = b + A·x by restarted GMRES, where apply writes A·x. It needs far fewer products
// than plain iteration when a few eigenvalues of A are near 1, and stops early at the limit of
// rounding.
//
// A nil b is zero. If A is then the transition of a Markov chain, the result is the long-run average
// of the distributions that follow start.
func Linear(ctx context.Context, apply func(dst, x []float64), b, start []float64, s Settings) (Result, error) {
	r := Result{X: slices.Clone(start)}
	gap := make([]float64, len(start))
	var space krylov
	previousLength := math.Inf(1)
	for {
		// Measure the gap b + A·x − x afresh.
		apply(gap, r.X)
		floats.Sub(gap, r.X)
		if b != nil {
			floats.Add(gap, b)
		}
		length := floats.Norm(gap, 2)
		r.Residual = floats.Norm(gap, math.Inf(1))
		r.Converged = r.Residual <= s.Tolerance
		stalled := !(length < stalledRatio*previousLength)
		if r.Converged || stalled || r.Iterations >= s.MaxIterations || ctx.Err() != nil {
			return r, ctx.Err()
		}
		previousLength = length

		// Grow a space from the gap, and move x to the best point that the space offers.
		space.restart(gap, length)
		for space.size() < cycleLength && space.gapLeft() > s.Tolerance/2 {
			if r.Iterations >= s.MaxIterations || ctx.Err() != nil {
				break
			}
			r.Iterations++
			if !space.extend(apply) {
				break
			}
		}
		space.addSolution(r.X)
	}
}

// krylov is the space that the powers of I − A span from a gap, with the least-squares problem of closing the gap
// within that space. Givens rotations keep the problem triangular.
type krylov struct {
	// basis is orthonormal. A vector is allocated when it is first needed, and serves every later cycle.
	basis [cycleLength + 1][]float64
	// columns holds the triangular matrix, and target its right-hand side.
	columns [][]float64
	target  [cycleLength + 1]float64
	// cos and sin hold the rotations.
	cos, sin [cycleLength]float64
}

// restart empties the space. It scales the gap to length 1 and keeps it as the first vector of the basis.
func (space *krylov) restart(gap []float64, length float64) {
	floats.Scale(1/length, gap)
	space.basis[0] = gap
	space.columns = space.columns[:0]
	space.target[0] = length
}

func (space *krylov) size() int { return len(space.columns) }

// gapLeft returns the length of the gap at the best point of the space.
func (space *krylov) gapLeft() float64 { return math.Abs(space.target[space.size()]) }

// extend spends one product with A on a further dimension, and reports whether that dimension is of any use.
func (space *krylov) extend(apply func(dst, x []float64)) bool {
	k := space.size()
	if space.basis[k+1] == nil {
		space.basis[k+1] = make([]float64, len(space.basis[0]))
	}

	// Multiply the last vector by I − A, and take out what the basis spans.
	next := space.basis[k+1]
	apply(next, space.basis[k])
	floats.SubTo(next, space.basis[k], next)
	column := make([]float64, k+1)
	for j := range column {
		column[j] = floats.Dot(next, space.basis[j])
		floats.AddScaled(next, -column[j], space.basis[j])
	}
	remainder := math.Sqrt(floats.Dot(next, next))

	// Apply the earlier rotations to the new column.
	for j := range k {
		upper, lower := column[j], column[j+1]
		column[j] = space.cos[j]*upper + space.sin[j]*lower
		column[j+1] = space.cos[j]*lower - space.sin[j]*upper
	}

	// One more rotation folds the remainder, which lies below the diagonal, into the pivot.
	pivot := math.Hypot(column[k], remainder)
	if !(pivot > leastPivot) {
		return false
	}
	space.cos[k] = column[k] / pivot
	space.sin[k] = remainder / pivot
	column[k] = pivot
	space.target[k+1] = -space.sin[k] * space.target[k]
	space.target[k] *= space.cos[k]
	space.columns = append(space.columns, column)
	if remainder > 0 {
		floats.Scale(1/remainder, next)
	}
	return true
}

// addSolution solves the triangular problem by back substitution, and adds that combination of the basis to x.
func (space *krylov) addSolution(x []float64) {
	for k, column := range slices.Backward(space.columns) {
		weight := space.target[k] / column[k]
		floats.AddScaled(space.target[:k], -weight, column[:k])
		floats.AddScaled(x, weight, space.basis[k])
	}
}
