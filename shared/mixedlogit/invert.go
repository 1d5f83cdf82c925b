package mixedlogit

import (
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"
)

// ErrNotInverted means that no mean utilities were found that give the shares.
var ErrNotInverted = errors.New("no mean utilities were found that give the observed shares")

const (
	// An inversion aims for preciseGap in log shares, and settles for adequateGap where rounding stops it.
	preciseGap  = 2e-14
	adequateGap = 1e-11
	maxSteps    = 500
	// longestStep bounds a step in any mean utility.
	longestStep = 10
	// Once the steps add up to longestDrift, p is computed afresh, since what underflowed cannot be scaled back.
	longestDrift = 30
	// Factors stay in use while each step divides the gap by at least goodProgress.
	goodProgress = 4
	// maxTrials bounds the lengths at which one Newton step is tried, each half of the length before.
	maxTrials = 6
)

// solver is one thread's memory for inverting shares.
//
// A move in δ needs no new exponential for each agent and product, because it multiplies pᵢⱼ by scaleⱼ/divisorᵢ.
// So the solver tries shifts of δ with p left as it is, and commits a shift to δ and p only when it needs the Jacobian.
type solver struct {
	probabilities
	// shift is the move in δ that has not been committed.
	shift []float64
	// These describe the last shift that was tried. gaps holds the log observed shares less the log shares.
	scale, divisor, shares, gaps []float64
	// step is the last change in the shift.
	step []float64
	// The remaining fields are scratch space.
	trial, byAgent, byProduct, transposed []float64
}

// Guess sets δ to the mean utilities of plain logit, less each product's mean μ.
func Guess(delta, shares, weights, mu []float64) {
	agents := len(weights)
	total := floats.Sum(weights)
	outside := total - floats.Sum(shares)
	for j, share := range shares {
		meanMu := floats.Dot(weights, mu[j*agents:][:agents]) / total
		delta[j] = math.Log(share/outside) - meanMu
	}
}

// Invert sets δ, which holds a guess, to the mean utilities that give the shares at μ.
func Invert(ctx context.Context, delta, shares, weights, mu []float64) error {
	return new(solver).invert(ctx, delta, shares, weights, mu, new(factors))
}

// invert takes Newton steps in the logarithms of the shares, with old factors while they work well. Where
// a Newton step does not help, it takes a step of Berry's contraction. It leaves p at the solution.
func (s *solver) invert(ctx context.Context, delta, observed, weights, mu []float64, f *factors) error {
	s.resize(len(delta), len(weights))
	gap := s.startAt(delta, observed, weights, mu)
	drift := 0.0
	for steps := 0; steps < maxSteps && gap > preciseGap && ctx.Err() == nil; steps++ {
		// Factorise the Jacobian at this point if there are no factors to reuse.
		fresh := !f.ready && !math.IsInf(gap, 0)
		if fresh {
			s.commit(delta)
			s.factorise(f)
		}

		// Slow progress calls for new factors. With new factors and a small gap, it means that rounding has set in.
		before := gap
		gap = s.improve(f, observed, gap, fresh)
		if gap > before/goodProgress {
			if fresh && gap <= adequateGap {
				break
			}
			f.ready = false
		}

		drift += floats.Norm(s.step, math.Inf(1))
		if drift > longestDrift {
			floats.Add(delta, s.shift)
			gap = s.startAt(delta, observed, weights, mu)
			drift = 0
		}
	}
	s.commit(delta)

	if err := ctx.Err(); err != nil {
		return err
	}
	if gap <= adequateGap {
		return nil
	}
	f.ready = false
	return ErrNotInverted
}

// resize fits the solver's vectors to a market.
func (s *solver) resize(products, agents int) {
	s.shift = sized(s.shift, products)
	s.scale = sized(s.scale, products)
	s.shares = sized(s.shares, products)
	s.gaps = sized(s.gaps, products)
	s.step = sized(s.step, products)
	s.trial = sized(s.trial, products)
	s.byProduct = sized(s.byProduct, products)
	s.divisor = sized(s.divisor, agents)
	s.byAgent = sized(s.byAgent, agents)
}

// startAt computes p afresh at δ, and returns the largest gap there.
func (s *solver) startAt(delta, observed, weights, mu []float64) float64 {
	s.set(weights, mu, delta)
	clear(s.shift)
	return s.try(s.shift, observed)
}

// improve takes one step, leaves it in s.step, and returns the new gap. fresh says that the factors are those of the
// current point.
func (s *solver) improve(f *factors, observed []float64, gap float64, fresh bool) float64 {
	if f.ready && !math.IsInf(gap, 0) {
		copy(s.step, s.gaps)
		s.solve(f, s.step)
		length := min(1, longestStep/floats.Norm(s.step, math.Inf(1)))
		floats.Scale(length, s.step)

		// Halving is wasted on a step from old factors, and on a gap that may be rounding.
		trials := 1
		if fresh && gap > adequateGap {
			trials = maxTrials
		}
		for range trials {
			floats.AddTo(s.trial, s.shift, s.step)
			if next := s.try(s.trial, observed); next < gap {
				copy(s.shift, s.trial)
				return next
			}
			floats.Scale(0.5, s.step)
		}
		// Newton's step has failed, so restore the gaps at the current shift.
		s.try(s.shift, observed)
	}

	// Berry's contraction adds each product's gap to its mean utility.
	for j, productGap := range s.gaps {
		s.step[j] = max(-longestStep, min(longestStep, productGap))
	}
	floats.Add(s.shift, s.step)
	return s.try(s.shift, observed)
}

// try sets the shares after a shift, and returns the largest gap. A share that is not positive has a gap of +∞.
//
//	scaleⱼ = exp(shiftⱼ)      divisorᵢ = pᵢ₀ + Σⱼ pᵢⱼ·scaleⱼ      sⱼ = scaleⱼ·Σᵢ pᵢⱼ·wᵢ/divisorᵢ
func (s *solver) try(shift, observed []float64) (largest float64) {
	for j, x := range shift {
		s.scale[j] = math.Exp(x)
	}
	s.mean(s.divisor, s.scale)
	floats.Add(s.divisor, s.outside)
	floats.DivTo(s.byAgent, s.weights, s.divisor)
	s.total(s.shares, s.byAgent)
	floats.Mul(s.shares, s.scale)

	for j, share := range s.shares {
		s.gaps[j] = math.Inf(1)
		if share > 0 {
			s.gaps[j] = math.Log(observed[j] / share)
		}
		largest = max(largest, math.Abs(s.gaps[j]))
	}
	return largest
}

// commit applies the last shift that was tried to δ and p.
func (s *solver) commit(delta []float64) {
	for i, divisor := range s.divisor {
		s.byAgent[i] = 1 / divisor
		s.outside[i] /= divisor
		s.divisor[i] = 1
	}
	for j, scale := range s.scale {
		row := s.row(j)
		for i, reciprocal := range s.byAgent[:len(row)] {
			row[i] *= scale * reciprocal
		}
		delta[j] += s.shift[j]
		s.shift[j] = 0
		s.scale[j] = 1
	}
}
