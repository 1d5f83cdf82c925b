package policy

import (
	"context"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/mergerlab/mergerlab/internal/stream"
	"github.com/mergerlab/mergerlab/shared/parallel"
	"github.com/mergerlab/mergerlab/shared/progress"
)

// pieces is the number of runs of markets that are summed apart. It is fixed, so that the sum does
// not depend on the number of threads.
const pieces = 32

// point is a value for every parameter.
type point struct {
	// effects holds the fixed effect of each market, or zeros.
	theta, effects []float64
	// rules places the nodes for each market's random effect. [problem.logLikelihood] adapts them to theta.
	rules []rule
}

func (p *problem) pointAt(theta []float64) point {
	return point{theta, make([]float64, len(p.markets)), slices.Repeat([]rule{{scale: 1}}, len(p.markets))}
}

func (x point) clone() point {
	return point{slices.Clone(x.theta), slices.Clone(x.effects), slices.Clone(x.rules)}
}

// expansion is a log-likelihood with its gradient and its Hessian, by rows.
type expansion struct {
	logLikelihood     float64
	gradient, hessian []float64
}

func (e *expansion) reset(n int) {
	e.logLikelihood, e.gradient, e.hessian = 0, cleared(e.gradient, n), cleared(e.hessian, n*n)
}

// evaluation is the whole expansion in θ.
type evaluation struct {
	expansion
	// For each market's fixed effect, these are the first derivative, the second, and a row of those with θ.
	effectSlopes, effectBends, cross []float64
}

// worker holds one thread's memory.
type worker struct {
	path           path
	filter         filter
	differentiator differentiator
	swarm          swarm
	// given is one market's expansion in θ and then its effect. mixed is that in θ once a random effect
	// is integrated out.
	given, mixed expansion
}

var workers = sync.Pool{New: func() any { return new(worker) }}

// pass is one evaluation of the likelihood.
type pass struct {
	*problem
	point
	ladders []*ladder
	// round, if above 0, chooses the particle filter and its random numbers.
	round int
}

func (p *problem) passAt(x point, refinement float64) *pass {
	ladders, shared := make([]*ladder, len(p.firms)), map[[2]float64]*ladder{}
	for k, f := range p.firms {
		if f.slots == nil {
			continue
		}
		e := f.efficiency(x.theta)
		key := [2]float64{e.Retention, e.ShockSD}
		if shared[key] == nil {
			shared[key] = newLadder(e.Retention, e.Spread(), refinement)
		}
		ladders[k] = shared[key]
	}
	return &pass{problem: p, point: x, ladders: ladders}
}

// eachMarket calls visit for each market. Calls with the same piece come one after another, in order.
func (p *problem) eachMarket(ctx context.Context, visit func(ctx context.Context, w *worker, piece, market int)) error {
	return parallel.For(progress.WithListener(ctx, nil), "", pieces, func(ctx context.Context, piece int) error {
		w := workers.Get().(*worker)
		defer workers.Put(w)
		for m := piece * len(p.markets) / pieces; m < (piece+1)*len(p.markets)/pieces && ctx.Err() == nil; m++ {
			visit(ctx, w, piece, m)
		}
		return nil
	})
}

// conditional returns a market's log-likelihood given its effect, and with derivatives sets w.given too.
// The particle filter gives no second ones.
func (p *pass) conditional(ctx context.Context, w *worker, m int, effect float64, derivatives bool) (logLikelihood float64) {
	n := len(p.theta) + 1
	if derivatives {
		w.given.reset(n)
	}
	for k, s := range p.markets[m].series {
		f := p.firms[s.firm]
		if f.slots == nil || len(s.steps) == 0 || ctx.Err() != nil {
			continue
		}
		if w.path.set(f, s, p.theta, effect); p.round > 0 {
			logLikelihood += w.swarm.run(&w.path, p.Efficiency.Particles, stream.New(p.Efficiency.Seed, stream.Particles, p.round, m, k))
		} else {
			logLikelihood += w.filter.forward(&w.path, p.ladders[s.firm])
		}
		if !derivatives || math.IsInf(logLikelihood, 0) {
			continue
		}
		var gradient, hessian []float64
		if w.path.differentiate(effect); p.round > 0 {
			gradient = w.swarm.score()
		} else {
			gradient, hessian = w.differentiator.expand(&w.filter)
		}
		// A market's effect enters just as the firm's does.
		own, width := f.process()+firmEffect, len(gradient)
		w.given.gradient[n-1] += gradient[own]
		for i, row := range f.slots {
			if w.given.gradient[row] += gradient[i]; hessian == nil {
				continue
			}
			for j, column := range f.slots {
				w.given.hessian[row*n+column] += hessian[i*width+j]
			}
			w.given.hessian[(n-1)*n+row] += hessian[own*width+i]
			if i == own {
				w.given.hessian[n*n-1] += hessian[own*width+own]
			}
		}
	}
	return logLikelihood
}

// ordered reports whether all cutoffs rise.
func (p *problem) ordered(theta []float64) bool {
	return !slices.ContainsFunc(p.groups, func(g *group) bool { return !slices.IsSorted(theta[g.firstCutoff:g.barrier()]) })
}

// logLikelihood uses the grid filter. It is -∞ if cutoffs are out of order.
func (p *problem) logLikelihood(ctx context.Context, x point) (float64, error) {
	if !p.ordered(x.theta) {
		return math.Inf(-1), nil
	}
	var sums [pieces]float64
	pass := p.passAt(x, 1)
	err := p.eachMarket(ctx, func(ctx context.Context, w *worker, piece, m int) {
		switch weight := pass.weight(m); {
		case weight == 0:
		case p.marketEffects() == RandomEffects:
			sums[piece] += weight * pass.adapt(ctx, w, m)
		default:
			sums[piece] += weight * pass.conditional(ctx, w, m, x.effects[m], false)
		}
	})
	return floats.Sum(sums[:]), err
}

// evaluate takes the point's rules as they are.
func (p *pass) evaluate(ctx context.Context) (*evaluation, error) {
	n, total := len(p.theta), &evaluation{}
	if total.reset(n); p.marketEffects() == FixedEffects {
		total.effectSlopes, total.effectBends = make([]float64, len(p.markets)), make([]float64, len(p.markets))
		total.cross = make([]float64, n*len(p.markets))
	}
	var parts [pieces]expansion
	for k := range parts {
		parts[k].reset(n)
	}
	err := p.eachMarket(ctx, func(ctx context.Context, w *worker, piece, m int) {
		weight := p.weight(m)
		if weight == 0 {
			return
		}
		if p.marketEffects() == RandomEffects {
			p.integrate(ctx, w, m)
			parts[piece].add(&w.mixed, weight)
			return
		}
		w.given.logLikelihood = p.conditional(ctx, w, m, p.effects[m], true)
		if parts[piece].add(&w.given, weight); total.cross != nil {
			last := w.given.hessian[n*(n+1):]
			total.effectSlopes[m], total.effectBends[m] = w.given.gradient[n], last[n]
			copy(total.cross[m*n:], last[:n])
		}
	})
	for k := range parts {
		total.add(&parts[k], 1)
	}
	return total, err
}

// add adds a multiple of another expansion, which may have further parameters.
func (e *expansion) add(other *expansion, weight float64) {
	n, width := len(e.gradient), len(other.gradient)
	e.logLikelihood += weight * other.logLikelihood
	floats.AddScaled(e.gradient, weight, other.gradient[:n])
	for i := range n {
		floats.AddScaled(e.hessian[i*n:][:n], weight, other.hessian[i*width:][:n])
	}
}
