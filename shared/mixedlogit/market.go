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
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Market is one market's products and agents.
type Market struct {
	// Characteristics has a value for each product in each of its rows, and Traits has a value for each agent.
	Characteristics, Traits [][]float64
	Weights                 []float64
}

// Parameter says which characteristic and trait a part of θ multiplies.
type Parameter struct{ Characteristic, Trait int }

// Tastes returns each agent's coefficient on each characteristic, less the mean coefficient.
func (m *Market) Tastes(parameters []Parameter, theta []float64) [][]float64 {
	agents := len(m.Weights)
	block := make([]float64, len(m.Characteristics)*agents)
	tastes := slices.Collect(slices.Chunk(block, agents))
	for k, p := range parameters {
		floats.AddScaled(tastes[p.Characteristic], theta[k], m.Traits[p.Trait])
	}
	return tastes
}

// Utilities writes μ, with a row of agents for each product.
func Utilities(dst []float64, agents int, characteristics, tastes [][]float64) {
	clear(dst)
	products := len(dst) / agents
	for j := range products {
		row := dst[j*agents:][:agents]
		for c, taste := range tastes {
			if x := characteristics[c][j]; x != 0 {
				floats.AddScaled(row, x, taste)
			}
		}
	}
}
