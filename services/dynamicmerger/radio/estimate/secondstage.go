package estimate

import (
	"context"
	"errors"
	"math"
	"slices"
)

// startingScales are the shock scales from which the second stage starts, in what a station earns for ever.
var startingScales = []float64{0.25, 0.05, 1}

// slope is the derivative of a sum's price in a parameter.
type slope struct {
	sum, parameter int
	value          float64
}

// structure is the second stage in one market: a move's index is its gain over its shock scale.
type structure struct {
	*market
	gains      *gains
	prices     []float64
	slopes     []slope
	parameters int
	// side is 1 or −1 for the gains from one half of the paths, and 0 for those from all.
	side float64
}

// structure differentiates the prices numerically. They are linear in each parameter but the two exponents.
func (l *layout) structure(x []float64, m *market, g *gains) *structure {
	s := &structure{market: m, gains: g, prices: l.prices(x, m), parameters: len(x)}
	moved := slices.Clone(x)
	for k := range x {
		h := max(1, math.Abs(x[k]))
		if name := l.keys[k].Name; name == formatExponent || name == portfolioExponent {
			h = 1e-5
		}
		moved[k] = x[k] + h
		above := l.prices(moved, m)
		moved[k] = x[k] - h
		for sum, below := range l.prices(moved, m) {
			if above[sum] != below {
				s.slopes = append(s.slopes, slope{sum, k, (above[sum] - below) / (2 * h)})
			}
		}
		moved[k] = x[k]
	}
	return s
}

func (s *structure) span(Kind) (first, end int) { return 0, s.parameters }

func (s *structure) index(situation int, _ *position, c *chance, m move, gradient []float64) float64 {
	tally, scale := s.gains.Mean[situation][s.channel(c.slot, m.from, m.to)], shockScale(s.prices, c.kind, c.profit)
	if s.side != 0 {
		tally = slices.Clone(tally)
		for k, noise := range s.gains.Noise[situation][s.channel(c.slot, m.from, m.to)] {
			tally[k] += float32(s.side) * noise
		}
	}
	index := priced(tally, s.prices) / scale
	clear(gradient)
	for k := 0; gradient != nil && k < len(s.slopes); k++ {
		d := &s.slopes[k]
		change := float64(tally[d.sum])
		switch d.sum {
		case shockSums + int(c.kind):
			change -= index
		case shockProfitSums + int(c.kind):
			change -= index * c.profit
		}
		gradient[d.parameter] += d.value * change / scale
	}
	return index
}

func (l *layout) objective(e evaluator) *objective {
	_, lower, upper := l.box(1)
	return &objective{phase: "second stage", evaluate: e, lower: lower, upper: upper}
}

func (l *layout) evaluator(gains []gains, side float64) evaluator {
	return newEvaluator(l.markets, func(x []float64, m *market) indexer {
		s := l.structure(x, m, &gains[m.number])
		s.side = side
		return s
	})
}

// noiseless corrects the likelihood for the noise in the gains, which makes moves seem to respond less to them.
// The bias is in proportion to the noise's variance, so it is the mean likelihood from half the paths less that
// from all.
func (l *layout) noiseless(gains []gains) evaluator {
	return func(ctx context.Context, x []float64, parameters int) (*evaluation, error) {
		e, err := l.evaluator(gains, 0)(ctx, x, parameters)
		if err != nil {
			return nil, err
		}
		e.add(1, e)
		for _, side := range []float64{1, -1} {
			half, err := l.evaluator(gains, side)(ctx, x, parameters)
			if err != nil {
				return nil, err
			}
			e.add(-0.5, half)
		}
		return e, nil
	}
}

// debias moves a maximum to that of the noiseless likelihood. If that has none nearby, the first one stays.
func (l *layout) debias(ctx context.Context, gains []gains, top *summit) (*summit, error) {
	corrected, err := l.objective(l.noiseless(gains)).maximise(ctx, top.x)
	if errors.Is(err, ErrImpossible) || err == nil && (!corrected.Converged || corrected.flat() > top.flat()) {
		top.uncorrected = true
		return top, nil
	}
	return corrected, err
}

// fitSecondStage returns the estimate from the best of the searches, and them all.
func (l *layout) fitSecondStage(ctx context.Context, gains []gains) (best *summit, all []Search, err error) {
	o := l.objective(l.evaluator(gains, 0))
	for _, multiple := range startingScales {
		start, _, _ := l.box(multiple)
		s, err := o.maximise(ctx, start)
		if errors.Is(err, ErrImpossible) {
			continue
		} else if err != nil {
			return nil, nil, err
		}
		// Two searches that end within rounding of each other have found the same maximum.
		if all = append(all, s.Search); best == nil || s.LogLikelihood > best.LogLikelihood+Tolerance || !best.Converged && s.Converged && s.LogLikelihood > best.LogLikelihood-Tolerance {
			best = s
		}
	}
	if best == nil {
		return nil, nil, ErrImpossible
	}
	if best.Converged {
		best, err = l.debias(ctx, gains, best)
	}
	return best, all, err
}
