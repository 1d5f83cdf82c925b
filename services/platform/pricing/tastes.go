package pricing

import (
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

func newTasteMap(g Game) tasteMap {
	return tasteMap{
		game:      g,
		beta:      onlyLogit(g.Demand).PriceCoefficient,
		interests: g.Ownership.interests(),
	}
}

// slack is a round figure for sⱼ/Λⱼ, which varies with the product and the agents' sensitivities.
func (z tasteMap) slack() float64 { return 0.1 }

func (z tasteMap) state(markup []float64) *demand.State {
	index := make([]float64, len(markup))
	z.game.indices(index, markup)
	return z.game.Demand.At(index)
}

func (z tasteMap) conditions(price []float64) []float64 {
	at := z.state(z.game.markups(price))
	f, _ := z.game.conditions(at)
	return f
}

func (z tasteMap) apply(dst, markup []float64) {
	agents := z.state(markup).Agents()
	owner := z.game.Ownership.Firm
	weight := make([]float64, len(z.interests))
	stake, lost := make([]float64, len(markup)), make([]float64, len(markup))
	for firm, interests := range z.interests {
		// The firm's stake in a sale of product k is κ_fk·μ_k.
		clear(weight)
		for _, w := range interests {
			weight[w.Rival] = w.Weight
		}
		for k, m := range markup {
			stake[k] = weight[owner[k]] * m
		}

		// A rise in price j loses the firm Σ_k κ_fk·μ_k·∂s_k/∂vⱼ, and gains it sⱼ.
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
