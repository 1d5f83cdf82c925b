package policy

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat"

	"github.com/mergerlab/mergerlab/services/retail/inference"
	"github.com/mergerlab/mergerlab/services/retail/panel"
	"github.com/mergerlab/mergerlab/shared/regression"
)

// A random effect is η = traits·γ + τ·u, with u standard normal. The traits are the market's mean of each
// covariate that moves, as Mundlak has it, and its first stores, as Wooldridge has it, so that the
// effect need not be independent of them. u is integrated out by adaptive Gauss–Hermite quadrature.

const (
	minEffectSD, maxEffectSD = 0.001, 5
	// marketsPerTrait is the number of markets that each trait needs.
	marketsPerTrait = 4
	// eventful is the number of actions unlike its commonest that makes a market's posterior so nearly
	// normal that three nodes do.
	eventful = 20
)

// rule is the mean and the standard deviation of a normal approximation to the posterior of u.
type rule struct{ centre, scale float64 }

// quadrature integrates against the standard normal density.
type quadrature struct{ nodes, weights []float64 }

var fewNodes, manyNodes = newQuadrature(3), newQuadrature(9)

func newQuadrature(n int) *quadrature {
	q := &quadrature{make([]float64, n), make([]float64, n)}
	quad.Hermite{}.FixedLocations(q.nodes, q.weights, math.Inf(-1), math.Inf(1))
	floats.Scale(math.Sqrt2, q.nodes)
	floats.Scale(1/math.SqrtPi, q.weights)
	return q
}

// trait is a market's mean of a covariate, or with none its mean first count, less a centre.
type trait struct {
	covariate int
	centre    float64
}

// of returns NaN for a market with no observations.
func (t trait) of(market panel.Market) float64 {
	var sum, count float64
	for _, s := range market.Series {
		for k, c := range s.Cells {
			if t.covariate == none && k == 0 && slices.ContainsFunc(s.Cells, func(c panel.Cell) bool { return c.Usable }) {
				sum, count = sum+c.Stores, count+1
			} else if t.covariate != none && c.Usable {
				sum, count = sum+c.Covariates[t.covariate], count+1
			}
		}
	}
	return sum/count - t.centre
}

func (p *problem) traitColumn(t trait) (column []float64) {
	for m, market := range p.markets {
		if market.informs {
			column = append(column, t.of(p.panel.Markets[m]))
		}
	}
	return column
}

// chooseTraits keeps those that differ between markets and are not collinear.
func (p *problem) chooseTraits() {
	candidates := []trait{{covariate: none}}
	for k, v := range p.panel.Variations() {
		if v.OverTime {
			candidates = append(candidates, trait{covariate: k})
		}
	}
	var basis regression.Basis
	p.traits = []trait{}
	for _, t := range candidates {
		column := p.traitColumn(t)
		if len(column) < marketsPerTrait*(len(p.traits)+2) {
			return
		}
		if _, added := basis.Add(regression.Demean(column, nil)); added {
			p.traits = append(p.traits, trait{t.covariate, stat.Mean(column, nil)})
		}
	}
}

// addRandomEffects adds γ and then τ.
func (p *problem) addRandomEffects() {
	if p.firstTrait = len(p.initial); p.traits == nil {
		p.chooseTraits()
	}
	for _, t := range p.traits {
		name, column := "market_effect_of_first_stores", p.traitColumn(t)
		if t.covariate != none {
			name = "market_effect_of_mean_" + p.panel.Covariates[t.covariate]
		}
		if at, size := p.add(inference.New(name, "", 0)), floats.Norm(column, 2); size > 0 {
			p.coordinates[at].unit = math.Sqrt(float64(len(column))) / size
		}
	}
	sd := &p.coordinates[p.add(inference.New("market_effect_sd", "", 0.1))]
	sd.lowest, sd.highest, sd.Highest = minEffectSD, maxEffectSD, math.Inf(1)
	for m := range p.markets {
		market := &p.markets[m]
		for _, t := range p.traits {
			if market.traits = append(market.traits, t.of(p.panel.Markets[m])); !market.informs {
				clear(market.traits)
			}
		}
		counts, all, commonest := map[int]int{}, 0, 0
		for _, s := range market.series {
			for _, step := range s.steps {
				if step.informs() {
					counts[step.upper]++
					all, commonest = all+1, max(commonest, counts[step.upper])
				}
			}
		}
		market.eventful = all-commonest >= eventful
	}
}

// effectAt returns a market's effect at a value of u.
func (p *pass) effectAt(m int, u float64) float64 {
	gamma := p.theta[p.firstTrait:]
	return floats.Dot(p.markets[m].traits, gamma[:len(p.traits)]) + gamma[len(p.traits)]*u
}

func (p *problem) quadrature(m int) *quadrature {
	if p.coarse || p.markets[m].eventful {
		return fewNodes
	}
	return manyNodes
}

// node returns a node of a market's rule, and the logarithm of the weight of its likelihood.
func (p *pass) node(m, k int) (u, logWeight float64) {
	q, r := p.quadrature(m), p.rules[p.markets[m].twin]
	u = r.centre + r.scale*q.nodes[k]
	return u, math.Log(q.weights[k]*r.scale) + (q.nodes[k]*q.nodes[k]-u*u)/2
}

