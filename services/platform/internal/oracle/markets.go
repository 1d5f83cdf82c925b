package oracle

import (
	"context"

	"github.com/mergerlab/mergerlab/internal/stream"
	"github.com/mergerlab/mergerlab/services/platform/demand"
)

// The streams of a seed.
const (
	observationStream = 1
	tasteStream       = 2
)

// Markets returns a synthetic observed market of each kind, with n products and a stable allocation.
func Markets(n int, seed uint64) map[string]*demand.State {
	single := func(size, beta, alpha, rho float64, nests int) demand.Side {
		l := &demand.Logit{PriceCoefficient: beta, NetworkCoefficient: alpha, NestingParameter: rho}
		for j := range n {
			l.Nest = append(l.Nest, j%nests)
		}
		return demand.Side{Size: size, Logit: l}
	}
	multi := demand.Side{Size: 20, Multihoming: &demand.Multihoming{Mu: 0.3, Sigma: 0.9}}
	mixed := demand.Side{Size: 100, Logit: &demand.Logit{PriceCoefficient: -2, Tastes: tastes(n, seed)}}

	// Prices lie between 2 and 3, and a side's shares sum to between 0.2 and 0.9.
	random := stream.Numbered(seed, observationStream)
	observe := func(sides ...demand.Side) *demand.State {
		price, share := make([]float64, n*len(sides)), make([]float64, n*len(sides))
		for i := range price {
			price[i] = 2 + random.Float64()
			share[i] = (0.2 + 0.7*random.Float64()) / float64(n)
		}
		state, err := demand.Invert(context.Background(), sides, price, share)
		if err != nil {
			panic(err)
		}
		return state
	}
	return map[string]*demand.State{
		"logit":               observe(single(100, -2, 0, 0, 1)),
		"nested logit":        observe(single(100, -1.5, 0, 0.6, 2)),
		"single-homing":       observe(single(100, -2, 1, 0.3, 2), single(30, -1, 0.8, 0.2, 3)),
		"bottleneck":          observe(single(100, -2, 0.7, 0.3, 2), multi),
		"nuisance, ads first": observe(multi, single(100, -2, -0.8, 0.2, 2)),
		"random coefficients": observe(mixed),
	}
}

// tastes draws agents of equal weight, with sensitivities between 0.7 and 1.3 and standard normal utilities.
func tastes(products int, seed uint64) *demand.Tastes {
	const agents = 12
	random := stream.Numbered(seed, tasteStream)
	t := &demand.Tastes{}
	for range agents {
		t.Weights = append(t.Weights, 1.0/agents)
		t.Sensitivities = append(t.Sensitivities, 0.7+0.6*random.Float64())
		for range products {
			t.Utilities = append(t.Utilities, random.NormFloat64())
		}
	}
	return t
}
