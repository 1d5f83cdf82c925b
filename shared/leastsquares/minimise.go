package leastsquares

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/mergerlab/mergerlab/shared/progress"
)

// Residuals returns r and its Jacobian, as a column for each unknown. An error that wraps [ErrUndefined]
// rejects the point, and any other error ends the search.
type Residuals func(ctx context.Context, x []float64) (r []float64, jacobian [][]float64, err error)

// ErrUndefined marks a point that has no residuals.
var ErrUndefined = errors.New("undefined")

// Settings bound a search.
type Settings struct {
	// Tolerance bounds Result.Distance.
	Tolerance     float64
	MaxIterations int
}

// Result is where a search ended.
type Result struct {
	X            []float64
	SumOfSquares float64
	// Distance is the square root of what a last Newton step would gain.
	Distance float64
	// Converged says that Distance is within the tolerance, at a point that is no saddle.
	Converged               bool
	Iterations, Evaluations int
}

// The damping is added to each curvature of the scaled Hessian, whose diagonal is at most about 1.
const (
	firstDamping = 1e-3
	// exactDamping is the damping after finite differences, when the model deserves more trust.
	exactDamping = 1e-6
	// After a rejected step the damping grows from at least leastDamping. At mostDamping the search has stalled.
	leastDamping = 1e-9
	mostDamping  = 1e12
	// fastestEasing is the smallest factor by which a good step multiplies the damping.
	fastestEasing = 0.1
)

const (
	// maxStalls bounds how often a search takes finite differences.
	maxStalls = 5
	// roundingNoise is the relative change in the sum of squares below which rounding may hide a gain.
	roundingNoise = 1e-9
)

// search is the state of one call of [Minimise].
type search struct {
	Result
	residuals Residuals
	at        *point
	// scale holds the greatest length that each column of the Jacobian has had. It frees the steps from the units of
	// the unknowns.
	scale []float64
	// correction estimates Σ rᵢ·∇²rᵢ, and useCorrection says whether the next step relies on that estimate.
	correction    *mat.SymDense
	useCorrection bool
	damping       float64
}

// Minimise searches from start for a local minimum of the sum of squared residuals. It needs at least one unknown.
// If the start is undefined, it returns that error.
func Minimise(ctx context.Context, residuals Residuals, start []float64, settings Settings) (Result, error) {
	s := &search{
		residuals:  residuals,
		scale:      make([]float64, len(start)),
		correction: mat.NewSymDense(len(start), nil),
		damping:    firstDamping,
	}
	var err error
	s.at, err = s.evaluate(ctx, slices.Clone(start))
	if err != nil {
		return s.Result, err
	}

	// exact says that the correction comes from finite differences at the current point.
	exact := false
	stalls := 0
	for {
		progress.Report(ctx, "iterations", s.Iterations, settings.MaxIterations)
		s.X = s.at.x
		s.SumOfSquares = s.at.sumOfSquares
		for j := range s.scale {
			s.scale[j] = max(s.scale[j], math.Sqrt(s.at.gram.At(j, j)))
		}

		// A learnt correction may guide a step, but only an exact one may decide convergence.
		model := s.model(exact)
		s.Distance = model.distance()
		s.Converged = s.Distance <= settings.Tolerance && model.isMinimum(exact)
		if s.Converged || s.Iterations >= settings.MaxIterations {
			return s.Result, nil
		}
		if s.useCorrection && !exact {
			model = s.model(true)
		}

		// Take a step, unless an inexact model promises next to nothing.
		if exact || model.distance() > settings.Tolerance/100 {
			moved, err := s.step(ctx, model)
			if err != nil {
				return s.Result, err
			}
			if moved {
				s.Iterations++
				exact = false
				continue
			}
		}

		// The search has stalled. Only the exact Hessian can tell a minimum from a saddle or a poor model.
		stalls++
		if exact || stalls > maxStalls {
			return s.Result, nil
		}
		exact, err = s.differenceCorrection(ctx)
		if !exact {
			return s.Result, err
		}
	}
}

// step raises the damping ever faster until a step gains, and reports whether any step did.
func (s *search) step(ctx context.Context, model quadratic) (bool, error) {
	growth := 2.0
	for s.damping < mostDamping {
		moved, err := s.try(ctx, model.step(s.damping, s.at.sumOfSquares))
		if moved || err != nil {
			return moved, err
		}
		s.damping = max(s.damping, leastDamping) * growth
		growth *= 2
	}
	return false, nil
}

// try makes a change in x if the change lowers the sum of squares, and reports whether it does.
func (s *search) try(ctx context.Context, change []float64) (bool, error) {
	x := floats.AddTo(make([]float64, len(change)), s.at.x, change)
	next, err := s.evaluate(ctx, x)
	if onlyUndefined(ctx, err) {
		return false, nil
	}
	if err != nil {
		return false, err
	}

	// The model predicts plainGain from JᵀJ alone, and the correction takes correctionCost from that.
	step := mat.NewVecDense(len(change), change)
	plainGain := -2*floats.Dot(s.at.gradient, change) - mat.Inner(step, s.at.gram, step)
	correctionCost := mat.Inner(step, s.correction, step)
	predicted := plainGain
	if s.useCorrection {
		predicted -= correctionCost
	}

	gain := s.at.sumOfSquares - next.sumOfSquares
	noise := roundingNoise * (1 + s.at.sumOfSquares)
	if math.Abs(gain) < noise && predicted < noise {
		// Close to the minimum the gain is lost in rounding, so the slopes at the two ends judge the step.
		gain = -floats.Dot(s.at.gradient, change) - floats.Dot(next.gradient, change)
	}
	if gain <= 0 {
		return false, nil
	}

	// The quality runs from −1 for no gain, which doubles the damping, to 1 for all of the predicted gain.
	quality := 2*min(gain/math.Abs(predicted), 1) - 1
	s.damping *= max(fastestEasing, 1-quality*quality*quality)
	s.useCorrection = math.Abs(gain-plainGain+correctionCost) < math.Abs(gain-plainGain)
	s.learnCorrection(next, step)
	s.at = next
	return true, nil
}
