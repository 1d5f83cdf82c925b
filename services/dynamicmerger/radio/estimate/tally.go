package estimate

import (
	"math"

	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio"
)

// A tally holds the discounted sums over a path in which an owner's value is linear: the sufficient
// statistics of the paper's appendix C. These are their places.
const (
	// profitSum is variable profit, and localCostSum the base of fixed costs while the owner is local.
	profitSum = iota
	localCostSum
	// For each kind: shocks in units of σ, the same times the owner's profit, and moves times that profit.
	shockSums
	shockProfitSums = shockSums + int(kinds)
	moveProfitSums  = shockProfitSums + int(kinds)
	// acquisitionSum counts those. Changes follow, by kind and pair of formats, and then the portfolios.
	acquisitionSum = moveProfitSums + int(kinds)
)

// moveSum returns the place that counts a move.
func (s *shape) moveSum(kind Kind, from, to int) int {
	if kind == Acquisition {
		return acquisitionSum
	}
	return acquisitionSum + 1 + (int(kind-1)*s.formats+from)*s.formats + to
}

// portfolioSum returns the place for the base of fixed costs in the formats where a national owner has
// inFormat stations, while it has size in all.
func (s *shape) portfolioSum(inFormat, size int) int {
	return acquisitionSum + 2*s.formats*s.formats + size*(size-1)/2 + inFormat
}

func (m *market) tallySize() int { return m.portfolioSum(m.largest, m.largest) + 1 }

// prices returns what one unit of each sum adds to a value, in a model whose fixed costs are a factor times
// the market's base.
func (m *market) prices(model *radio.Model, factor float64) []float64 {
	p := make([]float64, m.tallySize())
	p[profitSum], p[localCostSum] = 1, -factor
	set := func(kind Kind, from, to int, o radio.Opportunity, t radio.Terms) {
		k := int(kind)
		p[m.moveSum(kind, from, to)], p[shockSums+k], p[shockProfitSums+k], p[moveProfitSums+k] = -t.Cost, t.ShockScale, o.PerProfit.ShockScale, -o.PerProfit.Cost
	}
	set(Acquisition, 0, 0, model.Acquisition.Opportunity, model.Acquisition.Terms[0])
	for k, r := range []*radio.Repositioning{&model.NationalRepositioning, &model.LocalRepositioning} {
		for from, row := range r.Terms {
			for to, t := range row {
				if from != to {
					set(NationalRepositioning+Kind(k), from, to, r.Opportunity, t)
				}
			}
		}
	}
	fixed := &model.FixedCost
	for size := 1; size <= m.largest; size++ {
		for n := 1; n <= size; n++ {
			p[m.portfolioSum(n, size)] = -factor * fixed.NationalFactor * math.Pow(float64(size), fixed.PortfolioExponent-1) * math.Pow(float64(n), fixed.FormatExponent)
		}
	}
	return p
}

// shockScale returns σ for a mover with some profit.
func shockScale(prices []float64, kind Kind, profit float64) float64 {
	return prices[shockSums+int(kind)] + prices[shockProfitSums+int(kind)]*profit
}
