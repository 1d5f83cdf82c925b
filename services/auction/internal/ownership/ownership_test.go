package ownership_test

import (
	"fmt"
	"testing"

	"github.com/mergerlab/mergerlab/services/auction/clock"
	"github.com/mergerlab/mergerlab/services/auction/internal/ownership"
)

func TestTheFocalMarketAndTheNamedOwnersAreInPlay(t *testing.T) {
	stations := []ownership.Station{
		{ID: "0", Owner: "Alder"},
		{ID: "1", Owner: "Birch"},
		{ID: "2", Owner: "Alder"},
		{ID: "3"},
		{ID: "4"},
		{ID: "5", Owner: "Alder"},
		{ID: "6", Owner: "Birch"},
		{ID: "7", Owner: "Birch"},
	}
	auction := clock.Auction{Stations: make([]clock.Station, len(stations))}
	auction.Stations[5].Outside = true
	auction.Stations[6].Outside = true
	auction.Stations[7].AlwaysOnAir = true

	game, owners := ownership.NewGame(auction, stations, map[string]bool{"Birch": true})
	const want = `["Alder" "Birch" "station 3" "station 4"] [[0 2] [1 6] [3] [4]]`
	if got := fmt.Sprintf("%q %v", owners, game.Owners); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	if inGame := game.Auction.Stations; !inGame[5].Outside || inGame[6].Outside {
		t.Errorf("only the station that is not in play should stay outside: %+v", inGame)
	}
	if !auction.Stations[6].Outside {
		t.Error("the caller's auction was changed")
	}
}
