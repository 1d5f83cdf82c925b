package radio

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/mergerlab/mergerlab/shared/fixedpoint"
	"github.com/mergerlab/mergerlab/shared/parallel"
	"github.com/mergerlab/mergerlab/shared/progress"
)

const (
	// krylovVectors is the copies of a block's distribution that discounting it takes.
	krylovVectors = 66
	// stepStates is the states that one core advances at a time.
	stepStates = 8192
)

// chain is an equilibrium's Markov chain, stored by the state that each move leads to.
type chain struct {
	*Equilibrium
	// The moves into state s are those from begin[s] up to begin[s+1].
	begin  []int
	source []int32
	rate   []float64
	// leaving is the rate out of each state.
	leaving []float64
}

// event picks out some moves.
type event func(v *view, m *move) bool

// newChain lists the moves. Those that are an ending, if it is not nil, lead nowhere, so that the
// probability which is left is that of no such move yet.
func (e *Equilibrium) newChain(ctx context.Context, ending event) (*chain, error) {
	n := e.game.space.Len
	c := &chain{Equilibrium: e, begin: make([]int, n+2), leaving: make([]float64, n)}
	v := e.newView()
	each := func(visit func(m *move)) {
		for _, b := range e.blocks {
			for state := b.First; state < b.End && ctx.Err() == nil; state++ {
				v.seek(state)
				v.choose()
				c.leaving[state] = v.leaving
				for k := range v.moves {
					if m := &v.moves[k]; m.rate > 0 && (ending == nil || !ending(v, m)) {
						visit(m)
					}
				}
			}
			progress.Report(ctx, "transition rates", b.End, n)
		}
	}
	// The counts start two places on, and filling the lists brings them back to where they belong.
	each(func(m *move) { c.begin[m.next+2]++ })
	for s := range n + 1 {
		c.begin[s+1] += c.begin[s]
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	c.source, c.rate = make([]int32, c.begin[n+1]), make([]float64, c.begin[n+1])
	each(func(m *move) {
		at := &c.begin[m.next+1]
		c.source[*at], c.rate[*at] = int32(v.Number), m.rate
		*at++
	})
	return c, ctx.Err()
}

// inflow returns the probability that enters a state per unit of time.
func (c *chain) inflow(mass []float64, state int) (total float64) {
	begin, end := c.begin[state], c.begin[state+1]
	rate := c.rate[begin:end]
	for k, source := range c.source[begin:end] {
		total += rate[k] * mass[source]
	}
	return total
}

func (c *chain) certainly(state int) []float64 {
	mass := make([]float64, c.game.space.Len)
	mass[state] = 1
	return mass
}

// advance solves the forward equation dp/dt = p·Q for some time, in place, by uniformisation. With Λ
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
	// The weights beyond this sum to less than 1e-13.
	steps := int(jumps.Lambda + 7.5*math.Sqrt(jumps.Lambda) + 12)
	now, next, total := slices.Clone(mass), make([]float64, len(mass)), jumps.Prob(0)
	floats.Scale(total, mass)
	quiet := progress.WithListener(ctx, nil)
	for step := 1; step <= steps; step++ {
		weight := jumps.Prob(float64(step))
		err := parallel.For(quiet, "", (len(mass)+stepStates-1)/stepStates, func(_ context.Context, k int) error {
			for s := k * stepStates; s < min((k+1)*stepStates, len(mass)); s++ {
				next[s] = now[s] + (c.inflow(now, s)-c.leaving[s]*now[s])/fastest
				mass[s] += weight * next[s]
			}
			return nil
		})
		if err != nil {
			return err
		}
		now, next, total = next, now, total+weight
		progress.Report(ctx, phase, step, steps)
	}
	floats.Scale(1/total, mass)
	return nil
}

// discounted returns the discounted distribution μ of the states that follow start, which solves
// μ·(ρ − Q) = ρ·p(0), block by block. The sum of its errors is at most bound.
func (c *chain) discounted(ctx context.Context, start int) (mass []float64, bound float64, err error) {
	discount := c.game.model.DiscountRate
	mass = make([]float64, len(c.leaving))
	arriving := func(s int) float64 {
		if s == start {
			return discount + c.inflow(mass, s)
		}
		return c.inflow(mass, s)
	}
	for _, b := range c.blocks {
		own := mass[b.First:b.End]
		sweep := func() []float64 {
			for s := b.First; s < b.End; s++ {
				mass[s] = arriving(s) / (discount + c.leaving[s])
			}
			return own
		}
		first := slices.Clone(sweep())
		// A sweep is affine. Its linear part is measured at the size of its constant, to keep its digits.
		if size := slices.Max(first); size > 1e-200 {
			r, err := fixedpoint.Linear(ctx, func(dst, x []float64) {
				floats.ScaleTo(own, size, x)
				floats.Scale(1/size, floats.SubTo(dst, sweep(), first))
			}, first, first, fixedpoint.Settings{Tolerance: 1e-13 * size, MaxIterations: 5000})
			if err != nil {
				return nil, 0, err
			}
			copy(own, r.X)
		}
		for s := b.First; s < b.End; s++ {
			bound += math.Abs(arriving(s)-(discount+c.leaving[s])*mass[s]) / discount
		}
		progress.Report(ctx, "discounted distribution", b.End, len(mass))
	}
	return mass, bound, ctx.Err()
}

func (c *chain) expect(mass []float64) (e Estimate) {
	for _, b := range c.blocks {
		for s := b.First; s < b.End; s++ {
			if mass[s] != 0 {
				e.Mean.add(mass[s], c.game.outcome(s, b.Locals))
			}
		}
	}
	return e
}

func (c *chain) forecast(ctx context.Context, o Outlook, start int) (*Forecast, error) {
	f := &Forecast{Points: make([]Estimate, len(o.Horizons)), Converged: true}
	mass, now := c.certainly(start), 0.0
	for _, k := range o.inOrder() {
		if err := c.advance(ctx, mass, o.Horizons[k]-now, fmt.Sprint("forward to time ", o.Horizons[k])); err != nil {
			return nil, err
		}
		f.Points[k], now = c.expect(mass), o.Horizons[k]
	}
	if o.Discounted {
		mass, bound, err := c.discounted(ctx, start)
		if err != nil {
			return nil, err
		}
		f.Points, f.Converged = append(f.Points, c.expect(mass)), bound <= 1e-7
	}
	return f, nil
}
