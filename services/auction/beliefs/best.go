package beliefs

import "gonum.org/v1/gonum/stat/distuv"

const (
	// farTail is the point beyond which the Mills ratio comes from its continued fraction, well before the normal density
	// underflows.
	farTail = 20
	// fractionTerms is the depth of that continued fraction.
	fractionTerms = 10
)

// Best is the firm's best bid for its dearer station.
type Best struct {
	Bid, Profit float64
	// JustBelow means that no bid is best: profit rises towards Profit as the bid nears the opening price, and
	// drops at that price, where the auction could fail.
	JustBelow bool
}

// Best returns the best bid. With σ = 0 all bids below the rival's do equally well, and it returns the truthful
// bid if that is among them.
func (g Game) Best(sigma float64) Best {
	// The best bid is either the one candidate below the opening price, or at that price.
	var (
		candidate float64
		atOpening Best
	)
	if sigma == 0 {
		candidate = g.High
		atOpening = Best{Bid: g.OpeningPrice, Profit: g.withheld(sigma)}
	} else {
		candidate = g.peak(sigma)
		atOpening = Best{Bid: g.OpeningPrice, Profit: g.offered(g.OpeningPrice, sigma), JustBelow: true}
	}
	if profit := g.Profit(candidate, sigma); candidate < g.OpeningPrice && profit >= atOpening.Profit {
		return Best{Bid: candidate, Profit: profit}
	}
	return atOpening
}

// peak returns the one local maximum of profit, or the opening price if there is none below that price. The slope
// of profit is Φ(z) − (bid − High)·φ(z)/σ, which has the sign of the gap
//
//	σ·Φ(z)/φ(z) − (bid − High)
//
// The gap is convex and positive at High, so Newton's method climbs from there to its first root, if it has any.
func (g Game) peak(sigma float64) float64 {
	if !(sigma > 0) {
		return g.OpeningPrice
	}
	bid := g.High
	for bid < g.OpeningPrice {
		z := (bid - g.Rival) / sigma
		ratio := millsRatio(-z)
		gap := sigma*ratio - (bid - g.High)
		slope := z * ratio
		if slope >= 0 {
			break // The gap has passed its minimum without reaching 0.
		}
		next := bid - gap/slope
		if !(next > bid) {
			return bid // Rounding allows no further progress.
		}
		bid = next
	}
	return g.OpeningPrice
}

// millsRatio returns (1 − Φ(x))/φ(x).
func millsRatio(x float64) float64 {
	if x < farTail {
		return distuv.UnitNormal.CDF(-x) / distuv.UnitNormal.Prob(x)
	}
	// The ratio is 1/(x + 1/(x + 2/(x + 3/(x + …)))), which is worked out from the inside.
	denominator := x
	for k := float64(fractionTerms); k > 0; k-- {
		denominator = x + k/denominator
	}
	return 1 / denominator
}
