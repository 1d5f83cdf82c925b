package platform

import (
	"cmp"
	"hash/fnv"
	"math"
	"math/rand/v2"
	"slices"

	platformv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/platform/v1"
	"github.com/mergerlab/mergerlab/shared/mixedlogit"
)

// maxNodes is the largest Gauss-Hermite rule that gonum tabulates. Its outer weights are already below 1e-160.
const maxNodes = 200

func (p *population) quadrature() bool {
	return p.draws.GetRule() == platformv1.DrawRule_DRAW_RULE_GAUSS_HERMITE
}

// drawsEach returns the built draws of each of a market's agents, which may be too many for an int.
func (p *population) drawsEach(agents int) float64 {
	switch count := float64(p.draws.GetCount()); {
	case p.built() == 0:
		return 1
	case p.quadrature():
		return math.Pow(cmp.Or(count, 5), float64(p.built()))
	default:
		return math.Ceil(cmp.Or(count, 500) / float64(agents))
	}
}

// build returns each built trait for all of a market's agents in turn, and the weights of one agent's draws.
func (p *population) build(m *market, agents int) (traits [][]float64, weights []float64) {
	switch each := int(p.drawsEach(agents)); {
	case p.built() == 0:
		return nil, []float64{1}
	case p.quadrature():
		traits, weights = mixedlogit.ProductRule(p.built(), int(cmp.Or(p.draws.GetCount(), 5)))
		for k := range traits {
			traits[k] = slices.Repeat(traits[k], agents)
		}
		return traits, weights
	default:
		name := fnv.New64a()
		name.Write([]byte(m.name))
		return mixedlogit.Halton(p.built(), agents*each, rand.NewPCG(p.draws.GetSeed(), name.Sum64())), slices.Repeat([]float64{1 / float64(each)}, each)
	}
}

// built counts the draws to build.
func (p *population) built() (n int) {
	for _, trait := range p.traits {
		if trait == nil {
			n++
		}
	}
	return n
}
