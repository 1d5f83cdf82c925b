package policy

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat"

	"github.com/mergerlab/mergerlab/services/retail/inference"
)

// A market's random effect is η = traits·γ + τ·u, as traits.go explains. This file integrates the standard normal u out
// of each market's likelihood, by adaptive Gauss–Hermite quadrature.

// eventful is the number of actions unlike its commonest that makes a market's posterior so nearly normal that three
// nodes are enough.
const eventful = 20

// These constants govern the search for a market's rule.
const (
	// A rule has settled once it would move by less than ruleTolerance times its scale.
	ruleTolerance = 0.02
	maxRuleRounds = 50
	// maxRuleShift is the most that the centre moves in a round.
	maxRuleShift = 3
	// After every roundsPerDamping rounds, the steps are shortened: to a half, then to a third, and so on.
	roundsPerDamping = 5
)

// rule is the mean and the standard deviation of a normal approximation to the posterior of u.
type rule struct{ centre, scale float64 }

// quadrature integrates against the standard normal density.
type quadrature struct{ nodes, weights []float64 }

var (
	fewNodes  = newQuadrature(3)
	manyNodes = newQuadrature(9)
)

func newQuadrature(n int) *quadrature {
	q := &quadrature{nodes: make([]float64, n), weights: make([]float64, n)}
	// Hermite's own rule integrates against exp(−x²).
	quad.Hermite{}.FixedLocations(q.nodes, q.weights, math.Inf(-1), math.Inf(1))
	floats.Scale(math.Sqrt2, q.nodes)
	floats.Scale(1/math.SqrtPi, q.weights)
	return q
}

// unusualActions counts the market's actions that are not its commonest.
func (m *market) unusualActions() int {
	counts := map[int]int{}
	var all, commonest int
	for _, s := range m.series {
		for _, step := range s.steps {
			if step.informs() {
				all++
				counts[step.upper]++
				commonest = max(commonest, counts[step.upper])
			}
		}
	}
	return all - commonest
}

func (p *problem) quadrature(m int) *quadrature {
	if p.coarse || p.markets[m].eventful {
		return fewNodes
	}
	return manyNodes
}

// effectAt returns a market's effect at a value of u.
func (p *pass) effectAt(m int, u float64) float64 {
	gamma := p.theta[p.firstTrait:][:len(p.traits)]
	tau := p.theta[p.firstTrait+len(p.traits)]
	return floats.Dot(p.markets[m].traits, gamma) + tau*u
}

// node returns node k of a market's rule, and the logarithm of the weight that the likelihood has there.
func (p *pass) node(m, k int) (u, logWeight float64) {
	q := p.quadrature(m)
	r := p.rules[p.markets[m].twin]
	x := q.nodes[k]
	u = r.centre + r.scale*x
	return u, math.Log(q.weights[k]*r.scale) + (x*x-u*u)/2
}

// adapt fits a market's rule to the parabola through three points of its log-posterior, which is concave, until the rule
// stops moving. It returns the market's log-likelihood.
func (p *pass) adapt(ctx context.Context, w *worker, m int) float64 {
	const left, middle, right = 0, 1, 2
	r := &p.rules[m]
	var heights [3]float64
	for round := 0; ; round++ {
		for k, x := range fewNodes.nodes {
			effect := p.effectAt(m, r.centre+r.scale*x)
			heights[k] = p.conditional(ctx, w, m, effect, false)
		}

		// The log-likelihood's derivatives come from differences. The prior adds −u to the slope and 1 to the precision.
		gap := r.scale * fewNodes.nodes[right]
		slope := (heights[right] - heights[left]) / (2 * gap)
		information := (2*heights[middle] - heights[left] - heights[right]) / (gap * gap)
		precision := 1 + max(0, information)
		shift := (slope - r.centre) / precision
		scale := 1 / math.Sqrt(precision)
		if math.IsNaN(shift) || math.IsInf(precision, 0) {
			return math.Inf(-1)
		}
		if math.Abs(shift)+math.Abs(scale-r.scale) < ruleTolerance*scale || round == maxRuleRounds {
			break
		}

		// Shorter steps end a cycle, which a likelihood with a cliff on one side can cause.
		damping := 1 / float64(1+round/roundsPerDamping)
		r.centre += damping * max(-maxRuleShift, min(maxRuleShift, shift))
		r.scale += damping * (scale - r.scale)
	}

	if p.quadrature(m) != fewNodes {
		return floats.LogSumExp(p.logParts(ctx, w, m))
	}
	// The three points of the last parabola are the rule's nodes.
	for k := range heights {
		_, logWeight := p.node(m, k)
		heights[k] += logWeight
	}
	return floats.LogSumExp(heights[:])
}

