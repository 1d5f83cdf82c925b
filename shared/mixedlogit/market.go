// Package mixedlogit is the random-coefficients logit of Berry, Levinsohn and Pakes (1995).
//
// Agent i, with weight wᵢ, gets δⱼ + μᵢⱼ and a logit shock from product j, and the shock alone from the
// outside option. Each parameter θₖ ties one characteristic x of products to one trait d of agents, a
// random draw or a demographic:
//
//	μᵢⱼ = Σₖ θₖ·xⱼ·dᵢ      pᵢⱼ = exp(δⱼ + μᵢⱼ) / (1 + Σₗ exp(δₗ + μᵢₗ))      sⱼ = Σᵢ wᵢ·pᵢⱼ
//
// Weights need not sum to 1, as with importance sampling, and may be negative, as on a sparse grid.
// A matrix has a row of agents for each product, so that every inner loop runs along memory.
package mixedlogit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mergerlab/mergerlab/shared/fastexp"
)

// Market is one market's products and agents.
type Market struct {
	// Characteristics has a value for each product in each of its rows, and Traits one for each agent.
	Characteristics, Traits [][]float64
	Weights                 []float64
}

// Parameter says which characteristic and trait a part of θ multiplies.
type Parameter struct{ Characteristic, Trait int }

// Tastes returns each agent's coefficient on each characteristic, less the mean one.
func (m *Market) Tastes(parameters []Parameter, theta []float64) [][]float64 {
	n := len(m.Weights)
	tastes := slices.Collect(slices.Chunk(make([]float64, len(m.Characteristics)*n), n))
	for k, p := range parameters {
		floats.AddScaled(tastes[p.Characteristic], theta[k], m.Traits[p.Trait])
	}
	return tastes
}

// Utilities writes μ, with a row of agents for each product.
func Utilities(dst []float64, agents int, characteristics, tastes [][]float64) {
	clear(dst)
	for j := range len(dst) / agents {
		for c, taste := range tastes {
			if x := characteristics[c][j]; x != 0 {
				floats.AddScaled(dst[j*agents:][:agents], x, taste)
			}
		}
	}
}

// probabilities is p, with that of the outside option apart.
type probabilities struct {
	weights, inside, outside []float64
	// logSums holds each agent's expected maximum utility.
	logSums []float64
}

func (p *probabilities) row(j int) []float64 { return p.inside[j*len(p.weights):][:len(p.weights)] }

func (p *probabilities) products() int { return len(p.inside) / len(p.weights) }

func sized(s []float64, n int) []float64 { return slices.Grow(s[:0], n)[:n] }

// set takes μ, which may be inside itself, and δ. Utilities of any finite size are safe from overflow.
func (p *probabilities) set(weights, mu, delta []float64) {
	n := len(weights)
	p.weights, p.inside, p.outside, p.logSums = weights, sized(p.inside, len(mu)), sized(p.outside, n), sized(p.logSums, n)
	peak, sum := p.logSums, p.outside
	clear(peak)
	for j, d := range delta {
		for i, u := range mu[j*n:][:n] {
			if u+d > peak[i] {
				peak[i] = u + d
			}
		}
	}
	for i := range sum {
		sum[i] = fastexp.Decay(-peak[i])
	}
	for j, d := range delta {
		row := p.row(j)
		for i, u := range mu[j*n:][:n] {
			row[i] = fastexp.Decay(u + d - peak[i])
		}
		floats.Add(sum, row)
	}
	for j := range delta {
		floats.Div(p.row(j), sum)
	}
	for i, total := range sum {
		p.outside[i], p.logSums[i] = fastexp.Decay(-peak[i])/total, peak[i]+math.Log(total)
	}
}

// mean sets each agent's Σⱼ pᵢⱼ·xⱼ.
func (p *probabilities) mean(dst, x []float64) []float64 {
	clear(dst)
	for j, value := range x {
		if value != 0 {
			floats.AddScaled(dst, value, p.row(j))
		}
	}
	return dst
}

// total sets each product's Σᵢ pᵢⱼ·aᵢ.
func (p *probabilities) total(dst, a []float64) []float64 {
	dots(dst, p.inside, a)
	return dst
}
