package estimate

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mergerlab/mergerlab/shared/gmm"
	"github.com/mergerlab/mergerlab/shared/regression"
)

// checkNests refuses a nested equation that holds by identity. Its left side is log s − log s₀, and
//
//	log s − log s₀ = log(share within the nest) + (log(the nest's share) − log s₀)
//
// The last term is the same throughout a nest in a market. If the fixed effects and characteristics span it, ρ = 1 fits
// any data exactly, with a price coefficient of 0.
func (s Spec) checkNests(ctx context.Context, k int) error {
	side := s.Sides[k]
	if side.Nest == nil {
		return nil
	}
	term := s.logOdds(side)
	floats.Sub(term, s.logWithinShares(side))
	columns := [][]float64{term}
	for _, c := range side.Characteristics {
		// A column that varies within a nest cannot help to span the term, and leaving it out saves absorbing it.
		if s.isConstantInNests(side, c.Values) {
			columns = slices.Insert(columns, 0, c.Values)
		}
	}

	// The term is the last column, so the loop ends by asking whether it adds anything to the others.
	const rounding = 1e-10
	var (
		basis regression.Basis
		adds  bool
	)
	for _, column := range columns {
		rest, err := side.Effects.Absorb(ctx, column)
		if err != nil {
			return ctx.Err() // The estimator reports effects that cannot be absorbed.
		}
		_, adds = basis.Add(rest)
		adds = adds && floats.Norm(rest, math.Inf(1)) > rounding*floats.Norm(column, math.Inf(1))
	}
	if adds {
		return nil
	}
	return &gmm.Flaw{
		Equation: k,
		Part:     "effects",
		Message: "the fixed effects and characteristics absorb the share of every nest in every market, " +
			"so a nesting parameter of 1 fits any data exactly; " +
			"use several nests in a market, leave out the effects of markets, or leave out the nests",
	}
}

// isConstantInNests reports whether the products of each nest in each market have the same value.
func (s Spec) isConstantInNests(side Side, values []float64) bool {
	byNest := map[int]float64{}
	for first, end := range s.markets {
		clear(byNest)
		for j := first; j < end; j++ {
			if x, seen := byNest[side.Nest[j]]; seen && x != values[j] {
				return false
			}
			byNest[side.Nest[j]] = values[j]
		}
	}
	return true
}
