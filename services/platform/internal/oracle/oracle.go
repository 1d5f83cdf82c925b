// Package oracle is for tests. It writes the paper's demand equations as they stand, in prices, and
// solves them by plain iteration, sharing no arithmetic with the packages that it checks.
package oracle

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/mergerlab/mergerlab/services/platform/demand"
)

// Demand returns each side's shares given the prices and the other side's shares (equations 5, 6
// and 8).
func Demand(m demand.Model, price, share []float64) []float64 {
	n, out := m.Products(), make([]float64, len(price))
	for k, side := range m.Sides {
		other := func(j int) float64 {
			if len(m.Sides) == 1 {
				return 0
			}
			return share[(1-k)*n+j]
		}
		if h := side.Multihoming; h != nil {
			for j := range n {
				cutoff := price[k*n+j] / (m.Quality[k*n+j] * other(j) * m.Sides[1-k].Size)
				out[k*n+j] = math.Erfc((math.Log(cutoff)-h.Mu)/h.Sigma/math.Sqrt2) / 2
			}
			continue
		}
		l := side.Logit
		if t := l.Tastes; t != nil {
			for i, weight := range t.Weights {
				appeal, total := make([]float64, n), 1.0
				for j := range n {
					appeal[j] = math.Exp(m.Quality[j] + t.Utilities[j*len(t.Weights)+i] + t.Sensitivities[i]*l.PriceCoefficient*price[j])
					total += appeal[j]
				}
				for j := range n {
					out[j] += weight * appeal[j] / total
				}
			}
			continue
		}
		nest := append(slices.Clone(l.Nest), make([]int, n)...)[:n]
		sums, total := make([]float64, slices.Max(nest)+1), 1.0
		for j := range n {
			utility := m.Quality[k*n+j] + l.PriceCoefficient*price[k*n+j] + l.NetworkCoefficient*other(j)
			out[k*n+j] = math.Exp(utility / (1 - l.NestingParameter))
			sums[nest[j]] += out[k*n+j]
		}
		for _, sum := range sums {
			total += math.Pow(sum, 1-l.NestingParameter)
		}
		for j := range n {
			out[k*n+j] *= math.Pow(sums[nest[j]], -l.NestingParameter) / total
		}
	}
	return out
}

// Quantities lets the shares settle at the prices, from a start near a stable allocation.
func Quantities(m demand.Model, price, start []float64) []float64 {
	share := slices.Clone(start)
	for range 2000 {
		gap := 0.0
		for i, s := range Demand(m, price, share) {
			gap, share[i] = max(gap, math.Abs(s/share[i]-1)), (s+share[i])/2
		}
		if gap < 2e-15 {
			break
		}
	}
	for i := range share {
		share[i] *= m.Sides[i/m.Products()].Size
	}
	return share
}

// Shift returns the prices with step added to element i.
func Shift(price []float64, i int, step float64) []float64 {
	shifted := slices.Clone(price)
	shifted[i] += step
	return shifted
}

// Markets returns a synthetic observed market of each kind, with n products and a stable allocation.
func Markets(n int, seed uint64) map[string]*demand.State {
	random := rand.New(rand.NewPCG(seed, 1))
	single := func(size, beta, alpha, rho float64, nests int) demand.Side {
		l := &demand.Logit{PriceCoefficient: beta, NetworkCoefficient: alpha, NestingParameter: rho}
		for j := range n {
			l.Nest = append(l.Nest, j%nests)
		}
		return demand.Side{Size: size, Logit: l}
	}
	multi := demand.Side{Size: 20, Multihoming: &demand.Multihoming{Mu: 0.3, Sigma: 0.9}}
	observe := func(sides ...demand.Side) *demand.State {
		price, share := make([]float64, n*len(sides)), make([]float64, n*len(sides))
		for i := range price {
			price[i], share[i] = 2+random.Float64(), (0.2+0.7*random.Float64())/float64(n)
		}
		state, err := demand.Invert(context.Background(), sides, price, share)
		if err != nil {
			panic(err)
		}
		return state
	}
	mixed := demand.Side{Size: 100, Logit: &demand.Logit{PriceCoefficient: -2, Tastes: &demand.Tastes{}}}
	for t, other := mixed.Logit.Tastes, rand.New(rand.NewPCG(seed, 2)); len(t.Weights) < 12; {
		t.Weights, t.Sensitivities = append(t.Weights, 1.0/12), append(t.Sensitivities, 0.7+0.6*other.Float64())
		for range n {
			t.Utilities = append(t.Utilities, other.NormFloat64())
		}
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
