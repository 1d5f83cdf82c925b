package pricing

import (
	"gonum.org/v1/gonum/floats"

	"github.com/mergerlab/mergerlab/services/platform/demand"
)

// tasteMap is the map of Morrow and Skerlos with random coefficients. With μ = |β|·(p − c), and Λⱼ the
// first term of ∂sⱼ/∂vⱼ, product j of firm f has
//
//	Fⱼ = 1 − Σ_k κ_fk·μ_k·(∂s_k/∂vⱼ)/sⱼ      ζⱼ = μⱼ + Fⱼ·sⱼ/Λⱼ
type tasteMap struct {
	game      Game
	beta      float64
	interests [][]Weight
}

func (z tasteMap) slack() float64 { return 0.1 }

func (z tasteMap) state(markup []float64) *demand.State {
	index := floats.AddScaledTo(make([]float64, len(markup)), z.game.Demand.Quality, z.beta, z.game.Cost)
	floats.Sub(index, markup)
	return z.game.Demand.At(index)
}

func (z tasteMap) conditions(price []float64) []float64 {
	f, _ := z.game.conditions(z.state(z.game.markups(price)))
	return f
}

func (z tasteMap) apply(dst, markup []float64) {
	agents, owner := z.state(markup).Agents(), z.game.Ownership.Firm
	weight, stake, lost := make([]float64, len(z.interests)), make([]float64, len(markup)), make([]float64, len(markup))
	for firm, interests := range z.interests {
		clear(weight)
		for _, w := range interests {
			weight[w.Rival] = w.Weight
		}
		for k, m := range markup {
			stake[k] = weight[owner[k]] * m
		}
		agents.Slope(lost, stake)
		for j, m := range markup {
			if owner[j] == firm {
				dst[j] = m + (agents.Share[j]-lost[j])/agents.Direct(j)
			}
		}
	}
	for j, price := range z.game.Fixed {
		dst[j] = -z.beta * (price - z.game.Cost[j])
	}
}
