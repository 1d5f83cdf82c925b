// Package market is the seam between demand and pricing.
//
// A [System] is a demand system with its parameters. Fitted to observed prices and shares, it gives a [Demand], which
// says what sells at any prices. A [Conduct] says how firms set those prices: it recovers marginal costs from the
// observed market, and predicts the market after a deal. Both steps return an [Outcome], which favours no demand
// system and no kind of conduct.
//
// Package systems holds the demand systems, and package conduct the kinds of conduct.
//
// An element is one product on one side of the market. Vectors are stacked by side: with J products, element
// side·J + j is product j. In a market with one side, elements and products are the same.
package market
