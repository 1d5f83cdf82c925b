package pricing

import (
	"context"
	"math"

	"github.com/mergerlab/mergerlab/shared/fixedpoint"
	"github.com/mergerlab/mergerlab/shared/roots"
)

const (
	// adjustments bounds the steps of adjust.
	adjustments = 150
	// longestAdjustment is the most that an index moves in one step.
	longestAdjustment = 0.5
	// handover is the size of step at which adjust hands over to Newton's method.
	handover = 1e-4
)

// adjust moves the solution as firms would. A product expands if the cost that would justify its
// price is above its true cost, and shrinks if it is below. Unlike Newton's method, such adjustment
// walks away from saddles, and can walk far.
func (r *Solution) adjust(ctx context.Context, g Game, start []float64, s Settings) error {
	// A fixed price justifies no cost, so its true cost is taken as known.
	known := make(map[int]float64, len(g.Fixed))
	for i := range g.Fixed {
		known[i] = g.Cost[i]
	}
	step := func(dst, index []float64) {
		if err := g.adjustOnce(ctx, dst, index, known); err != nil {
			dst[0] = math.NaN()
		}
	}
	limits := fixedpoint.Settings{Tolerance: handover, MaxIterations: min(adjustments, s.MaxIterations)}
	end, err := fixedpoint.Relax(ctx, step, start, longestAdjustment, limits)
	r.Iterations += end.Iterations
	if err != nil {
		return err
	}
	return r.run(ctx, g, roots.Newton, end.X, s)
}

// adjustOnce writes the indices after one full step of adjustment.
func (g Game) adjustOnce(ctx context.Context, dst, index []float64, known map[int]float64) error {
	at := g.Demand.At(index)
	slopes, err := at.Slopes()
	if err != nil {
		return err
	}
	implied, err := RecoverCosts(ctx, slopes, g.Ownership, known)
	if err != nil {
		return err
	}
	for i, v := range index {
		gap := implied[i] - g.Cost[i]
		if price, fixed := g.Fixed[i]; fixed {
			gap = at.Price[i] - price
		}
		// The inverse hyperbolic sine leaves a small step as it is, and shortens a large one.
		dst[i] = v + math.Asinh(gap/priceUnit(g.Demand, i, at.Price[i]))
	}
	return nil
}
