// Package strategy finds the pure equilibria of the game in which owners of several stations withhold some
// from the reverse auction to raise the price of the rest.
//
// A station's score is its value over its volume. An owner of one station bids its score, which is dominant. By
// Propositions 1 and 2 in appendix B.2 of Doraszelski, Seim, Sinkinson and Wang, an owner of several needs only three bids
// for each station: its score, the opening price (withholding) or 0 (underbidding). It never withholds them all, nor bids
// 0 for them all, so n stations give 2ⁿ − 1 strategies, or 3ⁿ − 2 with underbidding.
//
// [Game.Enumerate] plays every profile of strategies and finds every pure equilibrium. Where there are too many profiles
// for that, [Game.Search] follows best responses.
package strategy

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/mergerlab/mergerlab/services/auction/clock"
)

// The most strategies of one owner, and the most profiles of one enumeration.
const (
	MaxStrategies = 1 << 16
	MaxProfiles   = 100_000_000
)

// Order is a rule on which stations an owner may withhold. Stations of equal volume may go in any order.
type Order int

// The rules.
const (
	AnyOrder Order = iota
	// HighestVolumeFirst lets an owner withhold a station only together with all its larger stations.
	HighestVolumeFirst
	// LowestVolumeFirst lets an owner withhold a station only together with all its smaller stations.
	LowestVolumeFirst
)

// Game is an auction and who bids in it.
type Game struct {
	// Auction should have a checker with a cache, since profiles ask about the same sets.
	Auction clock.Auction
	// Owners lists each owner's stations in play, whose profits are the owner's. All other stations bid their scores.
	Owners [][]int
	// Limited makes repacking limited, with a baseline for each set of values.
	Limited      bool
	Underbidding bool
	Order        Order
	// Listed is the most equilibria that a solution spells out, beyond one for each group. With 0 it spells out all.
	Listed int
	// Reserve, unless nil, is told the memory that one set of values needs, each time before that grows. Its
	// error ends the solve.
	Reserve func(bytes float64) error
}

// Validate reports the first thing that is wrong with the game.
func (g *Game) Validate() error {
	owned := make([]bool, len(g.Auction.Stations))
	for owner, stations := range g.Owners {
		for _, s := range stations {
			if s < 0 || s >= len(owned) || owned[s] || g.Auction.Stations[s].AlwaysOnAir {
				return fmt.Errorf("owner %d has station %d, which does not bid or has another owner", owner, s)
			}
			owned[s] = true
		}
		if len(stations) == 0 || g.Strategies(owner) > MaxStrategies {
			return fmt.Errorf("owner %d must have from 1 to %d strategies", owner, MaxStrategies)
		}
	}
	if g.Auction.Baseline != nil {
		return errors.New("the auction has a baseline; set Limited instead")
	}
	return g.Auction.Validate()
}

// Profile is what owners do other than bid their scores.
type Profile struct{ Withheld, Underbid []int }

// withholding returns a profile that withholds one more station. It shares no growing list with the original.
func (p Profile) withholding(station int) Profile {
	return Profile{Withheld: append(slices.Clip(p.Withheld), station), Underbid: p.Underbid}
}

// underbidding returns a profile that bids 0 for one more station. It shares no growing list with the original.
func (p Profile) underbidding(station int) Profile {
	return Profile{Withheld: p.Withheld, Underbid: append(slices.Clip(p.Underbid), station)}
}

// tiers groups an owner's stations by the order of withholding. A station may be withheld only together with all the
// stations of earlier tiers.
func (g *Game) tiers(owner int) [][]int {
	if g.Order == AnyOrder {
		return [][]int{g.Owners[owner]}
	}
	byVolume := func(s, t int) int { return cmp.Compare(g.Auction.Stations[s].Volume, g.Auction.Stations[t].Volume) }
	stations := slices.Clone(g.Owners[owner])
	slices.SortStableFunc(stations, byVolume)

	var tiers [][]int
	for k, s := range stations {
		if k == 0 || byVolume(s, stations[k-1]) != 0 {
			tiers = append(tiers, nil)
		}
		last := len(tiers) - 1
		tiers[last] = append(tiers[last], s)
	}
	if g.Order == HighestVolumeFirst {
		slices.Reverse(tiers)
	}
	return tiers
}

// Strategies counts an owner's strategies. The count may overflow to +Inf.
func (g *Game) Strategies(owner int) float64 {
	stations := len(g.Owners[owner])
	if stations == 1 {
		return 1
	}
	// A station that is not withheld has this many bids to choose from.
	bids := 1.0
	count := 0.0
	if g.Underbidding {
		bids = 2
		count-- // The sum below includes a bid of 0 for every station, which is no strategy.
	}

	// Count the strategies by their first tier that is not wholly withheld. A station of that tier may be withheld or bid,
	// as long as some station is bid. Every station of a later tier must be bid.
	later := float64(stations)
	for _, tier := range g.tiers(owner) {
		size := float64(len(tier))
		later -= size
		count += (math.Pow(bids+1, size) - 1) * math.Pow(bids, later)
	}
	return count
}

// Profiles counts the profiles. The count may overflow to +Inf.
func (g *Game) Profiles() float64 {
	count := 1.0
	for owner := range g.Owners {
		count *= g.Strategies(owner)
	}
	return count
}

// strategies lists an owner's strategies, truthful bidding first. Each station in turn extends the strategies that were
// listed before it.
func (g *Game) strategies(owner int) []Profile {
	allButOne := len(g.Owners[owner]) - 1
	list := []Profile{{}}
	inEarlierTiers := 0
	for _, tier := range g.tiers(owner) {
		for _, station := range tier {
			before := list
			for _, p := range before {
				if len(p.Withheld) >= inEarlierTiers && len(p.Withheld) < allButOne {
					list = append(list, p.withholding(station))
				}
				if g.Underbidding && len(p.Underbid) < allButOne {
					list = append(list, p.underbidding(station))
				}
			}
		}
		inEarlierTiers += len(tier)
	}
	return list
}
