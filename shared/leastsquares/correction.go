package leastsquares

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

const (
	// A finite difference moves an unknown by relativeDifference of its size, taken to be at least smallestSize.
	relativeDifference = 1e-6
	smallestSize       = 0.1
	// clearFall is the ratio of successive sums of squares below which the residuals count as having shrunk.
	clearFall = 0.9
	// leastCosine guards the rank-one update, which divides by the product of the step and what the correction missed.
	leastCosine = 1e-4
)

// differenceCorrection sets the correction by finite differences of the Jacobian. It reports whether the points that
// it needs are defined.
func (s *search) differenceCorrection(ctx context.Context) (bool, error) {
	s.correction.Zero()
	for j, x := range s.at.x {
		h := relativeDifference * max(math.Abs(x), smallestSize)
		moved := slices.Clone(s.at.x)
		moved[j] += h
		nearby, err := s.evaluate(ctx, moved)
		if onlyUndefined(ctx, err) {
			return false, nil
		}
		if err != nil {
			return false, err
		}
		for k, change := range s.at.secant(nearby, s.at.r) {
			// An entry off the diagonal is the mean of two differences, in unknown j and in unknown k.
			weight := 0.5
			if k == j {
				weight = 1
			}
			s.correction.SetSym(j, k, s.correction.At(j, k)+weight*change/h)
		}
		s.scale[j] = max(s.scale[j], math.Sqrt(math.Abs(s.correction.At(j, j))))
	}
	s.useCorrection = true
	s.damping = exactDamping
	return true, nil
}

// learnCorrection makes the correction agree with the change in the Jacobian over the step to the next point.
func (s *search) learnCorrection(next *point, step *mat.VecDense) {
	seen := mat.NewVecDense(step.Len(), s.at.secant(next, next.r))

	// The correction is proportional to the residuals, so what was learnt at larger residuals is scaled down.
	expectedCurvature := math.Abs(mat.Inner(step, s.correction, step))
	seenCurvature := math.Abs(mat.Dot(seen, step))
	if expectedCurvature > seenCurvature && next.sumOfSquares < clearFall*s.at.sumOfSquares {
		s.correction.ScaleSym(seenCurvature/expectedCurvature, s.correction)
	}

	// The update adds what the correction missed, unless the miss is nearly at right angles to the step.
	var miss mat.VecDense
	miss.MulVec(s.correction, step)
	miss.SubVec(seen, &miss)
	var missLength, stepLength float64
	for j, scale := range s.scale {
		if scale > 0 {
			missLength = math.Hypot(missLength, miss.AtVec(j)/scale)
			stepLength = math.Hypot(stepLength, step.AtVec(j)*scale)
		}
	}
	along := mat.Dot(&miss, step)
	if math.Abs(along) > leastCosine*missLength*stepLength {
		s.correction.SymRankOne(s.correction, 1/along, &miss)
	}
}
