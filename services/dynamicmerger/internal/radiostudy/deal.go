package radiostudy

import (
	"math"
	"slices"

	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio"
)

// recurringRate is the rate of a deal, as a part of the discount rate, above which the deal may well happen later.
const recurringRate = 1e-3

// Premium returns what a seller is paid above its present profit for ever, as a part of that profit. It is NaN for a
// seller that makes no profit.
func Premium(seller radio.Owner) float64 {
	if seller.StaticValue <= 0 {
		return math.NaN()
	}
	return seller.Value/seller.StaticValue - 1
}

// Merger is a national owner's purchase of one local owner in a format.
type Merger struct {
	Buyer, Format int
}

// GainBeforeCost returns the rise in the buyer's value less the price, which is the seller's value.
func (m Merger) GainBeforeCost(before, after *radio.Situation) float64 {
	return after.National[m.Buyer].Value - before.National[m.Buyer].Value - before.Local[m.Format].Value
}

// MayRecur reports whether the parties would have a real chance of merging later if the merger were blocked today.
func (m Merger) MayRecur(before *radio.Situation, discountRate float64) bool {
	return slices.ContainsFunc(before.Deals, func(d radio.Deal) bool {
		return d.Buyer == m.Buyer && d.Format == m.Format && d.Rate > recurringRate*discountRate
	})
}
