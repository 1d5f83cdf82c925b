package auction_test

import (
	"encoding/csv"
	"log/slog"
	"os"
	"strings"
	"testing"

	"github.com/mergerlab/mergerlab/internal/calltest"
	"github.com/mergerlab/mergerlab/internal/numtest"
	"github.com/mergerlab/mergerlab/internal/server"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/auction/v1"
	"github.com/mergerlab/mergerlab/services/auction"
)

var (
	local = server.NewLocal(auction.Register)
	near  = numtest.Near
	file  = calltest.File
)

func TestMain(m *testing.M) {
	slog.SetDefault(slog.New(slog.DiscardHandler))
	os.Exit(m.Run())
}

// threeStations returns the overrides that put the three-station market in any example, and then some more.
func threeStations(sets ...string) []string {
	return append([]string{
		"stations.path=data/three-stations.csv", "constraints={domains: {path: data/three-domains.csv}, interference: {path: data/three-interference.csv}}", "focal_market=",
	}, sets...)
}

func runAuction(t testing.TB, sets ...string) *pb.RunAuctionResponse {
	t.Helper()
	return calltest.Call[*pb.RunAuctionResponse](t, local, "auction-clock", sets...)
}

func findEquilibria(t testing.TB, sets ...string) *pb.FindEquilibriaResponse {
	t.Helper()
	return calltest.Call[*pb.FindEquilibriaResponse](t, local, "auction-withholding", sets...)
}

func exampleStations(t testing.TB) string { return calltest.Example(t, "auction-stations.csv") }

// records returns the rows of a third party's table, without its header.
func records(t testing.TB, name string) [][]string {
	t.Helper()
	data, err := os.ReadFile(calltest.Data(t, name))
	if err != nil {
		t.Fatal(err)
	}
	rows, err := csv.NewReader(strings.NewReader(string(data))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	return rows[1:]
}

// regional returns the overrides for the FCC's final constraints round a market.
func regional(t testing.TB, market, stations string) []string {
	t.Helper()
	return []string{
		"stations.path=" + calltest.Data(t, stations),
		"constraints.domains.path=" + calltest.Data(t, "fcc-2015/"+market+"/Domain.csv"),
		"constraints.interference.path=" + calltest.Data(t, "fcc-2015/"+market+"/Interference_Paired.csv"),
	}
}

// national returns the overrides for the FCC's national constraints of 2013.
func national(t testing.TB) []string {
	t.Helper()
	return []string{
		"constraints={clearing_target_mhz: 126}", "focal_market=",
		"constraints.domains.path=" + calltest.Data(t, "fcc-2013/domains.csv"), "constraints.interference.path=" + calltest.Data(t, "fcc-2013/interferences.csv"),
	}
}

// uhfStations reads the FCC's table of opening prices as published.
func uhfStations(t testing.TB, sets ...string) *pb.BuildRegionResponse {
	t.Helper()
	return calltest.Call[*pb.BuildRegionResponse](t, local, "auction-region", append(append(national(t),
		"stations.path="+calltest.Data(t, "fcc-stations/open_prices.csv"), "uhf_only=true", "skip_stations_without_domain=true"), sets...)...)
}
