package radio

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mergerlab/mergerlab/shared/fixedpoint"
)

const (
	// relativeRounding is about the rounding error of a gap, relative to the flows that it sums. The iteration gives
	// up once its residual is within roundingMargin times that error.
	relativeRounding = 1e-15
	roundingMargin   = 8

	// Without a pull, a step aims at the tolerance over toleranceMargin. With a pull, a step is only a stage on the
	// way, and aims at the present residual over stepReduction.
	toleranceMargin = 4
	stepReduction   = 30

	// After a failed step the pull is multiplied by pullRise, and is at least firstPull·ρ. After a successful step it
	// is divided by pullFall, and dropped if it is below lastPull·ρ.
	pullRise  = 4
	firstPull = 2
	pullFall  = 2
	lastPull  = 0.25

	// spareSweeps is how many of the sweeps that are left are kept back from the acceleration.
	spareSweeps = 2
)

// iteration is one run of sweeps over a block, from one start.
type iteration struct {
	*blockSolver
	// end holds the sweeps so far, and the smallest residual seen.
	end blockEnd
	// before holds the values at which the present step began, and best those with the smallest residual.
	before, best []float64
	pull         float64
}

// iterate sweeps the block, with acceleration, until its equations hold.
//
// If the sweeps stall, iterate goes back and follows the game backward in time by implicit steps, each of which
// solves gap(V) = pull·(V − V before). That is a game with the higher discount rate ρ + pull, and
// easier. The pull rises after each failure and falls after each success, until it is 0 again. Short
// of convergence, the block is left at its smallest residual.
func (s *blockSolver) iterate(ctx context.Context) (blockEnd, error) {
	discount := s.e.game.model.DiscountRate
	it := &iteration{
		blockSolver: s,
		end:         blockEnd{residual: math.Inf(1)},
		before:      slices.Clone(s.values),
		best:        slices.Clone(s.values),
	}
	residual := it.measure(ctx)
	for it.end.residual > s.e.Tolerance && it.end.sweeps < s.maxSweeps {
		// A sweep moves each value by its gap over ρ, the pull and the rate of leaving. So speed turns a change in
		// the values into a gap.
		speed := discount + it.pull + it.fastestLeaving(ctx)
		rounding := relativeRounding * speed * floats.Norm(it.before, math.Inf(1))
		if !(it.end.residual > roundingMargin*rounding) {
			break
		}
		goal := s.e.Tolerance / toleranceMargin
		if it.pull > 0 {
			goal = residual / stepReduction
		}

		settled, err := it.step(ctx, max(goal, rounding)/speed)
		if err != nil {
			return it.end, err
		}
		reached := it.measure(ctx)
		if !settled {
			// The step is taken back, and tried again with a stronger pull.
			copy(s.values, it.before)
			it.pull = max(pullRise*it.pull, firstPull*discount)
			continue
		}
		residual = reached
		copy(it.before, s.values)
		it.pull /= pullFall
		if it.pull < lastPull*discount {
			it.pull = 0
		}
	}
	copy(s.values, it.best)
	return it.end, ctx.Err()
}

// step accelerates the sweeps at the present pull, and reports whether they came to change the values by no more than
// the tolerance. It leaves the block at their end either way.
func (it *iteration) step(ctx context.Context, tolerance float64) (settled bool, err error) {
	sweep := func(dst, x []float64) { it.sweep(ctx, dst, x) }
	result, err := fixedpoint.Slide(ctx, sweep, it.before, fixedpoint.Settings{
		Tolerance:     tolerance,
		MaxIterations: it.maxSweeps - it.end.sweeps - spareSweeps,
	})
	if err != nil {
		return false, err
	}
	sweep(it.values, result.X)
	return result.Converged, nil
}

// sweep updates every state once, from the values x, and writes the result to dst.
func (it *iteration) sweep(ctx context.Context, dst, x []float64) {
	g := it.e.game
	copy(it.values, x)
	it.visit(ctx, func(v *view) float64 {
		v.update(it.pull, g.byPlayer(it.before, v.Number-it.block.First))
		return 0
	})
	copy(dst, it.values)
	it.end.sweeps++
}

// measure returns the residual at the present values, and keeps those values if they are the best so far.
func (it *iteration) measure(ctx context.Context) float64 {
	residual := it.visit(ctx, (*view).residual)
	if residual < it.end.residual {
		it.end.residual = residual
		copy(it.best, it.values)
	}
	return residual
}

// fastestLeaving returns the highest rate of leaving any of the block's states, at the present values.
func (s *blockSolver) fastestLeaving(ctx context.Context) float64 {
	return s.visit(ctx, func(v *view) float64 {
		v.choose()
		return v.leaving
	})
}
