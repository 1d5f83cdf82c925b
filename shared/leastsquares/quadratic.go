package leastsquares

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// quadratic is a model of the sum of squares, along the eigenvectors of its scaled Hessian.
type quadratic struct {
	// values rise. slopes holds the gradient along each direction.
	values, slopes []float64
	directions     [][]float64
}

func (s *search) model(withRest bool) quadratic {
	n := len(s.scale)
	hessian, units := mat.NewSymDense(n, nil), make([]float64, n)
	for j, scale := range s.scale {
		if units[j] = 1; scale > 0 {
			units[j] = 1 / scale
		}
		for k := range j + 1 {
			entry := s.at.gram.At(j, k)
			if withRest {
				entry += s.rest.At(j, k)
			}
			hessian.SetSym(j, k, entry*units[j]*units[k])
		}
	}
	var (
		eigen   mat.EigenSym
		vectors mat.Dense
	)
	if !eigen.Factorize(hessian, true) {
		return quadratic{values: []float64{-1}, slopes: []float64{0}, directions: [][]float64{make([]float64, n)}}
	}
	eigen.VectorsTo(&vectors)
	q := quadratic{values: eigen.Values(nil)}
	for k := range n {
		direction := mat.Col(nil, k, &vectors)
		floats.Mul(direction, units)
		q.directions, q.slopes = append(q.directions, direction), append(q.slopes, floats.Dot(direction, s.at.gradient))
	}
	return q
}

func (q quadratic) distance() float64 {
	gain := 0.0
	for k, slope := range q.slopes {
		gain += slope * slope / max(math.Abs(q.values[k]), 1e-14)
	}
	return math.Sqrt(gain)
}

// step takes negative curvature as positive. At a saddle, where the slope along it is nothing, it moves
// far enough to gain a little of the value.
func (q quadratic) step(damping, value float64) []float64 {
	change := make([]float64, len(q.directions[0]))
	for k, direction := range q.directions {
		slope, curvature := q.slopes[k], math.Abs(q.values[k])
		if least := 1e-4 * math.Sqrt(curvature*value); q.values[k] < -1e-7 && math.Abs(slope) < 1e-4*least {
			slope = math.Copysign(least, slope)
		}
		floats.AddScaled(change, -slope/(max(curvature, 1e-14)+damping), direction)
	}
	return change
}
