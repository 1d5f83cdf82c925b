package estimate

import (
	"context"
	"errors"
	"math"
	"slices"
)

// exponentStep is the step from which the prices' derivatives in an exponent are taken.
const exponentStep = 1e-5

// half says which of the simulated paths give the gains. Its value is the multiple of the noise that is added to the mean.
type half float32

const (
	allPaths   half = 0
	firstHalf  half = 1
	secondHalf half = -1
)

// slope is the derivative of a sum's price in a parameter.
type slope struct {
	sum, parameter int
	value          float64
}

// structure is the second stage's [indexer] in one market: a move's index is its gain over its shock scale.
type structure struct {
	*market
	gains  *gains
	half   half
	prices []float64
	// slopes lists the derivatives of the prices that are not 0.
	slopes     []slope
	parameters int
}

// structure returns a market's indices at the parameters x, from all the paths.
func (l *layout) structure(x []float64, m *market, g *gains) *structure {
	return &structure{
		market:     m,
		gains:      g,
		prices:     l.prices(x, m),
		slopes:     l.priceSlopes(x, m),
		parameters: len(x),
	}
}

// priceSlopes differentiates a market's prices by central differences. The prices are linear in each parameter but the
// two exponents, so the other parameters take a long step, which loses fewer digits.
func (l *layout) priceSlopes(x []float64, m *market) []slope {
	var slopes []slope
	moved := slices.Clone(x)
	for k, key := range l.keys {
		step := max(1, math.Abs(x[k]))
		if key.Name == formatExponent || key.Name == portfolioExponent {
			step = exponentStep
		}
		moved[k] = x[k] + step
		above := l.prices(moved, m)
		moved[k] = x[k] - step
		below := l.prices(moved, m)
		moved[k] = x[k]

		for sum := range above {
			if above[sum] != below[sum] {
				slopes = append(slopes, slope{
					sum:       sum,
					parameter: k,
					value:     (above[sum] - below[sum]) / (2 * step),
				})
			}
		}
	}
	return slopes
}

func (s *structure) span(Kind) (first, end int) { return 0, s.parameters }

// tally returns the tally of a move's gain, from the structure's part of the paths.
func (s *structure) tally(situation, channel int) []float32 {
	mean := s.gains.Mean[situation][channel]
	if s.half == allPaths {
		return mean
	}
	tally := slices.Clone(mean)
	for k, noise := range s.gains.Noise[situation][channel] {
		tally[k] += float32(s.half) * noise
	}
	return tally
}

func (s *structure) index(situation int, _ *position, c *chance, m move, gradient []float64) float64 {
	tally := s.tally(situation, s.channel(c.slot, m.from, m.to))
	scale := shockScale(s.prices, c.kind, c.profit)
	index := priced(tally, s.prices) / scale
	if gradient == nil {
		return index
	}

	// By the quotient rule, a price changes the index by (its sum − index·its part in the scale)/scale.
	clear(gradient)
	for k := range s.slopes {
		d := &s.slopes[k]
		change := float64(tally[d.sum])
		switch d.sum {
		case shockSum(c.kind):
			change -= index
		case shockProfitSum(c.kind):
			change -= index * c.profit
		}
		gradient[d.parameter] += d.value * change / scale
	}
	return index
}

// objective returns a likelihood of the second stage within the parameters' bounds.
func (l *layout) objective(e evaluator) *objective {
	_, lower, upper := l.box(1)
	return &objective{phase: "second stage", evaluate: e, lower: lower, upper: upper}
}

// evaluator returns the second stage's likelihood, with the gains from all the paths or from one half.
func (l *layout) evaluator(gains []gains, paths half) evaluator {
	return newEvaluator(l.markets, func(x []float64, m *market) indexer {
		s := l.structure(x, m, &gains[m.number])
		s.half = paths
		return s
	})
}

// noiseless corrects the likelihood for the noise in the gains, which makes moves seem to respond less to the gains.
// The bias is in proportion to the noise's variance, which is twice as large in half the paths. The corrected
// log-likelihood is therefore
//
//	2·L(all paths) − ½·L(first half) − ½·L(second half)
func (l *layout) noiseless(gains []gains) evaluator {
	return func(ctx context.Context, x []float64, parameters int) (*evaluation, error) {
		e, err := l.evaluator(gains, allPaths)(ctx, x, parameters)
		if err != nil {
			return nil, err
		}
		e.add(1, e)
		for _, paths := range []half{firstHalf, secondHalf} {
			fromHalf, err := l.evaluator(gains, paths)(ctx, x, parameters)
			if err != nil {
				return nil, err
			}
			e.add(-0.5, fromHalf)
		}
		return e, nil
	}
}

// debias moves a maximum to the maximum of the noiseless likelihood. If that likelihood has none nearby, the given
// maximum stays and is marked as uncorrected.
func (l *layout) debias(ctx context.Context, gains []gains, top *summit) (*summit, error) {
	corrected, err := l.objective(l.noiseless(gains)).maximise(ctx, top.x)
	impossible := errors.Is(err, ErrImpossible)
	if err != nil && !impossible {
		return nil, err
	}
	if impossible || !corrected.Converged || corrected.flat() > top.flat() {
		top.uncorrected = true
		return top, nil
	}
	return corrected, nil
}

// fitSecondStage searches from each of the starting scales. It returns the estimate from the best search, and how every
// search ended.
func (l *layout) fitSecondStage(ctx context.Context, gains []gains) (best *summit, all []Search, err error) {
	o := l.objective(l.evaluator(gains, allPaths))
	for _, multiple := range startingScales {
		start, _, _ := l.box(multiple)
		top, err := o.maximise(ctx, start)
		if errors.Is(err, ErrImpossible) {
			continue
		}
		if err != nil {
			return nil, nil, err
		}
		all = append(all, top.Search)
		if best == nil || top.beats(best.Search) {
			best = top
		}
	}
	if best == nil {
		return nil, nil, ErrImpossible
	}
	if !best.Converged {
		return best, all, nil
	}
	best, err = l.debias(ctx, gains, best)
	return best, all, err
}

// beats reports whether a search ended better than another. Two searches that end within the tolerance of each other have
// found the same maximum, and then only convergence counts.
func (s Search) beats(other Search) bool {
	higher := s.LogLikelihood > other.LogLikelihood+Tolerance
	asHigh := s.LogLikelihood > other.LogLikelihood-Tolerance
	return higher || (asHigh && s.Converged && !other.Converged)
}
