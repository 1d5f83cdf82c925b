package mixedlogit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mergerlab/mergerlab/shared/fastexp"
)

// probabilities holds every agent's choice probabilities in one market.
type probabilities struct {
	weights []float64
	// inside is p, with a row of agents for each product. outside is each agent's probability of the outside option.
	inside, outside []float64
	// logSums holds each agent's expected maximum utility.
	logSums []float64
}

// row returns each agent's probability of product j.
func (p *probabilities) row(j int) []float64 {
	agents := len(p.weights)
	return p.inside[j*agents:][:agents]
}

func (p *probabilities) products() int { return len(p.inside) / len(p.weights) }

// sized returns a slice of length n, in the memory of s if that is large enough. Its contents are arbitrary.
func sized[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }

// set computes the probabilities at μ and δ. The matrix μ may be p.inside itself. Utilities of any finite size are safe
// from overflow.
func (p *probabilities) set(weights, mu, delta []float64) {
	agents := len(weights)
	p.weights = weights
	p.inside = sized(p.inside, len(mu))
	p.outside = sized(p.outside, agents)
	p.logSums = sized(p.logSums, agents)

	// Find each agent's highest utility, counting the outside option's 0. The peaks borrow the memory of logSums.
	peak := p.logSums
	clear(peak)
	for j, d := range delta {
		for i, u := range mu[j*agents:][:agents] {
			if u+d > peak[i] {
				peak[i] = u + d
			}
		}
	}

	// Take exponentials relative to the peak, and sum them for each agent in the memory of outside.
	sum := p.outside
	for i := range sum {
		sum[i] = fastexp.Decay(-peak[i])
	}
	for j, d := range delta {
		row := p.row(j)
		for i, u := range mu[j*agents:][:agents] {
			row[i] = fastexp.Decay(u + d - peak[i])
		}
		floats.Add(sum, row)
	}

	// Divide by the sums.
	for j := range delta {
		floats.Div(p.row(j), sum)
	}
	for i, total := range sum {
		p.outside[i] = fastexp.Decay(-peak[i]) / total
		p.logSums[i] = peak[i] + math.Log(total)
	}
}

// mean writes each agent's x̄ᵢ = Σⱼ pᵢⱼ·xⱼ to dst, and returns dst.
func (p *probabilities) mean(dst, x []float64) []float64 {
	clear(dst)
	for j, value := range x {
		if value != 0 {
			floats.AddScaled(dst, value, p.row(j))
		}
	}
	return dst
}

// total writes each product's Σᵢ pᵢⱼ·aᵢ to dst, and returns dst. A short dst gets the first products only.
func (p *probabilities) total(dst, a []float64) []float64 {
	dots(dst, p.inside, a)
	return dst
}
