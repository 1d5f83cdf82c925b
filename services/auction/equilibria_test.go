package auction_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/mergerlab/mergerlab/internal/calltest"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/auction/v1"
)

func TestTheSummaryAveragesOverDraws(t *testing.T) {
	// Against a rival worth 500, withholding raises the payout from 1,000 to 1,800. Against 700 it stays at 1,400.
	r := findEquilibria(t, threeStations("random_values=", file(t, "value_draws", "draw,station,value\nlow,2,500\nhigh,2,700\n"))...)
	firm, spread := r.GetOwners()[0], r.GetStandardDeviations()
	for what, c := range map[string][2]float64{
		"truthful payout": {r.GetTruthfulPayout(), 1200}, "median payout": {r.GetMedianPayout(), 1600}, "change": {r.GetPayoutChange(), 1.0 / 3},
		"deviation": {spread.GetMeanPayout(), 200 * math.Sqrt2}, "truthful profit": {firm.GetTruthfulProfit(), 800}, "gain": {firm.GetMeanGain(), 100},
		"the rival's gain": {r.GetOwners()[1].GetMaxGain(), 200}, "equilibria": {float64(r.GetEquilibriumCount()), 2},
	} {
		near(t, what, c[0], c[1], 1e-9)
	}
}

func TestEveryEquilibriumReplaysAsAnAuction(t *testing.T) {
	for _, repacking := range []string{"repacking=full", "repacking=limited"} {
		r := findEquilibria(t, "random_values=", "underbidding=true", "withholding_order=lowest_volume_first", repacking)
		var payouts []float64
		for _, o := range r.GetOutcomes() {
			payouts = append(payouts, o.GetPayout())
		}
		if len(payouts) == 0 || !slices.IsSorted(payouts) || r.GetMinPayout() != payouts[0] || r.GetMaxPayout() != slices.Max(payouts) || len(r.GetEquilibria()) != int(r.GetEquilibriumCount()) {
			t.Fatalf("%s: %v", repacking, r.GetDraws())
		}
		for _, e := range r.GetEquilibria() {
			var bids []string
			for bid, stations := range map[int]string{900: e.GetWithheld(), 0: e.GetUnderbid()} {
				for _, s := range strings.Fields(strings.ReplaceAll(stations, ";", "")) {
					bids = append(bids, fmt.Sprintf("{station: %s, bid: %d}", s, bid))
				}
			}
			near(t, fmt.Sprint(bids), runAuction(t, repacking, "bids=["+strings.Join(bids, ", ")+"]").GetFocalPayout(), payouts[e.GetOutcome()-1], 1e-6)
		}
	}
}

func TestWhoIsInPlay(t *testing.T) {
	// In the focal market Alder has 3 stations, and Birch and Cedar 2. Alder and Cedar have one more outside.
	for set, want := range map[string]float64{
		"seed=1": 7 * 3 * 3, "underbidding=true": 25 * 7 * 7, "multi_market_owners=Cedar": 7 * 3 * 7, "focal_market=": 15 * 3 * 7,
		"columns.owner=owner_after": 7 * 15 * 3, "withholding_order=highest_volume_first": 3 * 2 * 2,
	} {
		if r := findEquilibria(t, set, "validate_only=true"); r.GetProfiles() != want || r.TruthfulPayout != nil {
			t.Errorf("%s: %g profiles, want %g", set, r.GetProfiles(), want)
		}
	}
}

func TestAMergerMakesWithholdingPayAndTheRemedyUndoesIt(t *testing.T) {
	sets := threeStations("random_values=", file(t, "stations", "station,owner,merged,volume,value\n1,a,a,2,200\n2,b,b,1,500\n3,c,a,1,300\n"))
	apart := findEquilibria(t, sets...)
	calltest.RequireWarnings(t, apart, "NO_STRATEGIC_OWNER")
	near(t, "apart", apart.GetMaxPayout(), 3*500, 0)
	near(t, "merged", findEquilibria(t, append(sets, "columns.owner=merged")...).GetMinPayout(), 3*900, 0)
	near(t, "with the remedy", findEquilibria(t, append(sets, "columns.owner=merged", "withholding_order=highest_volume_first")...).GetMaxPayout(), 3*500, 0)
}

func TestBestResponsesFindSomeOfTheEquilibriaAndSaySo(t *testing.T) {
	all, some := findEquilibria(t, "random_values.draw_count=2"), findEquilibria(t, "random_values.draw_count=2", "search=best_response")
	if calltest.RequireWarnings(t, some, "INCOMPLETE_SEARCH"); some.GetComplete() || !all.GetComplete() || len(some.GetEquilibria()) == 0 {
		t.Error(some)
	}
	for _, e := range some.GetEquilibria() {
		if !slices.ContainsFunc(all.GetEquilibria(), func(o *pb.Equilibrium) bool { return o.GetDraw() == e.GetDraw() && o.GetWithheld() == e.GetWithheld() }) {
			t.Errorf("%v is no equilibrium", e)
		}
	}
}
