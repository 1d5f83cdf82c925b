package auction_test

import (
	"fmt"
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"

	"google.golang.org/protobuf/proto"

	"github.com/mergerlab/mergerlab/internal/calltest"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/auction/v1"
)

func TestEachEndingOfTheThreeStationAuction(t *testing.T) {
	for _, c := range []struct{ bids, want, warning string }{
		{"", "1000: frozen by 2 for 400, exited on 14, frozen by 2 for 200", ""},
		{"{station: 3, bid: 900}", "1800: frozen by 3 for 800, frozen by 3 for 400, withheld on 14", ""},
		{"[{station: 3, bid: 900}, {station: 1, bid: 1000}]", "0: withheld, unsold, withheld", "FAILED_AT_OUTSET"},
		{"[{station: 1, bid: 0}, {station: 2, bid: 0}, {station: 3, bid: 0}]", "0: sold_at_zero for -100, sold_at_zero for -500, sold_at_zero for -300", "CLOCK_REACHED_ZERO"},
	} {
		r := runAuction(t, threeStations("bids="+c.bids)...)
		var ends []string
		for _, s := range r.GetStations() {
			end := s.GetStatus()
			if s.GetFrozenBy() != "" {
				end += " by " + s.GetFrozenBy()
			}
			if s.Price != nil {
				end += fmt.Sprint(" for ", s.GetProfit())
			}
			if s.Channel != nil {
				end += fmt.Sprint(" on ", s.GetChannel())
			}
			ends = append(ends, end)
		}
		if got := fmt.Sprint(r.GetTotalPayout(), ": ", strings.Join(ends, ", ")); got != c.want || (c.warning == "") != (len(r.GetWarnings()) == 0) {
			t.Errorf("%s: got %q, %v", c.bids, got, r.GetWarnings())
		} else if c.warning != "" {
			calltest.RequireWarnings(t, r, c.warning)
		}
	}
}

func TestTheSeedBreaksTiesEvenlyWhateverTheOrderOfRows(t *testing.T) {
	stays := map[string]int{}
	for seed := range 60 {
		var winners []string
		for _, rows := range []string{"1,1,5\n2,1,5\n3,1,5\n", "3,1,5\n1,1,5\n2,1,5\n"} {
			r := runAuction(t, threeStations(file(t, "stations", "station,volume,bid\n"+rows), fmt.Sprint("seed=", seed))...)
			calltest.RequireWarnings(t, r, "TIED_BIDS")
			winners = append(winners, r.GetStations()[slices.IndexFunc(r.GetStations(), func(s *pb.StationOutcome) bool { return s.Channel != nil })].GetStation())
		}
		if stays[winners[0]]++; winners[0] != winners[1] {
			t.Errorf("seed %d: %v", seed, winners)
		}
	}
	if min(stays["1"], stays["2"], stays["3"]) < 9 { // Three standard deviations below 20.
		t.Error(stays)
	}
}

func TestTheFinalPlanPassesACheckAndNoSoldStationCanJoinIt(t *testing.T) {
	r := runAuction(t, "focal_market=", "constraints.max_channel=18")
	plan := "station,channel\n"
	for _, s := range r.GetStations() {
		if s.Channel != nil {
			plan += fmt.Sprintf("%s,%d\n", s.GetStation(), s.GetChannel())
		}
	}
	check := func(table string) *pb.CheckFeasibilityResponse {
		return calltest.Call[*pb.CheckFeasibilityResponse](t, local, "auction-feasibility", file(t, "stations", table), "constraints.max_channel=18", "export_dimacs=true")
	}
	if c := check(plan); c.GetMethod() != "given_channels" || !strings.Contains(c.GetDimacs(), "\np cnf ") || r.GetStationsSold() == 0 {
		t.Errorf("%s by %s", c.GetVerdict(), c.GetMethod())
	}
	for _, s := range r.GetStations() {
		if s.Channel != nil {
			continue
		}
		c := check(plan + s.GetStation() + ",16\n")
		if c.GetVerdict() != "infeasible" || c.GetGivenChannelsValid() || !c.GetStations()[len(c.GetStations())-1].GetInCore() || c.GetViolations()[0].GetOtherStation() != s.GetStation() {
			t.Errorf("station %s: %s, %v", s.GetStation(), c.GetVerdict(), c.GetViolations())
		}
	}
}

