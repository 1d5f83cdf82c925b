// Package leastsquares minimises a sum of squares ‖r(x)‖² that need not reach 0, as a GMM objective
// does not.
//
// It is Levenberg and Marquardt's method. With large residuals, JᵀJ alone is a poor Hessian, so the
// rest, Σ rᵢ·∇²rᵢ, is learnt from the steps by symmetric rank-one updates, and used whenever it
// predicted the last step better. Where progress stalls, differences of the gradient replace it.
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
// rejects the point, and any other ends the search.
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
	// Distance is the root of what a last Newton step would gain.
	Distance float64
	// Converged says that it is within the tolerance, at a point that is no saddle.
	Converged               bool
	Iterations, Evaluations int
}

// point holds an evaluation. gradient is Jᵀr, and gram is JᵀJ.
type point struct {
	x, r, gradient []float64
	jacobian       [][]float64
	gram           *mat.SymDense
	value          float64
}

type search struct {
	Result
	residuals Residuals
	at        *point
	// scale holds the greatest length that each column has had. rest is the Hessian less gram.
	scale   []float64
	rest    *mat.SymDense
	useRest bool
	damping float64
}

func (s *search) evaluate(ctx context.Context, x []float64) (*point, error) {
	s.Evaluations++
	r, jacobian, err := s.residuals(ctx, x)
	if err = errors.Join(ctx.Err(), err); err != nil {
		return nil, err
	}
	p := &point{x: x, r: r, jacobian: jacobian, gradient: make([]float64, len(x)), gram: mat.NewSymDense(len(x), nil), value: floats.Dot(r, r)}
	for j, column := range jacobian {
		p.gradient[j] = floats.Dot(column, r)
		for k := range j + 1 {
			p.gram.SetSym(j, k, floats.Dot(column, jacobian[k]))
		}
	}
	if size := p.value + mat.Trace(p.gram); math.IsNaN(size) || math.IsInf(size, 0) {
		return nil, ErrUndefined
	}
	return p, nil
}

// Minimise needs at least one unknown. If the start is undefined, it returns that error.
func Minimise(ctx context.Context, residuals Residuals, start []float64, settings Settings) (Result, error) {
	s := &search{residuals: residuals, scale: make([]float64, len(start)), rest: mat.NewSymDense(len(start), nil), damping: 1e-3}
	var err error
	if s.at, err = s.evaluate(ctx, slices.Clone(start)); err != nil {
		return s.Result, err
	}
	// exact says that rest comes from differences at this very point.
	for exact, stalls := false, 0; ; {
		progress.Report(ctx, "iterations", s.Iterations, settings.MaxIterations)
		s.X, s.SumOfSquares = s.at.x, s.at.value
		for j := range s.scale {
			s.scale[j] = max(s.scale[j], math.Sqrt(s.at.gram.At(j, j)))
		}
		model := s.model(exact)
		s.Distance = model.distance()
		s.Converged = s.Distance <= settings.Tolerance && (model.values[0] > 1e-13 || exact && model.values[0] > -1e-7)
		if s.Converged || s.Iterations >= settings.MaxIterations {
			return s.Result, nil
		}
		if s.useRest && !exact {
			model = s.model(true)
		}
		moved := false
		if exact || model.distance() > settings.Tolerance/100 {
			if moved, err = s.step(ctx, model); err != nil {
				return s.Result, err
			}
		}
		if moved {
			s.Iterations, exact = s.Iterations+1, false
			continue
		}
		if stalls++; exact || stalls > 5 {
			return s.Result, nil
		}
		if exact, err = s.differenceHessian(ctx); !exact {
			return s.Result, err
		}
	}
}

// differenceHessian sets rest, and reports whether the points that it needs are defined.
func (s *search) differenceHessian(ctx context.Context) (bool, error) {
	s.rest.Zero()
	for j, x := range s.at.x {
		moved, h := slices.Clone(s.at.x), 1e-6*max(math.Abs(x), 0.1)
		moved[j] += h
		p, err := s.evaluate(ctx, moved)
		if errors.Is(err, ErrUndefined) && ctx.Err() == nil {
			return false, nil
		} else if err != nil {
			return false, err
		}
		for k, change := range s.at.secant(p, s.at.r) {
			weight := 0.5
			if k == j {
				weight = 1
			}
			s.rest.SetSym(j, k, s.rest.At(j, k)+weight*change/h)
		}
		s.scale[j] = max(s.scale[j], math.Sqrt(math.Abs(s.rest.At(j, j))))
	}
	s.useRest, s.damping = true, 1e-6
	return true, nil
}

// secant returns the change in Jᵀ·r from one point's Jacobian to another's.
func (p *point) secant(next *point, r []float64) []float64 {
	change := make([]float64, len(p.x))
	for j := range change {
		change[j] = floats.Dot(next.jacobian[j], r) - floats.Dot(p.jacobian[j], r)
	}
	return change
}

// step moves to a better point, and reports whether it found one.
func (s *search) step(ctx context.Context, model quadratic) (bool, error) {
	for growth := 2.0; s.damping < 1e12; s.damping, growth = max(s.damping, 1e-9)*growth, 2*growth {
		change := model.step(s.damping, s.at.value)
		next, err := s.evaluate(ctx, floats.AddTo(make([]float64, len(change)), s.at.x, change))
		if errors.Is(err, ErrUndefined) && ctx.Err() == nil {
			continue
		} else if err != nil {
			return false, err
		}
		v := mat.NewVecDense(len(change), change)
		gain, plain, extra := s.at.value-next.value, -2*floats.Dot(s.at.gradient, change)-mat.Inner(v, s.at.gram, v), mat.Inner(v, s.rest, v)
		predicted := plain
		if s.useRest {
			predicted -= extra
		}
		// Close to the minimum the gain is lost in rounding, and the slope at the far end judges the step.
		if noise := 1e-9 * (1 + s.at.value); math.Abs(gain) < noise && predicted < noise {
			gain = -floats.Dot(s.at.gradient, change) - floats.Dot(next.gradient, change)
		}
		if gain <= 0 {
			continue
		}
		quality := 2*min(gain/math.Abs(predicted), 1) - 1
		s.damping *= max(0.1, 1-quality*quality*quality)
		s.useRest = math.Abs(gain-plain+extra) < math.Abs(gain-plain)
		s.learn(next, v)
		s.at = next
		return true, nil
	}
	return false, nil
}

// learn makes rest agree with what a step showed.
func (s *search) learn(next *point, step *mat.VecDense) {
	seen := mat.NewVecDense(step.Len(), s.at.secant(next, next.r))
	// What was learnt at larger residuals is too large now.
	if expected := math.Abs(mat.Inner(step, s.rest, step)); expected > math.Abs(mat.Dot(seen, step)) && next.value < 0.9*s.at.value {
		s.rest.ScaleSym(math.Abs(mat.Dot(seen, step))/expected, s.rest)
	}
	var miss mat.VecDense
	miss.MulVec(s.rest, step)
	miss.SubVec(seen, &miss)
	var missed, stepped float64
	for j, scale := range s.scale {
		if scale > 0 {
			missed, stepped = math.Hypot(missed, miss.AtVec(j)/scale), math.Hypot(stepped, step.AtVec(j)*scale)
		}
	}
	if along := mat.Dot(&miss, step); math.Abs(along) > 1e-4*missed*stepped {
		s.rest.SymRankOne(s.rest, 1/along, &miss)
	}
}
