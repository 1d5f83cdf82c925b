// Package beliefs solves the three-station game of incomplete information in appendix B.3 of Doraszelski,
// Seim, Sinkinson and Wang, "Ownership Concentration and Strategic Supply Reduction".
//
// There is room for one station on the air, and each has a volume of 1. A firm owns two. It believes that
// the value of the third is normal with mean m and standard deviation σ, and that one bids its value, which
// is dominant (Proposition 5). The firm bids less for its cheaper station than for its dearer one
// (Propositions 6 and 7), and then only the higher bid matters.
package beliefs

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// Game holds the values.
type Game struct {
	// Low and High are the values of the firm's stations.
	Low, High float64
	// Rival is m.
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
// A bid of P or more withholds the station, for (P − Low)·Φ(Z). A bid of 0 is taken as just above it. With
// σ = 0 this is the game of complete information, in which a coin breaks a tie.
func (g Game) Profit(bid, sigma float64) float64 {
	switch {
	case bid < g.OpeningPrice:
		return g.offered(bid, sigma)
	case sigma > 0:
		return (g.OpeningPrice - g.Low) * distuv.UnitNormal.CDF((g.OpeningPrice-g.Rival)/sigma)
	case g.Rival < g.OpeningPrice:
		return g.OpeningPrice - g.Low
	}
	return 0 // Both stay out, and the auction fails.
}

// offered is the profit if the station is not withheld. At the opening price it is the limit from below.
func (g Game) offered(bid, sigma float64) float64 {
	both, one := func(price float64) float64 { return 2*price - g.Low - g.High }, bid-g.Low
	if sigma == 0 {
		switch rival := min(g.Rival, g.OpeningPrice); {
		case bid > rival || bid == 0 && rival == 0:
			return one
		case bid < rival || rival == g.OpeningPrice:
			return both(rival)
		}
		return (one + both(bid)) / 2
	}
	n, z, top := distuv.UnitNormal, (bid-g.Rival)/sigma, (g.OpeningPrice-g.Rival)/sigma
	return both(g.OpeningPrice)*n.Survival(top) + both(g.Rival)*(n.CDF(top)-n.CDF(z)) + 2*sigma*(n.Prob(z)-n.Prob(top)) + one*n.CDF(z)
}

// Best is the firm's best bid for its dearer station.
type Best struct {
	Bid, Profit float64
	// JustBelow means that no bid is best: profit rises towards Profit as the bid nears the opening price, and
	// drops at that price, where the auction could fail.
	JustBelow bool
}

// Best returns the best bid. With σ = 0 all bids below the rival's do equally well, and it is the truthful
// one if that is among them.
func (g Game) Best(sigma float64) Best {
	top := Best{g.OpeningPrice, g.offered(g.OpeningPrice, sigma), true}
	bid := g.peak(sigma)
	if sigma == 0 {
		top, bid = Best{Bid: g.OpeningPrice, Profit: g.Profit(g.OpeningPrice, 0)}, g.High
	}
	if profit := g.Profit(bid, sigma); bid < g.OpeningPrice && profit >= top.Profit {
		return Best{Bid: bid, Profit: profit}
	}
	return top
}

// peak returns the one local maximum of profit, or the opening price if there is none below it. The slope
// is Φ(z) − (bid − High)·φ(z)/σ, which has the sign of
//
//	σ·Φ(z)/φ(z) − (bid − High)
//
// That is convex and positive at High, so Newton's method climbs from there to its first root, if any.
func (g Game) peak(sigma float64) float64 {
	for bid := g.High; sigma > 0 && bid < g.OpeningPrice; {
		z := (bid - g.Rival) / sigma
		ratio := millsRatio(-z)
		gap, slope := sigma*ratio-(bid-g.High), z*ratio
		if slope >= 0 {
			break
		}
		next := bid - gap/slope
		if !(next > bid) {
			return bid
		}
		bid = next
	}
	return g.OpeningPrice
}

// millsRatio returns (1 − Φ(x))/φ(x), by its continued fraction where both would underflow.
func millsRatio(x float64) float64 {
	if x < 20 {
		return distuv.UnitNormal.CDF(-x) / distuv.UnitNormal.Prob(x)
	}
	tail := x
	for k := 10.0; k > 0; k-- {
		tail = x + k/tail
	}
	return 1 / tail
}