// adapt fits a market's rule to the parabola through three points of its log-posterior, which is
// concave, until it stops moving. It returns the market's log-likelihood.
func (p *pass) adapt(ctx context.Context, w *worker, m int) float64 {
	r, heights := &p.rules[m], [3]float64{}
	for round := 0; ; round++ {
		for k, x := range fewNodes.nodes {
			heights[k] = p.conditional(ctx, w, m, p.effectAt(m, r.centre+r.scale*x), false)
		}
		gap := r.scale * fewNodes.nodes[2]
		precision := 1 + max(0, (2*heights[1]-heights[0]-heights[2])/(gap*gap))
		shift, scale := ((heights[2]-heights[0])/(2*gap)-r.centre)/precision, 1/math.Sqrt(precision)
		if math.IsNaN(shift) || math.IsInf(precision, 0) {
			return math.Inf(-1)
		}
		if math.Abs(shift)+math.Abs(scale-r.scale) < 0.02*scale || round == 50 {
			break
		}
		// Half steps end a cycle, which a likelihood with a cliff on one side can cause.
		damping := 1 / float64(1+round/5)
		r.centre, r.scale = r.centre+damping*max(-3, min(3, shift)), r.scale+damping*(scale-r.scale)
	}
	if p.quadrature(m) == fewNodes {
		return floats.LogSumExp(p.weigh(m, func(k int, _ float64) float64 { return heights[k] }))
	}
	return floats.LogSumExp(p.posterior(ctx, w, m))
}

// weigh returns each node's part of a market's likelihood, in logarithms.
func (p *pass) weigh(m int, logLikelihood func(k int, u float64) float64) []float64 {
	parts := make([]float64, len(p.quadrature(m).nodes))
	for k := range parts {
		u, logWeight := p.node(m, k)
		parts[k] = logWeight + logLikelihood(k, u)
	}
	return parts
}

func (p *pass) posterior(ctx context.Context, w *worker, m int) []float64 {
	return p.weigh(m, func(_ int, u float64) float64 { return p.conditional(ctx, w, m, p.effectAt(m, u), false) })
}

// integrate sets w.mixed to a market's expansion. By Louis's identity, the Hessian is the posterior mean
// of the one given u, plus the posterior variance of the gradient.
func (p *pass) integrate(ctx context.Context, w *worker, m int) {
	n := len(p.theta)
	w.mixed.reset(n)
	// mass is the logarithm of the sum of the nodes' parts so far, by which the Hessian is a running mean.
	scores, mass := [][]float64{}, math.Inf(-1)
	parts := p.weigh(m, func(k int, u float64) float64 {
		logLikelihood := p.conditional(ctx, w, m, p.effectAt(m, u), true)
		w.given.spreadEffect(p.firstTrait, append(slices.Clone(p.markets[m].traits), u))
		scores = append(scores, slices.Clone(w.given.gradient[:n]))
		if _, logWeight := p.node(m, k); !math.IsInf(logLikelihood, 0) {
			mass = floats.LogSumExp([]float64{mass, logWeight + logLikelihood})
			share := math.Exp(logWeight + logLikelihood - mass)
			floats.Scale(1-share, w.mixed.hessian)
			w.mixed.add(&w.given, share)
		}
		return logLikelihood
	})
	w.mixed.logLikelihood = mass
	clear(w.mixed.gradient)
	for k, score := range scores {
		parts[k] = math.Exp(parts[k] - w.mixed.logLikelihood)
		floats.AddScaled(w.mixed.gradient, parts[k], score)
	}
	for k, score := range scores {
		floats.Sub(score, w.mixed.gradient)
		for i, x := range score {
			floats.AddScaled(w.mixed.hessian[i*n:][:n], parts[k]*x, score)
		}
	}
}

// spreadEffect passes the derivatives in the last parameter, a market's effect, on to those from first
// on, in which it has the given slopes.
func (e *expansion) spreadEffect(first int, slopes []float64) {
	n := len(e.gradient)
	last := e.hessian[(n-1)*n:]
	for j, slope := range slopes {
		e.gradient[first+j] = slope * e.gradient[n-1]
		for i := range first {
			e.hessian[(first+j)*n+i], e.hessian[i*n+first+j] = slope*last[i], slope*last[i]
		}
		floats.ScaleTo(e.hessian[(first+j)*n+first:][:len(slopes)], slope*last[n-1], slopes)
	}
}

// randomEffects returns the posterior mean and standard deviation of each market's effect.
func (p *problem) randomEffects(ctx context.Context, x point) ([]inference.Parameter, error) {
	effects, pass := make([]inference.Parameter, len(p.markets)), p.passAt(x, 1)
	return effects, p.eachMarket(ctx, func(ctx context.Context, w *worker, _, m int) {
		parts := pass.posterior(ctx, w, m)
		nodes, total := make([]float64, len(parts)), floats.LogSumExp(parts)
		for k := range parts {
			u, _ := pass.node(m, k)
			nodes[k], parts[k] = pass.effectAt(m, u), math.Exp(parts[k]-total)
		}
		effects[m] = inference.New(p.panel.Markets[m].Name, "", 0)
		effects[m].Value, effects[m].StandardError = stat.PopMeanStdDev(nodes, parts)
	})
}
