package oracle

import (
	"math/rand/v2"
	"slices"
	"time"

	"github.com/mergerlab/mergerlab/services/auction/clock"
	"github.com/mergerlab/mergerlab/services/auction/repack"
)

// Auction returns an auction that opens at 900, with volumes from 1 to 4, and values whose scores are below it.
func (in *Instance) Auction(random *rand.Rand) (clock.Auction, []float64) {
	a := clock.Auction{Checker: repack.Checker{Graph: in.Graph(), Budget: time.Minute}, OpeningPrice: 900}
	var values []float64
	for range in.Domains {
		s := clock.Station{Volume: float64(1 + random.IntN(4)), Priority: random.Uint64()}
		a.Stations, values = append(a.Stations, s), append(values, 900*random.Float64()*s.Volume)
	}
	return a, values
}

// Ending is the outcome of [Literal].
type Ending struct {
	// Payouts holds those of the stations that were sold.
	Payouts map[int]float64
	// FrozenBy holds those that were frozen after the first round.
	FrozenBy            map[int]int
	Failed, ReachedZero bool
}

// Literal is the appendix's Algorithm 1, line by line. Given the ending of truthful bids, it is Algorithm 2.
// After the first round, one station exits at a time.
func Literal(a *clock.Auction, bids []float64, naive *Ending, fits func([]int) bool) Ending {
	end := Ending{Payouts: map[int]float64{}, FrozenBy: map[int]int{}}
	var active, inactive []int
	price := a.OpeningPrice
	for k, s := range a.Stations {
		if naive != nil && s.Outside {
			if payout, sold := naive.Payouts[k]; sold {
				end.Payouts[k] = payout
				continue
			}
		}
		if s.AlwaysOnAir || bids[k] >= price {
			inactive = append(inactive, k)
		} else {
			active = append(active, k)
		}
	}
	if !fits(inactive) {
		return Ending{Failed: true}
	}
	for last := -1; ; {
		active = slices.DeleteFunc(active, func(k int) bool {
			if naive != nil && a.Stations[k].Outside || fits(append(slices.Clip(inactive), k)) {
				return false
			}
			if end.Payouts[k] = a.Stations[k].Volume * price; last >= 0 {
				end.FrozenBy[k] = last
			}
			return true
		})
		if len(active) == 0 {
			return end
		}
		last = active[0]
		for _, k := range active {
			if bids[k] > bids[last] || bids[k] == bids[last] && a.Stations[k].Priority < a.Stations[last].Priority {
				last = k
			}
		}
		if price = bids[last]; price == 0 {
			for _, k := range active {
				end.Payouts[k], end.ReachedZero = 0, true
			}
			return end
		}
		inactive, active = append(inactive, last), slices.DeleteFunc(active, func(k int) bool { return k == last })
	}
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
