// Package strategy finds the pure equilibria of the game in which owners of several stations withhold some
// from the reverse auction to raise the price of the rest.
//
// An owner of one station bids its score, which is dominant. By Propositions 1 and 2 in appendix B.2 of
// Doraszelski, Seim, Sinkinson and Wang, an owner of several needs only three bids for each: its score, the
// opening price or 0. It never withholds them all, nor bids 0 for them all, so n stations give 2ⁿ − 1
// strategies, or 3ⁿ − 2 with underbidding.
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

// Order is a rule on which stations an owner may withhold. Those of equal volume may go in any order.
type Order int

// The rules.
const (
	AnyOrder Order = iota
	// HighestVolumeFirst lets an owner withhold a station only together with all its larger ones.
	HighestVolumeFirst
	// LowestVolumeFirst lets it do so only together with all its smaller ones.
	LowestVolumeFirst
)

// Game is an auction and who bids in it.
type Game struct {
	// Auction should have a checker with a cache, since profiles ask about the same sets.
	Auction clock.Auction
	// Owners lists each owner's stations in play. Its profit is theirs. All others bid their scores.
	Owners [][]int
	// Limited makes repacking limited, with a baseline for each set of values.
	Limited      bool
	Underbidding bool
	Order        Order
	// Listed is the most equilibria that a solution spells out, beyond one for each group. With 0 it has all.
	Listed int
	// Reserve, unless nil, is told the memory that one set of values needs, each time before that grows. Its
	// error ends the solve.
	Reserve func(bytes float64) error
}

// Validate reports the first thing that is wrong with the game.
func (g *Game) Validate() error {
	owned := make([]bool, len(g.Auction.Stations))
	for k, stations := range g.Owners {
		for _, s := range stations {
			if s < 0 || s >= len(owned) || owned[s] || g.Auction.Stations[s].AlwaysOnAir {
				return fmt.Errorf("owner %d has station %d, which does not bid or has another owner", k, s)
			}
			owned[s] = true
		}
		if len(stations) == 0 || g.Strategies(k) > MaxStrategies {
			return fmt.Errorf("owner %d must have from 1 to %d strategies", k, MaxStrategies)
		}
	}
	if g.Auction.Baseline != nil {
		return errors.New("the auction has a baseline; set Limited instead")
	}
	return g.Auction.Validate()
}

// Profile is what owners do other than bid their scores.
type Profile struct{ Withheld, Underbid []int }

// tiers groups an owner's stations. One may be withheld only with all those of earlier tiers.
func (g *Game) tiers(owner int) [][]int {
	if g.Order == AnyOrder {
		return [][]int{g.Owners[owner]}
	}
	byVolume := func(s, t int) int { return cmp.Compare(g.Auction.Stations[s].Volume, g.Auction.Stations[t].Volume) }
	var tiers [][]int
	for _, s := range slices.SortedStableFunc(slices.Values(g.Owners[owner]), byVolume) {
		if last := len(tiers) - 1; last >= 0 && byVolume(s, tiers[last][0]) == 0 {
			tiers[last] = append(tiers[last], s)
		} else {
			tiers = append(tiers, []int{s})
		}
	}
	if g.Order == HighestVolumeFirst {
		slices.Reverse(tiers)
	}
	return tiers
}

// Strategies counts an owner's strategies. The count may overflow to +Inf.
func (g *Game) Strategies(owner int) float64 {
	later := float64(len(g.Owners[owner]))
	if later == 1 {
		return 1
	}
	bids, count := 1.0, 0.0 // The bids of a station that is not withheld.
	if g.Underbidding {
		bids, count = 2, -1
	}
	for _, tier := range g.tiers(owner) { // The first tier that is not wholly withheld.
		later -= float64(len(tier))
		count += (math.Pow(bids+1, float64(len(tier))) - 1) * math.Pow(bids, later)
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

// strategies lists an owner's strategies, truthful bidding first.
func (g *Game) strategies(owner int) []Profile {
	list, n := []Profile{{}}, len(g.Owners[owner])
	earlier := 0
	for _, tier := range g.tiers(owner) {
		for _, s := range tier {
			for _, p := range list {
				if len(p.Withheld) >= earlier && len(p.Withheld) < n-1 {
					list = append(list, Profile{append(slices.Clip(p.Withheld), s), p.Underbid})
				}
				if g.Underbidding && len(p.Underbid) < n-1 {
					list = append(list, Profile{p.Withheld, append(slices.Clip(p.Underbid), s)})
				}
			}
		}
		earlier += len(tier)
	}
	return list
}
