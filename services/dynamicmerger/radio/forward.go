package radio

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio/internal/states"
	"github.com/mergerlab/mergerlab/shared/fixedpoint"
	"github.com/mergerlab/mergerlab/shared/parallel"
	"github.com/mergerlab/mergerlab/shared/progress"
)

const (
	// stepStates is how many states one core advances at a time.
	stepStates = 8192
	// Uniformisation sums the numbers of jumps up to their mean, plus tailDeviations standard deviations, plus
	// tailJumps. The Poisson weights beyond that sum to less than 1e-13.
	tailDeviations = 7.5
	tailJumps      = 12

	// krylovVectors is how many copies of a block's distribution are needed to discount it.
	krylovVectors = 66
	// krylovTolerance is relative to the largest mass in a block's first sweep. A block in which that is below
	// negligibleMass keeps its first sweep.
	krylovTolerance  = 1e-13
	krylovIterations = 5000
	negligibleMass   = 1e-200
	// discountedTolerance is the sum of errors up to which a discounted distribution counts as converged.
	discountedTolerance = 1e-7
)

// forecast returns the exact means from one state.
func (c *chain) forecast(ctx context.Context, o Outlook, start int) (*Forecast, error) {
	f := &Forecast{Points: make([]Estimate, len(o.Horizons)), Converged: true}
	mass := c.certainly(start)
	now := 0.0
	for _, k := range o.inOrder() {
		horizon := o.Horizons[k]
		if err := c.advance(ctx, mass, horizon-now, fmt.Sprint("forward to time ", horizon)); err != nil {
			return nil, err
		}
		f.Points[k] = c.expect(mass)
		now = horizon
	}
	if o.Discounted {
		mass, errorBound, err := c.discounted(ctx, start)
		if err != nil {
			return nil, err
		}
		f.Points = append(f.Points, c.expect(mass))
		f.Converged = errorBound <= discountedTolerance
	}
	return f, nil
}

// advance solves the forward equation dp/dt = p·Q over a length of time, in place, by uniformisation. With Λ
// no less than any rate of leaving,
//
//	p(t) = Σₙ Poisson(n; Λt) · p·(I + Q/Λ)ⁿ
func (c *chain) advance(ctx context.Context, mass []float64, time float64, phase string) error {
	if time == 0 {
		return nil
	}
	fastest := slices.Max(c.leaving)
	jumps := distuv.Poisson{Lambda: fastest * time}
	if jumps.Lambda == 0 {
		return nil
	}
	steps := int(jumps.Lambda + tailDeviations*math.Sqrt(jumps.Lambda) + tailJumps)

	// now is the distribution after the jumps so far. The sum builds up in mass, from the term without jumps.
	now := slices.Clone(mass)
	next := make([]float64, len(mass))
	totalWeight := jumps.Prob(0)
	floats.Scale(totalWeight, mass)

	quiet := progress.WithListener(ctx, nil)
	batches := divideRoundingUp(len(mass), stepStates)
	for step := 1; step <= steps; step++ {
		weight := jumps.Prob(float64(step))
		err := parallel.For(quiet, "", batches, func(_ context.Context, batch int) error {
			first := batch * stepStates
			end := min(first+stepStates, len(mass))
			for s := first; s < end; s++ {
				next[s] = now[s] + (c.inflow(now, s)-c.leaving[s]*now[s])/fastest
				mass[s] += weight * next[s]
			}
			return nil
		})
		if err != nil {
			return err
		}
		now, next = next, now
		totalWeight += weight
		progress.Report(ctx, phase, step, steps)
	}

	// The weights that were used are made to sum to 1.
	floats.Scale(1/totalWeight, mass)
	return nil
}

// discounting is the equations μ·(ρ − Q) = ρ·p(0) for the discounted distribution μ of the states that follow a start.
type discounting struct {
	*chain
	start    int
	discount float64
	// mass is μ.
	mass []float64
}

// discounted returns the discounted distribution of the states that follow start, and a bound on the sum of its errors.
// Mass only flows to later blocks, so the blocks are solved in order.
func (c *chain) discounted(ctx context.Context, start int) (mass []float64, errorBound float64, err error) {
	d := &discounting{
		chain:    c,
		start:    start,
		discount: c.game.model.DiscountRate,
		mass:     make([]float64, len(c.leaving)),
	}
	for _, b := range c.blocks {
		if err := d.solveBlock(ctx, b); err != nil {
			return nil, 0, err
		}
		for s := b.First; s < b.End; s++ {
			departing := (d.discount + c.leaving[s]) * d.mass[s]
			errorBound += math.Abs(d.arriving(s)-departing) / d.discount
		}
		progress.Report(ctx, "discounted distribution", b.End, len(d.mass))
	}
	return d.mass, errorBound, ctx.Err()
}

// arriving returns the flow into a state, from other states and from the start.
func (d *discounting) arriving(state int) float64 {
	flow := d.inflow(d.mass, state)
	if state == d.start {
		flow += d.discount
	}
	return flow
}

// sweep solves each of a block's equations in turn for its own state's mass.
func (d *discounting) sweep(b *states.Block) {
	for s := b.First; s < b.End; s++ {
		d.mass[s] = d.arriving(s) / (d.discount + d.leaving[s])
	}
}

// solveBlock sets a block's mass, which must still be 0, to the fixed point of its sweep.
func (d *discounting) solveBlock(ctx context.Context, b *states.Block) error {
	// A sweep is affine, so the sweep from 0 gives its constant.
	own := d.mass[b.First:b.End]
	d.sweep(b)
	constant := slices.Clone(own)
	size := slices.Max(constant)
	if !(size > negligibleMass) {
		return nil
	}

	// The linear part is measured at the size of the constant, to keep its digits.
	linearPart := func(dst, x []float64) {
		floats.ScaleTo(own, size, x)
		d.sweep(b)
		floats.SubTo(dst, own, constant)
		floats.Scale(1/size, dst)
	}
	settings := fixedpoint.Settings{Tolerance: krylovTolerance * size, MaxIterations: krylovIterations}
	result, err := fixedpoint.Linear(ctx, linearPart, constant, constant, settings)
	if err != nil {
		return err
	}
	copy(own, result.X)
	return nil
}
