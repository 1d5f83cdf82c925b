package systems

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/mergerlab/mergerlab/internal/stream"
	"github.com/mergerlab/mergerlab/services/platform/demand"
	"github.com/mergerlab/mergerlab/shared/mixedlogit"
)

// Mixing says how random coefficients follow from the agents' traits. All markets share it.
type Mixing struct {
	// Parameters pairs a characteristic with a trait, for each taste that is not 0. Positions has the place of each
	// such taste in [Parameters.Tastes].
	Parameters []mixedlogit.Parameter
	Positions  []int
	// Price is the position of price among the characteristics, or −1 if its coefficient is not random.
	Price int
}

// Values returns the value of each of the mixing's parameters.
func (m *Mixing) Values(tastes []Taste) []float64 {
	values := make([]float64, len(m.Positions))
	for k, position := range m.Positions {
		values[k] = tastes[position].Value
	}
	return values
}

// Agents holds the customers and the products' characteristics in one market.
type Agents struct {
	mixedlogit.Market
	Mixing   *Mixing
	Products int
}

// logit returns the market's demand at some parameters.
func (a *Agents) logit(p Parameters) *demand.Logit {
	agents := len(a.Weights)
	coefficients := a.Tastes(a.Mixing.Parameters, a.Mixing.Values(p.Tastes))
	tastes := &demand.Tastes{
		Weights:       a.Weights,
		Sensitivities: make([]float64, agents),
		Utilities:     make([]float64, agents*a.Products),
	}

	// Prices move, so their part of utility is kept apart from that of the other characteristics.
	if price := a.Mixing.Price; price >= 0 {
		copy(tastes.Sensitivities, coefficients[price])
		clear(coefficients[price])
	}
	mixedlogit.Utilities(tastes.Utilities, agents, a.Characteristics, coefficients)

	// Package demand takes the mean price coefficient, and each agent's as a multiple of that.
	floats.AddConst(p.Values[PriceCoefficient], tastes.Sensitivities)
	mean := stat.Mean(tastes.Sensitivities, tastes.Weights)
	floats.Scale(1/mean, tastes.Sensitivities)
	return &demand.Logit{PriceCoefficient: mean, Tastes: tastes}
}

// The default numbers of draws.
const (
	defaultNodes       = 5
	defaultHaltonDraws = 500
)

// Draws describes the standard normal traits that are built, and not read from a table of agents.
type Draws struct {
	// Traits is the number to build.
	Traits int
	// Quadrature chooses a Gauss–Hermite product rule, in place of scrambled Halton draws.
	Quadrature bool
	// Count is the number of nodes for each trait, or of Halton draws in each market. With 0 it takes its default.
	Count int
	Seed  uint64
}

// PerAgent returns the number of draws for each of a market's agents. A product rule can have too many for an int.
func (d Draws) PerAgent(agents int) float64 {
	switch {
	case d.Traits == 0:
		return 1
	case d.Quadrature:
		return math.Pow(float64(cmp.Or(d.Count, defaultNodes)), float64(d.Traits))
	}
	return math.Ceil(float64(cmp.Or(d.Count, defaultHaltonDraws)) / float64(agents))
}

// Build returns each trait for all of a market's agents in turn, and the weights of one agent's draws. Halton draws
// depend on the market's name, so that a market has the same draws in any table.
func (d Draws) Build(marketName string, agents int) (traits [][]float64, weights []float64) {
	switch {
	case d.Traits == 0:
		return nil, []float64{1}
	case d.Quadrature:
		traits, weights = mixedlogit.ProductRule(d.Traits, cmp.Or(d.Count, defaultNodes))
		for k := range traits {
			traits[k] = slices.Repeat(traits[k], agents)
		}
		return traits, weights
	}
	each := int(d.PerAgent(agents))
	traits = mixedlogit.Halton(d.Traits, agents*each, stream.Named(d.Seed, marketName))
	return traits, slices.Repeat([]float64{1 / float64(each)}, each)
}
