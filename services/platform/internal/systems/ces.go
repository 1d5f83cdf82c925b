package systems

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/mergerlab/mergerlab/services/platform/internal/market"
	"github.com/mergerlab/mergerlab/services/platform/internal/stacked"
	"github.com/mergerlab/mergerlab/shared/logit"
)

const (
	// SubstitutionElasticity names σ, the one parameter of CES demand.
	SubstitutionElasticity = "substitution_elasticity"
	// leastSubstitution is the API's bound on σ. The first-order conditions shrink with σ − 1, so much closer to 1 any
	// prices would meet the solver's tolerance.
	leastSubstitution = 1.001
)

// CES is demand with a constant elasticity of substitution σ > 1, among the products and an outside good.
//
// Customers spend a fixed budget Y. The shares of that budget are logit in the logarithm of price:
//
//	vⱼ = δⱼ − (σ − 1)·ln pⱼ      sⱼ = exp(vⱼ) / (1 + Σ exp(v))      qⱼ = Y·sⱼ / pⱼ
var CES = &Family{
	Name:           "ces",
	Estimable:      []string{SubstitutionElasticity},
	PositivePrices: "with CES demand",
	OfSpending:     true,
	OutOfRange: func(values map[string]float64) string {
		if values[SubstitutionElasticity] < leastSubstitution {
			return SubstitutionElasticity
		}
		return ""
	},
	New: func(values map[string]float64, budget float64) market.System {
		return ces{sigma: values[SubstitutionElasticity], budget: budget}
	},
}

// ces is the system in one market.
type ces struct{ sigma, budget float64 }

// Fit implements [market.System].
func (c ces) Fit(_ context.Context, price, share []float64) (market.Demand, error) {
	quality := make([]float64, len(price))
	logit.Nested{}.Invert(quality, share)
	for j := range quality {
		quality[j] += (c.sigma - 1) * math.Log(price[j])
	}
	// The observed shares stand as they were given, without the rounding on the way to qualities and back.
	d := c.at(quality, price)
	d.setShares(share)
	return d, nil
}

// FringeMarkup implements [market.Atomistic]. A firm with no share faces the elasticity −σ, whatever its rivals charge.
func (c ces) FringeMarkup(price float64) (markup float64, isKnown bool) { return price / c.sigma, true }

// cesDemand is the demand at one set of prices.
type cesDemand struct {
	ces
	quality []float64
	sales   market.Sales
	// inclusiveValue is ln(1 + Σ exp(v)), which is also −ln s₀.
	inclusiveValue float64
}

func (c ces) at(quality, price []float64) *cesDemand {
	utility := make([]float64, len(price))
	for j := range utility {
		utility[j] = quality[j] - (c.sigma-1)*math.Log(price[j])
	}
	choice := logit.Nested{}.Choose(utility)
	d := &cesDemand{ces: c, quality: quality, sales: market.Sales{Price: price}, inclusiveValue: choice.Surplus}
	d.setShares(choice.Share)
	return d
}

func (d *cesDemand) setShares(share []float64) {
	d.sales.Share = share
	d.sales.Quantity = make([]float64, len(share))
	for j := range share {
		d.sales.Quantity[j] = d.budget * share[j] / d.sales.Price[j]
	}
}

// Sales implements [market.Demand].
func (d *cesDemand) Sales() market.Sales { return d.sales }

// Qualities implements [market.Demand]. A quality δ is the mean utility at a price of 1.
func (d *cesDemand) Qualities() []float64 { return d.quality }

// Surplus implements [market.Demand]. It is the budget times the logarithm of the factor by which the products lower the
// exact price index, Y·ln(1/s₀)/(σ − 1).
func (d *cesDemand) Surplus(int) float64 { return d.budget * d.inclusiveValue / (d.sigma - 1) }

// At implements [market.Demand].
func (d *cesDemand) At(_ context.Context, price []float64) (market.Demand, error) {
	if slices.ContainsFunc(price, func(p float64) bool { return !(p > 0) || math.IsInf(p, 1) }) {
		return nil, errors.New("prices must be positive and finite with CES demand")
	}
	return d.at(d.quality, price), nil
}

// CheckCost implements [market.CostChecker]. A lower price always wins more of the budget, so it pays unless more units cost more.
func (d *cesDemand) CheckCost(cost float64) error {
	if cost <= 0 {
		return errors.New("with CES demand, a product whose marginal cost is not positive has no best price; " +
			"give it a positive cost after any efficiencies, or fix its price")
	}
	return nil
}

// Keep implements [market.Demand].
func (d *cesDemand) Keep(products []int) market.Demand {
	n := len(d.quality)
	return d.at(stacked.KeepProducts(d.quality, n, products), stacked.KeepProducts(d.sales.Price, n, products))
}

// Slopes implements [market.Demand].
func (d *cesDemand) Slopes() (market.Slopes, error) { return cesSlopes{d}, nil }

type cesSlopes struct{ demand *cesDemand }

// At implements [market.Slopes]. The elasticity of quantity k by price i is (σ − 1)·sᵢ, less σ if k is i.
func (s cesSlopes) At(k, i int) float64 {
	d := s.demand
	elasticity := (d.sigma - 1) * d.sales.Share[i]
	if k == i {
		elasticity -= d.sigma
	}
	return elasticity * d.sales.Quantity[k] / d.sales.Price[i]
}

// ValueSlopes is the closed form of [market.Responses.ValueSlopes]. A price moves all other quantities in proportion, so
// one sum serves for every price.
func (s cesSlopes) ValueSlopes(dst []float64, prices []int, value []float64, elements []int) {
	sigma, sales := s.demand.sigma, s.demand.sales
	total := 0.0
	for _, k := range elements {
		total += value[k] * sales.Quantity[k]
	}
	for _, i := range prices {
		dst[i] = ((sigma-1)*sales.Share[i]*total - sigma*value[i]*sales.Quantity[i]) / sales.Price[i]
	}
}
