// Package beliefs solves the three-station game of incomplete information in appendix B.3 of Doraszelski,
// Seim, Sinkinson and Wang, "Ownership Concentration and Strategic Supply Reduction".
//
// There is room for one station on the air, and each station has a volume of 1. A firm owns two. It believes that
// the value of the third is normal with mean m and standard deviation σ. That rival bids its value, which
// is dominant (Proposition 5). The firm bids less for its cheaper station than for its dearer station
// (Propositions 6 and 7), and then only the higher bid matters.
package beliefs

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// Game holds the stations' values and the opening price.
type Game struct {
	// Low and High are the values of the firm's stations.
	Low, High float64
	// Rival is m, the mean of the third station's value.
	Rival        float64
	OpeningPrice float64
}

// Validate reports what is wrong with the game.
func (g Game) Validate() error {
	if !(0 <= g.Low && g.Low <= g.High && g.High < g.OpeningPrice) || math.IsInf(g.OpeningPrice, 0) {
		return errors.New("the firm's values must be at least 0, in order, and below a finite opening price")
	}
	if !(g.Rival >= 0) || math.IsInf(g.Rival, 0) {
		return errors.New("the rival's value must be finite and at least 0")
	}
	return nil
}

// Profit returns the firm's expected profit from a bid for its dearer station. With P the opening price,
// z = (bid − m)/σ and Z = (P − m)/σ, it is equation A7:
//
//	(2P − Low − High)·(1 − Φ(Z)) + (2m − Low − High)·(Φ(Z) − Φ(z)) + 2σ·(φ(z) − φ(Z)) + (bid − Low)·Φ(z)
//
// A bid of P or more withholds the station, for (P − Low)·Φ(Z). A bid of 0 is taken as just above 0. With
// σ = 0 this is the game of complete information, in which a coin breaks a tie.
func (g Game) Profit(bid, sigma float64) float64 {
	if bid < g.OpeningPrice {
		return g.offered(bid, sigma)
	}
	return g.withheld(sigma)
}

// sellingOne is the firm's profit if its dearer station stays on the air and its cheaper station is sold at a price.
func (g Game) sellingOne(price float64) float64 { return price - g.Low }

// sellingBoth is the firm's profit if the rival stays on the air and both the firm's stations are sold at a price.
func (g Game) sellingBoth(price float64) float64 { return 2*price - g.Low - g.High }

// withheld is the expected profit if the dearer station is withheld. If the rival stays out too, the auction fails and the
// firm earns nothing.
func (g Game) withheld(sigma float64) float64 {
	switch {
	case sigma > 0:
		rivalTakesPart := distuv.UnitNormal.CDF((g.OpeningPrice - g.Rival) / sigma)
		return g.sellingOne(g.OpeningPrice) * rivalTakesPart
	case g.Rival < g.OpeningPrice:
		return g.sellingOne(g.OpeningPrice)
	default:
		return 0
	}
}

// offered is the expected profit if the dearer station is not withheld. At the opening price it is the limit from below.
func (g Game) offered(bid, sigma float64) float64 {
	if sigma == 0 {
		return g.offeredWithCertainty(bid)
	}
	normal := distuv.UnitNormal
	z := (bid - g.Rival) / sigma
	zOpening := (g.OpeningPrice - g.Rival) / sigma

	// The rival either stays out at the opening price, or exits at its value before the firm's station does, or is outbid.
	rivalStaysOut := g.sellingBoth(g.OpeningPrice) * normal.Survival(zOpening)
	rivalExitsFirst := g.sellingBoth(g.Rival) * (normal.CDF(zOpening) - normal.CDF(z))
	// If the rival exits first, its value is a truncated normal, whose mean is not m.
	truncation := 2 * sigma * (normal.Prob(z) - normal.Prob(zOpening))
	firmExitsFirst := g.sellingOne(bid) * normal.CDF(z)
	return rivalStaysOut + rivalExitsFirst + truncation + firmExitsFirst
}

// offeredWithCertainty is the profit if the firm knows the rival's value. The higher bid exits first and sets the price.
func (g Game) offeredWithCertainty(bid float64) float64 {
	rival := min(g.Rival, g.OpeningPrice)
	switch {
	case bid > rival || bid == 0 && rival == 0:
		return g.sellingOne(bid)
	case bid < rival || rival == g.OpeningPrice:
		return g.sellingBoth(rival)
	default:
		return (g.sellingOne(bid) + g.sellingBoth(bid)) / 2
	}
}
