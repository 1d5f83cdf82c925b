package estimate

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/mergerlab/mergerlab/shared/progress"
)

// This file maximises a likelihood by Fisher's scoring, with Levenberg and Marquardt's damping.
//
// The searches in shared/leastsquares and shared/roots damp their steps too, but both need a vector of residuals and its
// Jacobian, and neither has bounds. This search takes a log-likelihood with its score and information, adds a normal
// prior, and keeps each parameter within a range, where it can hold the parameter at an end.

// Tolerance bounds the distance left to a maximum, in about standard errors.
const Tolerance = 1e-3

const (
	maxIterations = 300

	// The damping starts at firstDamping. It is multiplied by dampingRise after a step that fails, and divided by
	// dampingFall after a step that succeeds. The search gives up above mostDamping.
	firstDamping = 1e-4
	dampingRise  = 8
	dampingFall  = 10
	mostDamping  = 1e8
	// leastDamping keeps the step finite in a parameter that the data do not determine.
	leastDamping = 1e-10

	// leastGain is the part of the gain promised by its slope that a step must reach. A step that gains less has overshot.
	leastGain = 0.2
)

// ErrImpossible means that the histories have no probability at the starting values.
var ErrImpossible = errors.New("the histories are as good as impossible at the starting values")

// Search says how a maximisation ended.
type Search struct {
	LogLikelihood float64
	// Distance is the length of a last step, in about standard errors.
	Distance   float64
	Iterations int
	Converged  bool
}

// objective is a log-likelihood, less ½·Σ precision·x², over a box. That difference is called its height.
type objective struct {
	// phase names the search in reports of progress.
	phase                   string
	evaluate                evaluator
	precision, lower, upper []float64
}

// summit is where a search ended. Its information includes the prior's precision.
type summit struct {
	Search
	*evaluation
	x []float64
	// free lists the parameters that no bound holds.
	free []int
	// uncorrected says that no maximum was found with the simulation's noise taken out.
	uncorrected bool
}

// flat counts the parameters in which the likelihood does not curve down.
func (s *summit) flat() int {
	_, undetermined := invert(s.information, s.free)
	return len(undetermined)
}

// at returns the likelihood at x, and the objective's height there.
func (o *objective) at(ctx context.Context, x []float64, parameters int) (e *evaluation, height float64, err error) {
	e, err = o.evaluate(ctx, x, parameters)
	if err != nil {
		return nil, 0, err
	}
	height = e.logLikelihood
	for k, precision := range o.precision {
		height -= precision * x[k] * x[k] / 2
	}
	return e, height, nil
}

// maximise climbs from start until it converges, runs out of iterations or finds no step that gains.
func (o *objective) maximise(ctx context.Context, start []float64) (*summit, error) {
	s := &summit{x: slices.Clone(start)}
	damping := firstDamping
	for {
		e, height, err := o.at(ctx, s.x, len(s.x))
		if err != nil {
			return nil, err
		}
		if math.IsInf(height, 0) || math.IsNaN(height) {
			return nil, ErrImpossible
		}
		progress.Report(ctx, o.phase, s.Iterations, maxIterations)

		// The prior adds to the gradient and to the information.
		gradient := e.gradient()
		for k, precision := range o.precision {
			gradient[k] -= precision * s.x[k]
			e.information.SetSym(k, k, e.information.At(k, k)+precision)
		}
		s.evaluation = e
		s.LogLikelihood = e.logLikelihood
		s.free = o.freeParameters(s.x, gradient)

		// The distance left is the length of an undamped step, measured by the information.
		fullStep := step(e.information, gradient, s.free, leastDamping)
		s.Distance = math.Sqrt(floats.Dot(gradient, fullStep))
		s.Converged = s.Distance <= Tolerance
		if s.Converged || s.Iterations == maxIterations {
			return s, nil
		}

		next, used, err := o.climb(ctx, s, height, gradient, damping)
		if err != nil {
			return nil, err
		}
		if next == nil {
			return s, nil
		}
		s.x = next
		s.Iterations++
		damping = max(used/dampingFall, leastDamping)
	}
}

// freeParameters lists the parameters that are within their bounds, or whose gradient points back into the box.
func (o *objective) freeParameters(x, gradient []float64) []int {
	var free []int
	for k, slope := range gradient {
		hasRoom := o.lower[k] < o.upper[k]
		clearOfLower := x[k] > o.lower[k] || slope > 0
		clearOfUpper := x[k] < o.upper[k] || slope < 0
		if hasRoom && clearOfLower && clearOfUpper {
			free = append(free, k)
		}
	}
	return free
}

// climb raises the damping until a step from s, which has the given height and gradient, gains enough. It returns the
// step's end and the damping that it used, or nil if no step does.
func (o *objective) climb(ctx context.Context, s *summit, height float64, gradient []float64, damping float64) ([]float64, float64, error) {
	change := make([]float64, len(s.x))
	for ; damping <= mostDamping; damping *= dampingRise {
		next := step(s.information, gradient, s.free, damping)
		for k := range next {
			next[k] = clamp(s.x[k]+next[k], o.lower[k], o.upper[k])
		}
		_, nextHeight, err := o.at(ctx, next, withoutSlopes)
		if err != nil {
			return nil, 0, err
		}
		floats.SubTo(change, next, s.x)
		promised := floats.Dot(gradient, change)
		rises := nextHeight > height && !math.IsInf(nextHeight, 0)
		if rises && nextHeight-height > leastGain*promised {
			return next, damping, nil
		}
	}
	return nil, 0, nil
}

// step solves (H + damping·diag H)·d = gradient in the free parameters, where H is the information. The step is NaN if
// H is not finite.
func step(information *mat.SymDense, gradient []float64, free []int, damping float64) []float64 {
	d := make([]float64, len(gradient))
	if len(free) == 0 {
		return d
	}

	// The equations are scaled so that the diagonal of H is 1.
	scaled, scale := correlation(information, free)
	right := make([]float64, len(free))
	for i, k := range free {
		scaled.SetSym(i, i, 1+damping)
		right[i] = gradient[k] * scale[i]
	}
	if err := solveInPlace(scaled, right); err != nil {
		floats.AddConst(math.NaN(), right)
	}
	for i, k := range free {
		d[k] = right[i] * scale[i]
	}
	return d
}

// solveInPlace replaces b by the solution of a·x = b, for a positive definite matrix.
func solveInPlace(a *mat.SymDense, b []float64) error {
	var factor mat.Cholesky
	if ok := factor.Factorize(a); !ok {
		return mat.ErrNotPSD
	}
	x := mat.NewVecDense(len(b), b)
	return factor.SolveVecTo(x, x)
}
