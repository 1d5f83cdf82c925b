package auction_test

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/mergerlab/mergerlab/internal/calltest"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/auction/v1"
)

func TestTheRealChannelsAfterTheAuctionAreFeasible(t *testing.T) {
	for market, stations := range map[string]int{"new-york": 200, "oklahoma": 50} {
		sets := append(regional(t, market, "fcc-2015/"+market+"/post_auction_parameters.csv"), "constraints.max_channel=", "columns={station: FacID, channel: Ch}")
		r := calltest.Call[*pb.CheckFeasibilityResponse](t, local, "auction-feasibility", sets...)
		if r.GetVerdict() != "feasible" || r.GetMethod() != "given_channels" || !r.GetGivenChannelsValid() || len(r.GetStations()) != stations || len(r.GetWarnings()) > 0 {
			t.Errorf("%s: %s by %s, %v %v", market, r.GetVerdict(), r.GetMethod(), r.GetViolations(), r.GetWarnings())
		}
		// PC holds the channels before the auction, some of which were cleared.
		r = calltest.Call[*pb.CheckFeasibilityResponse](t, local, "auction-feasibility", append(sets, "columns.channel=PC", "solver.check_seconds=0")...)
		if r.GetGivenChannelsValid() || len(r.GetViolations()) == 0 || r.GetVerdict() == "infeasible" {
			t.Errorf("%s, before the auction: %s, %v", market, r.GetVerdict(), r.GetViolations())
		}
	}
}

func TestVolumesAreThoseThatTheFCCPublished(t *testing.T) {
	published := map[string]string{}
	for _, row := range records(t, "fcc-stations/open_prices.csv") {
		published[row[2]] = row[9]
	}
	r := uhfStations(t)
	if len(r.GetStations()) != 1648 {
		t.Errorf("%d stations", len(r.GetStations()))
	}
	for _, s := range r.GetStations() {
		want, _ := strconv.ParseFloat(published[s.GetStation()], 64)
		near(t, "the volume of "+s.GetStation(), s.GetVolume(), want, 1+want*0.00005/16.3976) // Both it and the factor are rounded.
	}
	calltest.RequireWarnings(t, r, "NO_DOMAIN")
}

func TestNewYorksRegionHasItsNeighboursAlone(t *testing.T) {
	var markets []string
	for _, m := range uhfStations(t, "focal_market=New York, NY").GetMarkets() {
		markets = append(markets, m.GetMarket())
	}
	if !slices.Contains(markets, "Philadelphia, PA") || slices.Contains(markets, "Chicago, IL") || len(markets) > 26 { // The most in Table A25.
		t.Error(markets)
	}
}

func TestTheTableOfBiddersIsReadAsPublished(t *testing.T) {
	published := map[string][]string{}
	for _, row := range records(t, "fcc-stations/reverse-stations.csv") {
		published[row[4]] = row
	}
	r := uhfStations(t, "stations.path="+calltest.Data(t, "fcc-stations/reverse-stations.csv"))
	for _, s := range r.GetStations() {
		row := published[s.GetStation()]
		if got, want := fmt.Sprint(s.GetOwner(), s.GetCallSign(), s.GetMarket(), "UHF", int(s.GetVolume())), row[1]+row[3]+strings.TrimSpace(row[5])+row[6]+row[7]; got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
	if n := len(r.GetStations()); n < 850 || n > 930 { // It has 930 in the UHF band, of which a few have no domain in 2013.
		t.Errorf("%d stations", n)
	}
}
