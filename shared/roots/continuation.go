package roots

import (
	"context"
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

// Step control. Steps are measured in arc length.
const (
	firstStep    = 0.1
	longestStep  = 1.0
	shortestStep = 1e-9
	// closeStep is the resolution to which folds and branch points are located.
	closeStep = 1e-4
	// leastCosine bounds the bend between successive tangents, at about 14 degrees.
	leastCosine = 0.97
	// After a step that needed no more than easyCorrections, the next step is twice as long.
	easyCorrections = 4
)

// Follow tracks the curve H(x, t) = 0 from the root start at t = 0 to t = 1 by pseudo-arclength
// continuation: a step along the tangent, then Newton corrections at right angles to the tangent.
//
// To keep from hopping onto another curve, it shortens any step that needs a large correction,
// bends sharply or reverses the curve's orientation.
func Follow(ctx context.Context, homotopy Homotopy, start []float64, s PathSettings) (Path, error) {
	// Points and directions hold the n unknowns, and then t at position n.
	n := len(start)
	point := append(slices.Clone(start), 0)
	alongT := make([]float64, n+1)
	alongT[n] = 1

	c := newCorrector(homotopy, n)
	if !c.linearize(point, alongT) {
		return Path{X: point[:n], Iterations: c.evaluations}, ctx.Err()
	}
	tangent := make([]float64, n+1)
	orientation := c.tangent(tangent)

	trial := make([]float64, n+1)
	trialTangent := make([]float64, n+1)
	step := firstStep
	folded := false
	for step >= shortestStep && c.evaluations < s.MaxIterations {
		underWay := point[n] >= 0 && point[n] < 1
		if !underWay || ctx.Err() != nil {
			break
		}

		// Predict along the tangent, and correct across it. The last step lands on t = 1 and corrects x alone.
		across := tangent
		landing := point[n]+step*tangent[n] >= 1
		if landing {
			step = (1 - point[n]) / tangent[n]
			across = alongT
		}
		floats.AddScaledTo(trial, point, step, tangent)
		corrections, onCurve := c.correct(ctx, trial, across, step)
		if landing {
			trial[n] = 1
		}
		if !onCurve || trial[n] > 1 {
			step /= 2
			continue
		}

		// Shorten a step that bends sharply. Approach a branch point, or a fold that ends the path, in short steps.
		trialOrientation := c.tangent(trialTangent)
		bent := floats.Dot(trialTangent, tangent) < leastCosine
		branched := trialOrientation != orientation
		turned := (trialTangent[n] > 0) != (tangent[n] > 0)
		endsHere := turned && s.StopAtFold
		if bent || ((branched || endsHere) && step > closeStep) {
			step /= 2
			continue
		}
		folded = folded || turned
		if endsHere {
			break
		}

		// Accept the step.
		copy(point, trial)
		copy(tangent, trialTangent)
		orientation = trialOrientation
		if corrections <= easyCorrections {
			step = min(2*step, longestStep)
		}
	}
	path := Path{
		X:          point[:n],
		T:          point[n],
		Folded:     folded,
		Iterations: c.evaluations,
	}
	return path, ctx.Err()
}
