package estimate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/mergerlab/mergerlab/shared/gmm"
)

// equation returns the outcome and the regressors of side k's linear equation.
func (s Spec) equation(k int) ([]float64, gmm.Equation) {
	side := s.Sides[k]
	other := s.Sides[len(s.Sides)-1-k]
	var (
		outcome []float64
		e       gmm.Equation
	)
	if side.Multihoming != nil {
		outcome, e = multihomingEquation(side, other)
	} else {
		outcome, e = s.logitEquation(side, other)
	}
	e.Endogenous = append(e.Endogenous, side.Endogenous...)
	if s.OLS {
		return outcome, gmm.Equation{Exogenous: slices.Concat(e.Endogenous, side.Characteristics), Effects: side.Effects}
	}
	e.Exogenous = side.Characteristics
	e.Excluded = side.Instruments
	e.Effects = side.Effects
	return outcome, e
}

// multihomingEquation returns the outcome log(p/q′), and an equation that has only σ. In logarithms σ is the
// coefficient of −Φ⁻¹(s), and in levels it is a nonlinear parameter.
func multihomingEquation(side, other Side) ([]float64, gmm.Equation) {
	outcome := make([]float64, len(side.Share))
	for j := range outcome {
		outcome[j] = math.Log(side.Price.Values[j] / other.Quantity[j])
	}
	if !side.Multihoming.LogQuality {
		return outcome, gmm.Equation{Nonlinear: []string{Sigma}}
	}
	threshold := make([]float64, len(side.Share))
	for j, share := range side.Share {
		threshold[j] = -distuv.UnitNormal.Quantile(share)
	}
	return outcome, gmm.Equation{Endogenous: []gmm.Column{{Name: Sigma, Values: threshold}}}
}

// logitEquation returns the outcome log s − log s₀, and an equation that has only β, α and ρ, as far as the side has them.
func (s Spec) logitEquation(side, other Side) ([]float64, gmm.Equation) {
	var endogenous []gmm.Column
	if side.Random == nil || !side.Random.NoMeanPrice {
		endogenous = append(endogenous, side.Price)
	}
	if len(s.Sides) == 2 {
		endogenous = append(endogenous, gmm.Column{Name: Network, Values: other.Share})
	}
	if within := s.logWithinShares(side); within != nil {
		endogenous = append(endogenous, gmm.Column{Name: Nesting, Values: within})
	}
	return s.logOdds(side), gmm.Equation{Endogenous: endogenous}
}

// logOdds returns log s − log s₀.
func (s Spec) logOdds(side Side) []float64 {
	odds := make([]float64, len(side.Share))
	for first, end := range s.markets {
		logOutside := math.Log1p(-floats.Sum(side.Share[first:end]))
		for j := first; j < end; j++ {
			odds[j] = math.Log(side.Share[j]) - logOutside
		}
	}
	return odds
}

// logWithinShares returns the logarithm of each product's share of its nest, or nil if the side has no nests.
func (s Spec) logWithinShares(side Side) []float64 {
	if side.Nest == nil {
		return nil
	}
	var within []float64
	for first, end := range s.markets {
		byNest := make([]float64, end-first)
		for j := first; j < end; j++ {
			byNest[side.Nest[j]] += side.Share[j]
		}
		for j := first; j < end; j++ {
			within = append(within, math.Log(side.Share[j]/byNest[side.Nest[j]]))
		}
	}
	return within
}

// markets yields the position of each market's first product, and the position after its last.
func (s Spec) markets(yield func(first, end int) bool) {
	for t := 1; t < len(s.Bounds); t++ {
		if !yield(s.Bounds[t-1], s.Bounds[t]) {
			return
		}
	}
}
