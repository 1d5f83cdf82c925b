// Package summary reduces the results of auctions to the figures that a study reports: the totals of one auction, its
// efficiency, the range of payouts over the equilibria of one draw of values, and the averages over draws.
//
// Several functions take a test named counts, which says whether a station's payout is part of the total. In a study of
// one focal market, only the stations of that market count.
package summary

import (
	"github.com/mergerlab/mergerlab/services/auction/clock"
	"github.com/mergerlab/mergerlab/services/auction/efficient"
)

// Sales adds up the stations that an auction buys.
type Sales struct {
	Stations int
	Payout   float64
	// Value is what the stations are worth to their owners. It is NaN if the value of any of them is.
	Value float64
}

// OfAuction adds up the sales of the stations that count.
func OfAuction(outcome *clock.Outcome, values []float64, counts func(station int) bool) Sales {
	var sales Sales
	for k, end := range outcome.Stations {
		if end.Sold() && counts(k) {
			sales.Stations++
			sales.Payout += end.Payout
			sales.Value += values[k]
		}
	}
	return sales
}

// Everyone is the test by which every station counts.
func Everyone(int) bool { return true }

// ValueLossRatio returns the value that an auction takes off the air over the value that the best known outcome takes
// off. The bound is the most that the ratio can be against the efficient outcome.
func ValueLossRatio(auctionLoss float64, best efficient.Result) (ratio, bound float64) {
	return auctionLoss / best.Loss, auctionLoss / best.Bound
}

// Gap returns the largest part of the best known outcome's loss that the efficient outcome may save.
func Gap(best efficient.Result) float64 {
	return 1 - best.Bound/best.Loss
}
