package estimate

import (
	"math"

	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio"
)

// A tally holds the discounted sums over a path in which an owner's value is linear: the sufficient
// statistics of the paper's appendix C. These constants and the functions after them give the sums' places.
const (
	// profitSum is variable profit.
	profitSum = iota
	// localCostSum is the base of fixed costs while the owner is local.
	localCostSum
	// Each of the next three has a sum for every kind.
	shockSums
	shockProfitSums = shockSums + int(kinds)
	moveProfitSums  = shockProfitSums + int(kinds)
	// acquisitionSum counts acquisitions. The changes follow, by kind and pair of formats, and then the portfolios.
	acquisitionSum = moveProfitSums + int(kinds)
	changeSums     = acquisitionSum + 1
)

// shockSum returns the place of a kind's shocks, in units of σ.
func shockSum(kind Kind) int { return shockSums + int(kind) }

// shockProfitSum returns the place of a kind's shocks times the owner's profit.
func shockProfitSum(kind Kind) int { return shockProfitSums + int(kind) }

// moveProfitSum returns the place of a kind's moves times the owner's profit.
func moveProfitSum(kind Kind) int { return moveProfitSums + int(kind) }

// moveSum returns the place that counts a move.
func (s *shape) moveSum(kind Kind, from, to int) int {
	if kind == Acquisition {
		return acquisitionSum
	}
	return changeSums + int(kind-NationalRepositioning)*s.pairs() + s.pair(from, to)
}

// portfolioSum returns the place for the base of fixed costs in the formats where a national owner has
// inFormat stations, while it has size in all. The places make a triangle, since 1 ≤ inFormat ≤ size.
func (s *shape) portfolioSum(inFormat, size int) int {
	first := changeSums + len(repositioningKinds)*s.pairs()
	smallerSizes := size * (size - 1) / 2
	return first + smallerSizes + inFormat - 1
}

func (m *market) tallySize() int { return m.portfolioSum(m.largest, m.largest) + 1 }

// prices returns what one unit of each sum adds to a value, in a model whose fixed costs are a factor times
// the market's base.
func (m *market) prices(model *radio.Model, factor float64) []float64 {
	prices := make([]float64, m.tallySize())
	prices[profitSum] = 1
	prices[localCostSum] = -factor

	// A kind's moves have costs of their own, but share a shock scale.
	priceMove := func(kind Kind, from, to int, o radio.Opportunity, t radio.Terms) {
		prices[m.moveSum(kind, from, to)] = -t.Cost
		prices[moveProfitSum(kind)] = -o.PerProfit.Cost
		prices[shockSum(kind)] = t.ShockScale
		prices[shockProfitSum(kind)] = o.PerProfit.ShockScale
	}
	priceChanges := func(kind Kind, r *radio.Repositioning) {
		for from, row := range r.Terms {
			for to, terms := range row {
				if from != to {
					priceMove(kind, from, to, r.Opportunity, terms)
				}
			}
		}
	}
	priceMove(Acquisition, 0, 0, model.Acquisition.Opportunity, model.Acquisition.Terms[0])
	priceChanges(NationalRepositioning, &model.NationalRepositioning)
	priceChanges(LocalRepositioning, &model.LocalRepositioning)

	// A national owner's fixed costs follow [radio.FixedCost].
	fixed := &model.FixedCost
	for size := 1; size <= m.largest; size++ {
		ofSize := -factor * fixed.NationalFactor * math.Pow(float64(size), fixed.PortfolioExponent-1)
		for inFormat := 1; inFormat <= size; inFormat++ {
			prices[m.portfolioSum(inFormat, size)] = ofSize * math.Pow(float64(inFormat), fixed.FormatExponent)
		}
	}
	return prices
}

// priced returns the value of a tally.
func priced(tally []float32, prices []float64) float64 {
	value := 0.0
	for k, sum := range tally {
		value += float64(sum) * prices[k]
	}
	return value
}

// shockScale returns σ for a mover with the given profit.
func shockScale(prices []float64, kind Kind, profit float64) float64 {
	return prices[shockSum(kind)] + prices[shockProfitSum(kind)]*profit
}
