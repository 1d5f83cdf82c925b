// Package ownership decides who plays the game of strategic bidding, and with which stations.
//
// Every bidder in the focal market is in play. A bidder outside it is in play only if its owner is named as one that
// coordinates its bids across markets. All other stations bid truthfully, and their profits are nobody's concern.
package ownership

import (
	"cmp"
	"slices"

	"github.com/mergerlab/mergerlab/services/auction/clock"
	"github.com/mergerlab/mergerlab/services/auction/strategy"
)

// Station names a station and its owner. A station with an empty owner is its own owner.
type Station struct{ ID, Owner string }

// NewGame returns the game in an auction, and the names of the game's owners in order of first appearance. The auction
// says which stations are outside the focal market. The game has its own copy of them, in which no station in play is
// outside, so that limited repacking checks each of those.
func NewGame(auction clock.Auction, stations []Station, multiMarket map[string]bool) (game strategy.Game, owners []string) {
	game.Auction = auction
	game.Auction.Stations = slices.Clone(auction.Stations)

	numbers := map[string]int{}
	for k, s := range stations {
		place := &game.Auction.Stations[k]
		if place.AlwaysOnAir || place.Outside && !multiMarket[s.Owner] {
			continue
		}
		place.Outside = false

		owner, known := numbers[s.Owner]
		if !known || s.Owner == "" {
			owner = len(owners)
			numbers[s.Owner] = owner
			owners = append(owners, cmp.Or(s.Owner, "station "+s.ID))
			game.Owners = append(game.Owners, nil)
		}
		game.Owners[owner] = append(game.Owners[owner], k)
	}
	return game, owners
}
