// Package oracle is for tests. It writes the paper's demand equations as they stand, in prices, and
// solves them by plain iteration, sharing no arithmetic with the packages that it checks.
package oracle

import (
	"math"
	"slices"

	"github.com/mergerlab/mergerlab/services/platform/demand"
)

// Demand returns each side's shares given the prices and the other side's shares (equations 5, 6
// and 8).
func Demand(m demand.Model, price, share []float64) []float64 {
	n := m.Products()
	var demanded []float64
	for k, side := range m.Sides {
		quality, ownPrice := m.Quality[k*n:(k+1)*n], price[k*n:(k+1)*n]
		other := 1 - k
		otherShare := make([]float64, n)
		if len(m.Sides) == 2 {
			copy(otherShare, share[other*n:])
		}
		switch {
		case side.Multihoming != nil:
			demanded = append(demanded, multihoming(side.Multihoming, quality, ownPrice, otherShare, m.Sides[other].Size)...)
		case side.Logit.Tastes != nil:
			demanded = append(demanded, mixedLogit(side.Logit, quality, ownPrice)...)
		default:
			demanded = append(demanded, nestedLogit(side.Logit, quality, ownPrice, otherShare)...)
		}
	}
	return demanded
}

// multihoming returns the share of customers whose lognormal value of an audience is above its price.
func multihoming(h *demand.Multihoming, quality, price, otherShare []float64, otherSize float64) []float64 {
	share := make([]float64, len(price))
	for j := range share {
		cutoff := price[j] / (quality[j] * otherShare[j] * otherSize)
		share[j] = math.Erfc((math.Log(cutoff)-h.Mu)/h.Sigma/math.Sqrt2) / 2
	}
	return share
}

// mixedLogit returns the weighted sum of the agents' logit probabilities.
func mixedLogit(l *demand.Logit, quality, price []float64) []float64 {
	tastes := l.Tastes
	agents := len(tastes.Weights)
	share, appeal := make([]float64, len(price)), make([]float64, len(price))
	for i, weight := range tastes.Weights {
		total := 1.0
		for j := range share {
			appeal[j] = math.Exp(quality[j] + tastes.Utilities[j*agents+i] + tastes.Sensitivities[i]*l.PriceCoefficient*price[j])
			total += appeal[j]
		}
		for j := range share {
			share[j] += weight * appeal[j] / total
		}
	}
	return share
}

// nestedLogit returns exp(u/(1−ρ))·D_g^−ρ / (1 + Σ_g D_g^(1−ρ)), where D_g sums exp(u/(1−ρ)) over a nest.
func nestedLogit(l *demand.Logit, quality, price, otherShare []float64) []float64 {
	nest := make([]int, len(price))
	copy(nest, l.Nest)
	share := make([]float64, len(price))
	byNest := make([]float64, slices.Max(nest)+1)
	for j := range share {
		utility := quality[j] + l.PriceCoefficient*price[j] + l.NetworkCoefficient*otherShare[j]
		share[j] = math.Exp(utility / (1 - l.NestingParameter))
		byNest[nest[j]] += share[j]
	}
	total := 1.0
	for _, sum := range byNest {
		total += math.Pow(sum, 1-l.NestingParameter)
	}
	for j := range share {
		share[j] *= math.Pow(byNest[nest[j]], -l.NestingParameter) / total
	}
	return share
}

// Quantities lets the shares settle at the prices, from a start near a stable allocation.
func Quantities(m demand.Model, price, start []float64) []float64 {
	const (
		mostSteps = 2000
		// settled is a relative change of a few units in the last place.
		settled = 2e-15
	)
	share := slices.Clone(start)
	for range mostSteps {
		// Each step goes half of the way, which damps oscillations.
		gap := 0.0
		for i, demanded := range Demand(m, price, share) {
			gap = max(gap, math.Abs(demanded/share[i]-1))
			share[i] = (demanded + share[i]) / 2
		}
		if gap < settled {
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
