// Package logit computes nested-logit choice probabilities and their derivatives.
//
// Product j has mean utility vⱼ and lies in nest g; the outside option has utility 0 and a nest of
// its own. With nesting parameter ρ in [0, 1),
//
//	D_g = Σ_{k∈g} exp(v_k/(1−ρ))
//	wⱼ  = exp(vⱼ/(1−ρ)) / D_g                  the share within the nest
//	sⱼ  = wⱼ · D_g^(1−ρ) / (1 + Σ_h D_h^(1−ρ))  the share of the market
//
// Plain logit is ρ = 0. Derivatives are applied to vectors and never stored, so every function
// takes time and memory linear in the number of products.
package logit

import (
	"math"
	"slices"
)

// Nested is a nested-logit model.
type Nested struct {
	// Nest numbers each product's nest from 0. Nil puts all products in one nest.
	Nest []int
	// Correlation is the nesting parameter ρ.
	Correlation float64
}

// Choice holds the probabilities at one vector of mean utilities. Its methods share scratch
// space, so one goroutine at a time may use it.
type Choice struct {
	// Share is sⱼ and Within is wⱼ.
	Share, Within []float64
	// Surplus is the expected maximum utility, log(1 + Σ_h D_h^(1−ρ)).
	Surplus float64

	nest        []int
	correlation float64
	// scratch holds three vectors with an element for each nest.
	scratch [3][]float64
}

// nests returns the nest of each of n products and the number of nests.
func (m Nested) nests(n int) ([]int, int) {
	if len(m.Nest) == 0 {
		return make([]int, n), 1
	}
	return m.Nest, slices.Max(m.Nest) + 1
}

// Choose returns the probabilities at the given mean utilities.
func (m Nested) Choose(utility []float64) *Choice {
	n := len(utility)
	nest, count := m.nests(n)
	// One allocation holds the two vectors by product and the three by nest.
	block := make([]float64, 2*n+3*count)
	c := &Choice{
		Share:       block[:n:n],
		Within:      block[n : 2*n : 2*n],
		nest:        nest,
		correlation: m.Correlation,
	}
	byNest := block[2*n:]
	for i := range c.scratch {
		c.scratch[i] = byNest[i*count:][:count]
	}
	c.Update(utility)
	return c
}

// Invert writes the mean utilities that give the shares, which must be positive and sum to less
// than 1:
//
//	vⱼ = log sⱼ − log s₀ − ρ·log wⱼ
func (m Nested) Invert(dst, share []float64) {
	nest, count := m.nests(len(share))
	nestShare := make([]float64, count)
	inside := 0.0
	for j, s := range share {
		nestShare[nest[j]] += s
		inside += s
	}
	logOutside := math.Log1p(-inside)
	logNestShare := nestShare // The logarithms overwrite the shares.
	for g, s := range nestShare {
		logNestShare[g] = math.Log(s)
	}
	for j, s := range share {
		dst[j] = (1-m.Correlation)*math.Log(s) + m.Correlation*logNestShare[nest[j]] - logOutside
	}
}

// Update recomputes the probabilities at new mean utilities without allocating. Utilities of any
// finite size are safe from overflow.
func (c *Choice) Update(utility []float64) {
	// Find each nest's highest utility. Exponentials relative to that peak cannot overflow.
	peak := c.scratch[0]
	sum := c.scratch[1]
	for g := range peak {
		peak[g] = math.Inf(-1)
		sum[g] = 0
	}
	for j, v := range utility {
		if g := c.nest[j]; v > peak[g] {
			peak[g] = v
		}
	}

	// Sum the exponentials in each nest, which gives D_g relative to the peak.
	scale := 1 / (1 - c.correlation)
	for j, v := range utility {
		g := c.nest[j]
		c.Within[j] = math.Exp((v - peak[g]) * scale)
		sum[g] += c.Within[j]
	}

	// A nest's inclusive value is (1−ρ)·log D_g. The highest of them, or the outside option's 0, is the top.
	inclusive := c.scratch[2]
	top := 0.0
	for g := range peak {
		inclusive[g] = peak[g] + math.Log(sum[g])/scale
		top = max(top, inclusive[g])
	}

	// A nest's weight is D_g^(1−ρ) relative to the top, and overwrites its inclusive value.
	weight := inclusive
	inside := 0.0
	for g := range peak {
		weight[g] = math.Exp(inclusive[g] - top)
		inside += weight[g]
	}
	total := math.Exp(-top) + inside
	c.Surplus = top + math.Log1p(math.Expm1(-top)+inside)

	for j := range utility {
		g := c.nest[j]
		c.Within[j] /= sum[g]
		c.Share[j] = c.Within[j] * weight[g] / total
	}
}
