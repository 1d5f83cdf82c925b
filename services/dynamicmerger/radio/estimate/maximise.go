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

const (
	// Tolerance bounds the distance left to a maximum, in about standard errors.
	Tolerance     = 1e-3
	maxIterations = 300
	// leastDamping keeps the step finite in a parameter that the data do not determine.
	leastDamping = 1e-10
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

// evaluator returns the likelihood at x, with its slopes unless parameters is 0.
type evaluator func(ctx context.Context, x []float64, parameters int) (*evaluation, error)

func newEvaluator(markets []*market, indexerAt func(x []float64, m *market) indexer) evaluator {
	return func(ctx context.Context, x []float64, parameters int) (*evaluation, error) {
		return evaluate(ctx, markets, parameters, func(m *market) indexer { return indexerAt(x, m) })
	}
}

// objective is a log-likelihood, less ½·Σ precision·x², over a box.
type objective struct {
	phase                   string
	evaluate                evaluator
	precision, lower, upper []float64
}

// summit is where a search ended.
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

func (o *objective) at(ctx context.Context, x []float64, parameters int) (e *evaluation, penalised float64, err error) {
	if e, err = o.evaluate(ctx, x, parameters); err != nil {
		return nil, 0, err
	}
	penalised = e.logLikelihood
	for k, precision := range o.precision {
		penalised -= precision * x[k] * x[k] / 2
	}
	return e, penalised, nil
}

// maximise is Fisher's scoring with Levenberg and Marquardt's damping.
func (o *objective) maximise(ctx context.Context, start []float64) (*summit, error) {
	s, damping := &summit{x: slices.Clone(start)}, 1e-4
	for ; ; s.Iterations++ {
		e, height, err := o.at(ctx, s.x, len(s.x))
		if err != nil {
			return nil, err
		}
		if math.IsInf(height, 0) || math.IsNaN(height) {
			return nil, ErrImpossible
		}
		progress.Report(ctx, o.phase, s.Iterations, maxIterations)
		gradient := e.gradient()
		for k, precision := range o.precision {
			gradient[k] -= precision * s.x[k]
			e.information.SetSym(k, k, e.information.At(k, k)+precision)
		}
		s.evaluation, s.LogLikelihood, s.free = e, e.logLikelihood, nil
		for k, g := range gradient {
			if (s.x[k] > o.lower[k] || g > 0) && (s.x[k] < o.upper[k] || g < 0) && o.lower[k] < o.upper[k] {
				s.free = append(s.free, k)
			}
		}
		s.Distance = math.Sqrt(floats.Dot(gradient, step(e.information, gradient, s.free, leastDamping)))
		if s.Converged = s.Distance <= Tolerance; s.Converged || s.Iterations == maxIterations {
			return s, nil
		}
		for ; ; damping *= 8 {
			if damping > 1e8 {
				return s, nil
			}
			next := step(e.information, gradient, s.free, damping)
			for k := range next {
				next[k] = min(max(s.x[k]+next[k], o.lower[k]), o.upper[k])
			}
			_, higher, err := o.at(ctx, next, 0)
			if err != nil {
				return nil, err
			}
			// A step that gains much less than its slope promises has overshot.
			if higher > height && !math.IsInf(higher, 0) && higher-height > 0.2*floats.Dot(gradient, floats.SubTo(make([]float64, len(next)), next, s.x)) {
				s.x, damping = next, max(damping/10, leastDamping)
				break
			}
		}
	}
}

// step solves (H + damping·diag H)·d = gradient in the free parameters. It is NaN if H is not finite.
func step(information *mat.SymDense, gradient []float64, free []int, damping float64) []float64 {
	d := make([]float64, len(gradient))
	if len(free) == 0 {
		return d
	}
	scaled, scale := correlation(information, free)
	right := make([]float64, len(free))
	for i, k := range free {
		scaled.SetSym(i, i, 1+damping)
		right[i] = gradient[k] * scale[i]
	}
	var factor mat.Cholesky
	solution := mat.NewVecDense(len(free), right)
	if !factor.Factorize(scaled) || factor.SolveVecTo(solution, solution) != nil {
		floats.AddConst(math.NaN(), right)
	}
	for i, k := range free {
		d[k] = right[i] * scale[i]
	}
	return d
}

// correlation returns some rows and columns of a matrix, each times the scale that makes its diagonal 1. A
// diagonal of 0 has a scale of 0.
func correlation(a *mat.SymDense, rows []int) (scaled *mat.SymDense, scale []float64) {
	scaled, scale = mat.NewSymDense(len(rows), nil), make([]float64, len(rows))
	for i, k := range rows {
		if a.At(k, k) > 0 {
			scale[i] = 1 / math.Sqrt(a.At(k, k))
		}
		for j, l := range rows[:i+1] {
			scaled.SetSym(i, j, a.At(k, l)*scale[i]*scale[j])
		}
	}
	return scaled, scale
}
