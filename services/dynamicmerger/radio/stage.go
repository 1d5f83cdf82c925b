package radio

import (
	"errors"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// StageGame is a [PriceCompetition] or a [QuantityCompetition].
type StageGame interface {
	validate(formats int) error
	rules() stageRules
}

// PriceCompetition is the one-sided game of section 3: owners set the prices that listeners pay.
type PriceCompetition struct {
	Listeners []Listener
	// MarginalCost is per listener, by format.
	MarginalCost []float64
	// MarketSize is the number of potential listeners.
	MarketSize float64
}

// QuantityCompetition is the two-sided game of section 5.1: owners choose the quantities q of
// advertising. A station in format f with a rating of r per cent earns
//
//	PriceScale · (r·(1 + Slope·Σ_g FormatWeights[f][g]·Q_g) − MarginalCost[f]) · q
//
// where Q_g is all the advertising in format g.
type QuantityCompetition struct {
	Listeners     []Listener
	PriceScale    float64
	Slope         float64
	FormatWeights [][]float64
	MarginalCost  []float64
	// NuisanceCost turns listeners' surplus into money. It is what the whole market would pay to avoid
	// one unit of advertising.
	NuisanceCost float64
}

// stageRules describe both games as one. Each station chooses x ≥ 0, which is a markup or a quantity
// of advertising, and with a share s of the listeners it earns
//
//	money · (P_f·s − slot cost) · x,   P_f = 1 + Σ_g slope[f·F+g]·X_g
//
// where X_g sums x over format g. With prices, slope and slot cost are 0, and marginal cost is a part
// of the price that listeners pay.
type stageRules struct {
	listeners           []Listener
	marginalCost, slope []float64
	twoSided            bool
	// money turns owners' earnings into money, and listenerMoney does the same for listeners' surplus.
	money, listenerMoney float64
}

// ratingPoints is the rating of a station that everyone listens to.
const ratingPoints = 100

func (p PriceCompetition) rules() stageRules {
	formats := len(p.MarginalCost)
	return stageRules{
		listeners:     p.Listeners,
		marginalCost:  p.MarginalCost,
		slope:         make([]float64, formats*formats),
		money:         p.MarketSize,
		listenerMoney: p.MarketSize,
	}
}

func (q QuantityCompetition) rules() stageRules {
	slope := slices.Concat(q.FormatWeights...)
	floats.Scale(q.Slope, slope)
	return stageRules{
		listeners:     q.Listeners,
		marginalCost:  q.MarginalCost,
		slope:         slope,
		twoSided:      true,
		money:         ratingPoints * q.PriceScale,
		listenerMoney: q.NuisanceCost,
	}
}

func (p PriceCompetition) validate(formats int) error {
	return errors.Join(
		validateListeners(p.Listeners, formats),
		require(nonNegativeByFormat(p.MarginalCost, formats), "each format needs a marginal cost of at least 0"),
		require(p.MarketSize > 0, "the market size must be positive"),
	)
}

func (q QuantityCompetition) validate(formats int) error {
	validWeights := len(q.FormatWeights) == formats
	for _, row := range q.FormatWeights {
		validWeights = validWeights && nonNegativeByFormat(row, formats)
	}
	return errors.Join(
		validateListeners(q.Listeners, formats),
		require(nonNegativeByFormat(q.MarginalCost, formats), "each format needs a marginal cost of at least 0"),
		require(q.PriceScale > 0 && q.Slope <= 0 && q.NuisanceCost >= 0,
			"the price scale must be positive, the slope at most 0 and the nuisance cost at least 0"),
		require(validWeights, "each pair of formats needs a weight of at least 0"),
	)
}
