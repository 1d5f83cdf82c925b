package market

import "context"

// System is a demand system with its parameters, in one market.
type System interface {
	// Fit finds the qualities at which the observed prices give the observed shares, and returns the demand at those prices.
	Fit(ctx context.Context, price, share []float64) (Demand, error)
}

// Demand is a fitted demand system, standing at one set of prices. It never changes.
type Demand interface {
	// Sales returns the prices, and what sells at them.
	Sales() Sales
	// Qualities returns what was fitted for each element, in the system's own unit.
	Qualities() []float64
	// Slopes returns the derivatives of the quantities at these prices.
	Slopes() (Slopes, error)
	// Surplus returns the surplus of one side's customers, in currency.
	Surplus(side int) float64
	// At returns the same demand at other prices. Its error says that demand is not defined there.
	At(ctx context.Context, price []float64) (Demand, error)
	// Keep returns the demand with only the listed products on sale, at about their present prices.
	Keep(products []int) Demand
}

// Sales holds stacked vectors, which are read-only.
type Sales struct {
	Price, Quantity []float64
	// Share is the part of the market's size that an element takes, in the demand system's own unit.
	Share []float64
}

// Slopes holds the derivatives of quantities by prices.
type Slopes interface {
	// At returns ∂q_k/∂pᵢ.
	At(k, i int) float64
}

// Atomistic is a [System] that may know what a firm too small to matter charges. A fringe of such firms needs no
// given cost.
type Atomistic interface {
	// FringeMarkup returns such a firm's markup at its price, and whether the system settles it.
	FringeMarkup(price float64) (markup float64, isKnown bool)
}

// CostChecker is a [Demand] at which some marginal costs leave a firm with no best price. The first-order condition may
// then tend to 0 without ever reaching it, which a solver could take for a solution.
type CostChecker interface {
	// CheckCost explains why a product with this marginal cost has no best price, or returns nil.
	CheckCost(cost float64) error
}
