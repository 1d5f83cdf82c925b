package roots

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Homotopy writes n equations H(x, t) to h, and their derivatives to the n×(n+1) jacobian, with
// those by t in the last column.
type Homotopy func(h []float64, jacobian *mat.Dense, x []float64, t float64)

// PathSettings say how far to follow a path.
type PathSettings struct {
	// MaxIterations bounds the evaluations of the homotopy.
	MaxIterations int
	// StopAtFold ends the path where t first turns back. Otherwise it is followed round the turn.
	StopAtFold bool
}

// Path is the end of a curve of roots. X solves H(X, T) = 0 to about 1e-8; polish it with [Newton].
type Path struct {
	X []float64
	// T is 1 if the path arrived.
	T float64
	// Folded reports that t turned back on the way.
	Folded     bool
	Iterations int
}

// Step control, in arc length.
const (
	firstStep    = 0.1
	longestStep  = 1.0
	shortestStep = 1e-9
	// closeStep is the resolution to which folds and branch points are located.
	closeStep = 1e-4
	// straight is the least cosine between successive tangents.
	straight = 0.97
	// settled is the size of correction at which a point counts as on the curve.
	settled     = 1e-8
	corrections = 7
)

// Follow tracks the curve H(x, t) = 0 from the root start at t = 0 to t = 1 by pseudo-arclength
// continuation: a step along the tangent, then Newton corrections at right angles to it.
//
// To keep from hopping onto another curve, it shortens any step that needs a large correction,
// bends sharply or reverses the curve's orientation.
func Follow(ctx context.Context, homotopy Homotopy, start []float64, s PathSettings) (Path, error) {
	n := len(start)
	c := newCorrector(homotopy, n)
	alongT := make([]float64, n+1)
	alongT[n] = 1
	point, trial := append(slices.Clone(start), 0), make([]float64, n+1)
	tangent, next := make([]float64, n+1), make([]float64, n+1)
	folded := false

	step := firstStep
	if !c.linearize(point, alongT) {
		step = 0
	}
	orientation := step > 0 && c.tangent(tangent)
	for point[n] < 1 && point[n] >= 0 && step >= shortestStep && c.evaluations < s.MaxIterations && ctx.Err() == nil {
		across := tangent
		landing := point[n]+step*tangent[n] >= 1
		if landing {
			step, across = (1-point[n])/tangent[n], alongT
		}
		floats.AddScaledTo(trial, point, step, tangent)
		effort := c.correct(ctx, trial, across, step)
		if landing {
			trial[n] = 1
		}
		if effort == 0 || trial[n] > 1 {
			step /= 2
			continue
		}
		facing := c.tangent(next)
		turned := (next[n] > 0) != (tangent[n] > 0)
		eventful := facing != orientation || turned && s.StopAtFold
		if floats.Dot(next, tangent) < straight || eventful && step > closeStep {
			step /= 2
			continue
		}
		folded = folded || turned
		if folded && s.StopAtFold {
			break
		}
		copy(point, trial)
		copy(tangent, next)
		orientation = facing
		if effort <= 4 {
			step = min(2*step, longestStep)
		}
	}
	return Path{X: point[:n], T: point[n], Folded: folded, Iterations: c.evaluations}, ctx.Err()
}

// corrector solves the homotopy's equations bordered by one linear constraint.
type corrector struct {
	homotopy           Homotopy
	bordered, jacobian *mat.Dense
	gap                []float64
	lu                 factors
	evaluations        int
}

func newCorrector(homotopy Homotopy, n int) *corrector {
	data := make([]float64, (n+1)*(n+1))
	return &corrector{
		homotopy: homotopy,
		bordered: mat.NewDense(n+1, n+1, data),
		jacobian: mat.NewDense(n, n+1, data[:n*(n+1)]),
		gap:      make([]float64, n+1),
	}
}

// linearize evaluates the homotopy at point and factorises its Jacobian with across as a last row.
func (c *corrector) linearize(point, across []float64) bool {
	n := len(point) - 1
	c.evaluations++
	c.homotopy(c.gap[:n], c.jacobian, point[:n], point[n])
	c.gap[n] = 0
	c.bordered.SetRow(n, across)
	return !math.IsInf(largest(c.gap), 1) && c.lu.factorize(c.bordered)
}

// correct moves point onto the curve at right angles to across. It returns the number of
// corrections, or 0 if they did not shrink fast enough for a step of this length.
func (c *corrector) correct(ctx context.Context, point, across []float64, step float64) int {
	allowed := step/4 + settled
	for effort := 1; effort <= corrections && ctx.Err() == nil && c.linearize(point, across); effort++ {
		c.lu.solve(c.gap)
		size := floats.Norm(c.gap, 2)
		if math.IsNaN(size) || size > allowed {
			break
		}
		floats.Sub(point, c.gap)
		if size <= settled {
			return effort
		}
		allowed = size / 2
	}
	return 0
}

// tangent writes the unit tangent at the last linearisation and returns the curve's orientation,
// which holds through folds and reverses at a branch point.
func (c *corrector) tangent(dst []float64) bool {
	clear(dst)
	dst[len(dst)-1] = 1
	c.lu.solve(dst)
	floats.Scale(1/floats.Norm(dst, 2), dst)
	return c.lu.positive()
}
