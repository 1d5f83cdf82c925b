package oracle

import (
	"math/rand/v2"
	"slices"
	"time"

	"github.com/mergerlab/mergerlab/services/auction/clock"
	"github.com/mergerlab/mergerlab/services/auction/repack"
)

// openingPrice is the base price at which the FCC's auction opened.
const openingPrice = 900

// Auction returns an auction that opens at 900, with volumes from 1 to 4, and values whose scores are below 900.
func (in *Instance) Auction(random *rand.Rand) (clock.Auction, []float64) {
	a := clock.Auction{
		Checker:      repack.Checker{Graph: in.Graph(), Budget: time.Minute},
		OpeningPrice: openingPrice,
	}
	var values []float64
	for range in.Domains {
		volume := float64(1 + random.IntN(4))
		priority := random.Uint64()
		score := openingPrice * random.Float64()
		a.Stations = append(a.Stations, clock.Station{Volume: volume, Priority: priority})
		values = append(values, score*volume)
	}
	return a, values
}

// Ending is the outcome of [Literal].
type Ending struct {
	// Payouts holds the payout of each station that was sold.
	Payouts map[int]float64
	// FrozenBy holds, for each station that was frozen after the first round, the station whose exit froze it.
	FrozenBy            map[int]int
	Failed, ReachedZero bool
}

// Literal is the appendix's Algorithm 1, line by line. Given the ending of truthful bids as naive, it is Algorithm 2.
// After the first round, one station exits at a time.
func Literal(a *clock.Auction, bids []float64, naive *Ending, fits func([]int) bool) Ending {
	end := Ending{Payouts: map[int]float64{}, FrozenBy: map[int]int{}}
	// Algorithm 2 never checks a station outside the focal market.
	exempt := func(s int) bool { return naive != nil && a.Stations[s].Outside }

	// In the first round, the stations that do not bid below the opening price become inactive, and must fit together.
	var active, inactive []int
	price := a.OpeningPrice
	for s, station := range a.Stations {
		if exempt(s) {
			if payout, sold := naive.Payouts[s]; sold {
				end.Payouts[s] = payout
				continue
			}
		}
		if station.AlwaysOnAir || bids[s] >= price {
			inactive = append(inactive, s)
		} else {
			active = append(active, s)
		}
	}
	if !fits(inactive) {
		return Ending{Failed: true}
	}

	lastExit := clock.Nobody
	for {
		// Freeze every active station that no longer fits beside the inactive stations.
		var stillActive []int
		for _, s := range active {
			if exempt(s) || fits(append(slices.Clip(inactive), s)) {
				stillActive = append(stillActive, s)
				continue
			}
			end.Payouts[s] = a.Stations[s].Volume * price
			if lastExit != clock.Nobody {
				end.FrozenBy[s] = lastExit
			}
		}
		active = stillActive
		if len(active) == 0 {
			return end
		}

		// The clock falls to the highest bid. At 0 the active stations are sold for nothing, and otherwise that bidder exits.
		lastExit = highestBidder(a, bids, active)
		price = bids[lastExit]
		if price == 0 {
			end.ReachedZero = true
			for _, s := range active {
				end.Payouts[s] = 0
			}
			return end
		}
		inactive = append(inactive, lastExit)
		active = slices.DeleteFunc(active, func(s int) bool { return s == lastExit })
	}
}

// highestBidder returns the active station with the highest bid, and among equal bids the lowest priority.
func highestBidder(a *clock.Auction, bids []float64, active []int) int {
	best := active[0]
	for _, s := range active {
		winsTie := bids[s] == bids[best] && a.Stations[s].Priority < a.Stations[best].Priority
		if bids[s] > bids[best] || winsTie {
			best = s
		}
	}
	return best
}

// Profit returns what some stations are paid, less the values of those that are sold.
func (end Ending) Profit(stations []int, values []float64) float64 {
	profit := 0.0
	for _, s := range stations {
		if payout, sold := end.Payouts[s]; sold {
			profit += payout - values[s]
		}
	}
	return profit
}
