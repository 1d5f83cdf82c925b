package policy

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mergerlab/mergerlab/internal/stream"
)

// point is a value for every parameter.
type point struct {
	theta []float64
	// effects holds the fixed effect of each market, or zeros.
	effects []float64
	// rules places the nodes for each market's random effect. [problem.logLikelihood] adapts the rules to theta.
	rules []rule
}

// pointAt returns the point at θ with no fixed effects, and with the rules of the random effects' prior.
func (p *problem) pointAt(theta []float64) point {
	return point{
		theta:   theta,
		effects: make([]float64, len(p.markets)),
		rules:   slices.Repeat([]rule{{centre: 0, scale: 1}}, len(p.markets)),
	}
}

func (x point) clone() point {
	return point{
		theta:   slices.Clone(x.theta),
		effects: slices.Clone(x.effects),
		rules:   slices.Clone(x.rules),
	}
}

// evaluation is the whole panel's expansion in θ.
type evaluation struct {
	expansion
	// With fixed effects, effectSlopes and effectBends hold the first and second derivative in each market's effect, and
	// cross has a row for each market of the second derivatives in its effect and θ. Otherwise all three are nil.
	effectSlopes, effectBends, cross []float64
}

// pass is one evaluation of the likelihood at a point.
type pass struct {
	*problem
	point
	// ladders holds each firm's grids.
	ladders []*ladder
	// round, if above 0, chooses the particle filter and its random numbers.
	round int
}

// passAt returns a pass of the grid filter. For refinement, see [newLadder].
func (p *problem) passAt(x point, refinement float64) *pass {
	// Firms with the same retention and shock share their grids.
	type shape struct{ retention, shockSD float64 }
	built := map[shape]*ladder{}
	ladders := make([]*ladder, len(p.firms))
	for k, f := range p.firms {
		if f.slots == nil {
			continue
		}
		e := f.efficiency(x.theta)
		key := shape{retention: e.Retention, shockSD: e.ShockSD}
		if built[key] == nil {
			built[key] = newLadder(e.Retention, e.Spread(), refinement)
		}
		ladders[k] = built[key]
	}
	return &pass{problem: p, point: x, ladders: ladders}
}

// simulated reports whether the pass uses the particle filter.
func (p *pass) simulated() bool { return p.round > 0 }

// particleStream returns the random numbers of one run of the particle filter on one series.
func (p *problem) particleStream(round, market, series int) *rand.Rand {
	return stream.New(p.Efficiency.Seed, stream.Particles, round, market, series)
}

// conditional returns a market's log-likelihood given its effect. With derivatives, it also sets the gradient and the
// Hessian of w.given. The particle filter gives only the gradient.
func (p *pass) conditional(ctx context.Context, w *worker, m int, effect float64, derivatives bool) (logLikelihood float64) {
	if derivatives {
		w.given.reset(len(p.theta) + 1)
	}
	for k, s := range p.markets[m].series {
		f := p.firms[s.firm]
		if f.slots == nil || len(s.steps) == 0 || ctx.Err() != nil {
			continue
		}
		w.path.set(f, s, p.theta, effect)
		if p.simulated() {
			logLikelihood += w.swarm.run(&w.path, p.Efficiency.Particles, p.particleStream(p.round, m, k))
		} else {
			logLikelihood += w.filter.forward(&w.path, p.ladders[s.firm])
		}
		if !derivatives || math.IsInf(logLikelihood, 0) {
			continue
		}

		w.path.differentiate(effect)
		var gradient, hessian []float64
		if p.simulated() {
			gradient = w.swarm.score()
		} else {
			gradient, hessian = w.differentiator.expand(&w.filter)
		}
		w.given.addSeries(f, gradient, hessian)
	}
	return logLikelihood
}

// logLikelihood returns the grid filter's log-likelihood, which is −∞ if cutoffs are out of order. With random effects,
// it also adapts the point's rules.
func (p *problem) logLikelihood(ctx context.Context, x point) (float64, error) {
	if !p.ordered(x.theta) {
		return math.Inf(-1), nil
	}
	var sums [pieces]float64
	pass := p.passAt(x, unrefined)
	err := p.eachMarket(ctx, func(ctx context.Context, w *worker, piece, m int) {
		weight := pass.weight(m)
		if weight == 0 {
			return
		}
		if p.marketEffects() == RandomEffects {
			sums[piece] += weight * pass.adapt(ctx, w, m)
		} else {
			sums[piece] += weight * pass.conditional(ctx, w, m, x.effects[m], false)
		}
	})
	return floats.Sum(sums[:]), err
}

// evaluate returns the log-likelihood with its derivatives. It takes the point's rules as they are.
func (p *pass) evaluate(ctx context.Context) (*evaluation, error) {
	n := len(p.theta)
	total := &evaluation{}
	total.reset(n)
	if p.marketEffects() == FixedEffects {
		total.effectSlopes = make([]float64, len(p.markets))
		total.effectBends = make([]float64, len(p.markets))
		total.cross = make([]float64, n*len(p.markets))
	}
	var sums [pieces]expansion
	for piece := range sums {
		sums[piece].reset(n)
	}

	err := p.eachMarket(ctx, func(ctx context.Context, w *worker, piece, m int) {
		weight := p.weight(m)
		if weight == 0 {
			return
		}
		if p.marketEffects() == RandomEffects {
			p.integrate(ctx, w, m)
			sums[piece].add(&w.mixed, weight)
			return
		}
		w.given.logLikelihood = p.conditional(ctx, w, m, p.effects[m], true)
		sums[piece].add(&w.given, weight)
		if p.marketEffects() == FixedEffects {
			total.setEffect(m, &w.given)
		}
	})
	for piece := range sums {
		total.add(&sums[piece], 1)
	}
	return total, err
}

// setEffect copies the derivatives in a market's effect from the market's own expansion, where the effect follows θ.
func (e *evaluation) setEffect(m int, given *expansion) {
	effect := len(e.gradient)
	effectRow := given.hessianRow(effect)
	e.effectSlopes[m] = given.gradient[effect]
	e.effectBends[m] = effectRow[effect]
	copy(rowOf(e.cross, m, len(e.gradient)), effectRow[:effect])
}