func TestLimitedRepackingLeavesOtherMarketsAsTruthfulBidsDo(t *testing.T) {
	const withheld = "bids=[{station: 101, bid: 900}, {station: 103, bid: 900}]"
	truthful, full, limited := runAuction(t), runAuction(t, withheld), runAuction(t, withheld, "repacking=limited")
	outside := func(r *pb.RunAuctionResponse) float64 { return r.GetTotalPayout() - r.GetFocalPayout() }
	near(t, "the payout outside", outside(limited), outside(truthful), 1e-6)
	if !(math.Abs(outside(full)-outside(truthful)) > 0) || !(limited.GetFocalPayout() > truthful.GetFocalPayout()) {
		t.Errorf("outside %g and %g; inside %g and %g", outside(full), outside(truthful), limited.GetFocalPayout(), truthful.GetFocalPayout())
	}
}

func TestTypedConstraintsAreThoseOfTheFiles(t *testing.T) {
	typed := runAuction(t, threeStations(
		file(t, "constraints.domains", "Station,Channel\n1,14\n2,14\n3,14\n"),
		"constraints.interference={columns: [{name: station, texts: [1, 1, 3, 9]}, {name: channel, numbers: [14, 14, 14, 14]}, "+
			"{name: other_station, numbers: [2, 3, 2, 1]}, {name: other_channel, numbers: [14, 14, 14, 15]}]}")...)
	want := runAuction(t, threeStations()...)
	want.InterferenceForm = "table"
	if !proto.Equal(typed, want) {
		t.Error(typed)
	}
}

func TestResultsDoNotDependOnThreads(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for example, sets := range map[string][]string{
		"auction-clock":       {"constraints.max_channel=18"},
		"auction-efficient":   nil,
		"auction-withholding": {"random_values.draw_count=3"},
	} {
		runtime.GOMAXPROCS(1)
		alone := calltest.Call[proto.Message](t, local, example, sets...)
		runtime.GOMAXPROCS(5)
		if !proto.Equal(alone, calltest.Call[proto.Message](t, local, example, sets...)) {
			t.Errorf("%s differs", example)
		}
	}
}

func TestTheValueLossRatioWhereVolumesMislead(t *testing.T) {
	// Station 2 is worth most, but station 1 has the highest score and takes the channel.
	sets := threeStations(file(t, "stations", "station,volume,value\n1,1,100\n2,10,500\n3,10,300\n"), "export_lp=true")
	r := calltest.Call[*pb.SolveEfficientOutcomeResponse](t, local, "auction-efficient", sets...)
	if !r.GetProved() || r.GetValueSold() != 400 || r.GetAuctionValueSold() != 800 || r.GetValueLossRatio() != 2 || r.GetValueLossRatioBound() != 2 ||
		r.GetStations()[1].GetChannel() != 14 || !strings.Contains(r.GetLp(), "500 sold_2") {
		t.Error(r)
	}
	r = calltest.Call[*pb.SolveEfficientOutcomeResponse](t, local, "auction-efficient", append(sets, "opening_price=40")...)
	if calltest.RequireWarnings(t, r, "FAILED_AT_OUTSET"); !r.GetProved() || r.GetValueSold() != 400 || r.ValueLossRatio != nil {
		t.Error(r)
	}
	r = calltest.Call[*pb.SolveEfficientOutcomeResponse](t, local, "auction-efficient", append(sets, "search_seconds=1e-12")...)
	if calltest.RequireWarnings(t, r, "NOT_PROVED"); r.GetProved() || !(r.GetValueSoldBound() <= 400) {
		t.Error(r)
	}
}

func TestBidsUnderUncertaintyTakeValuesInEitherOrder(t *testing.T) {
	r := calltest.Call[*pb.SolveBidsUnderUncertaintyResponse](t, local, "auction-uncertainty", "firm_values=[300, 100]", "rival_value=500", "standard_deviations=[0, 1]")
	certain, unsure, last := r.GetBestBids()[0], r.GetBestBids()[1], r.GetProfits()[89]
	if certain.GetBid() != 900 || certain.GetJustBelow() || !unsure.GetJustBelow() || certain.GetTruthfulProfit() != 600 || last.GetBid() != 900 || last.GetExpectedProfit() != 800 { // Equation A9.
		t.Error(r.GetBestBids(), last)
	}
}
