package leastsquares

import (
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// point is an evaluation of the residuals r and their Jacobian J at x.
type point struct {
	x, r     []float64
	jacobian [][]float64
	// gradient is Jᵀr, and gram is JᵀJ.
	gradient     []float64
	gram         *mat.SymDense
	sumOfSquares float64
}

// evaluate returns the point at x. The point is undefined if a residual or a derivative is not finite.
func (s *search) evaluate(ctx context.Context, x []float64) (*point, error) {
	s.Evaluations++
	r, jacobian, err := s.residuals(ctx, x)
	if err := errors.Join(ctx.Err(), err); err != nil {
		return nil, err
	}
	p := &point{
		x:            x,
		r:            r,
		jacobian:     jacobian,
		gradient:     make([]float64, len(x)),
		gram:         mat.NewSymDense(len(x), nil),
		sumOfSquares: floats.Dot(r, r),
	}
	for j, column := range jacobian {
		p.gradient[j] = floats.Dot(column, r)
		for k := range j + 1 {
			p.gram.SetSym(j, k, floats.Dot(column, jacobian[k]))
		}
	}
	size := p.sumOfSquares + mat.Trace(p.gram)
	if math.IsNaN(size) || math.IsInf(size, 0) {
		return nil, ErrUndefined
	}
	return p, nil
}

// onlyUndefined reports whether an error rejects one point and lets the search go on.
func onlyUndefined(ctx context.Context, err error) bool {
	return errors.Is(err, ErrUndefined) && ctx.Err() == nil
}

// secant returns the change in Jᵀ·r from this point's Jacobian to the next point's, with r held fixed.
func (p *point) secant(next *point, r []float64) []float64 {
	change := make([]float64, len(p.x))
	for j := range change {
		change[j] = floats.Dot(next.jacobian[j], r) - floats.Dot(p.jacobian[j], r)
	}
	return change
}