// logParts returns the logarithm of each node's part of a market's likelihood.
func (p *pass) logParts(ctx context.Context, w *worker, m int) []float64 {
	parts := make([]float64, len(p.quadrature(m).nodes))
	for k := range parts {
		u, logWeight := p.node(m, k)
		parts[k] = logWeight + p.conditional(ctx, w, m, p.effectAt(m, u), false)
	}
	return parts
}

// integrate sets w.mixed to a market's expansion with u integrated out. The gradient is the posterior mean of the
// gradient given u. By Louis's identity, the Hessian is the posterior mean of the Hessian given u, plus the posterior
// variance of the gradient.
func (p *pass) integrate(ctx context.Context, w *worker, m int) {
	n := len(p.theta)
	nodes := len(p.quadrature(m).nodes)
	mixed := &w.mixed
	mixed.reset(n)

	// The mean Hessian is kept as a running mean, so that no node's Hessian has to be stored.
	scores := make([][]float64, nodes)
	logParts := make([]float64, nodes)
	logTotal := math.Inf(-1)
	for k := range nodes {
		u, logWeight := p.node(m, k)
		logLikelihood := p.conditional(ctx, w, m, p.effectAt(m, u), true)
		effectSlopes := append(slices.Clone(p.markets[m].traits), u)
		w.given.spreadEffect(p.firstTrait, effectSlopes)
		scores[k] = slices.Clone(w.given.gradient[:n])
		logParts[k] = logWeight + logLikelihood
		if math.IsInf(logLikelihood, 0) {
			continue
		}
		logTotal = floats.LogSumExp([]float64{logTotal, logParts[k]})
		share := math.Exp(logParts[k] - logTotal)
		floats.Scale(1-share, mixed.hessian)
		mixed.add(&w.given, share)
	}
	mixed.logLikelihood = logTotal

	// Take the posterior mean of the gradient, and add its variance to the Hessian.
	posterior := toShares(logParts, logTotal)
	clear(mixed.gradient)
	for k, score := range scores {
		floats.AddScaled(mixed.gradient, posterior[k], score)
	}
	for k, score := range scores {
		floats.Sub(score, mixed.gradient)
		for i, deviation := range score {
			floats.AddScaled(mixed.hessianRow(i), posterior[k]*deviation, score)
		}
	}
}

// toShares overwrites the logarithms of some parts with their shares of a total, and returns the shares.
func toShares(logParts []float64, logTotal float64) []float64 {
	for k, logPart := range logParts {
		logParts[k] = math.Exp(logPart - logTotal)
	}
	return logParts
}

// randomEffects returns the posterior mean and standard deviation of each market's effect.
func (p *problem) randomEffects(ctx context.Context, x point) ([]inference.Parameter, error) {
	effects := make([]inference.Parameter, len(p.markets))
	pass := p.passAt(x, unrefined)
	err := p.eachMarket(ctx, func(ctx context.Context, w *worker, _, m int) {
		logParts := pass.logParts(ctx, w, m)
		posterior := toShares(logParts, floats.LogSumExp(logParts))
		values := make([]float64, len(posterior))
		for k := range values {
			u, _ := pass.node(m, k)
			values[k] = pass.effectAt(m, u)
		}
		mean, sd := stat.PopMeanStdDev(values, posterior)
		effects[m] = inference.New(p.panel.Markets[m].Name, "", mean)
		effects[m].StandardError = sd
	})
	return effects, err
}
