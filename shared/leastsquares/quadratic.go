package leastsquares

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// These thresholds apply to the eigenvalues of the scaled Hessian.
const (
	// A curvature above positiveCurvature or below negativeCurvature has that sign beyond rounding.
	positiveCurvature = 1e-13
	negativeCurvature = -1e-7
	// leastCurvature keeps a flat direction from dividing by zero.
	leastCurvature = 1e-14
)

const (
	// saddlePush is the slope that a step assumes at a saddle, as a share of √(curvature·sum of squares).
	saddlePush = 1e-4
	// negligibleSlope is the share of that push below which a slope counts as none.
	negligibleSlope = 1e-4
)

// quadratic is a model of the sum of squares, along the eigenvectors of its scaled Hessian.
type quadratic struct {
	// curvatures holds the eigenvalues in rising order, and slopes the gradient along each direction.
	curvatures, slopes []float64
	// directions holds the eigenvectors, in the units of the unknowns.
	directions [][]float64
}

// model returns the quadratic model at the current point, whose Hessian is JᵀJ with or without the correction.
func (s *search) model(withCorrection bool) quadratic {
	n := len(s.scale)
	hessian := mat.NewSymDense(n, nil)
	units := make([]float64, n)
	for j, scale := range s.scale {
		units[j] = 1
		if scale > 0 {
			units[j] = 1 / scale
		}
		for k := range j + 1 {
			entry := s.at.gram.At(j, k)
			if withCorrection {
				entry += s.correction.At(j, k)
			}
			hessian.SetSym(j, k, entry*units[j]*units[k])
		}
	}

	var eigen mat.EigenSym
	if !eigen.Factorize(hessian, true) {
		// This model offers no step and is no minimum.
		return quadratic{
			curvatures: []float64{-1},
			slopes:     []float64{0},
			directions: [][]float64{make([]float64, n)},
		}
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	q := quadratic{curvatures: eigen.Values(nil)}
	for k := range n {
		direction := mat.Col(nil, k, &vectors)
		floats.Mul(direction, units)
		q.directions = append(q.directions, direction)
		q.slopes = append(q.slopes, floats.Dot(direction, s.at.gradient))
	}
	return q
}

// isMinimum reports whether the curvatures rule out a saddle. A flat direction of JᵀJ could hide negative curvature,
// so only the exact Hessian may have one.
func (q quadratic) isMinimum(exact bool) bool {
	lowest := q.curvatures[0]
	if exact {
		return lowest > negativeCurvature
	}
	return lowest > positiveCurvature
}

// distance returns the square root of what an undamped step would gain.
func (q quadratic) distance() float64 {
	gain := 0.0
	for k, slope := range q.slopes {
		gain += slope * slope / max(math.Abs(q.curvatures[k]), leastCurvature)
	}
	return math.Sqrt(gain)
}

// step returns the damped Newton step, with negative curvature taken as positive so that the step leads downhill.
func (q quadratic) step(damping, sumOfSquares float64) []float64 {
	change := make([]float64, len(q.directions[0]))
	for k, direction := range q.directions {
		slope := q.slopes[k]
		curvature := math.Abs(q.curvatures[k])
		// A saddle has no slope to follow, so the step moves just far enough to gain a little of the sum.
		push := saddlePush * math.Sqrt(curvature*sumOfSquares)
		if q.curvatures[k] < negativeCurvature && math.Abs(slope) < negligibleSlope*push {
			slope = math.Copysign(push, slope)
		}
		floats.AddScaled(change, -slope/(max(curvature, leastCurvature)+damping), direction)
	}
	return change
}
