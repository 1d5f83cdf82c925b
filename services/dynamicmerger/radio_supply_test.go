package dynamicmerger_test

import (
	"encoding/csv"
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"google.golang.org/protobuf/proto"

	"github.com/mergerlab/mergerlab/internal/calltest"
	commonv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/common/v1"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/dynamicmerger/v1"
)

var study = flag.Int("study", 20, "recover the supply side from this many samples")

// supplyFrom runs an example's estimation on simulated sales.
func supplyFrom(t testing.TB, sales *commonv1.Table, sets ...string) *pb.EstimateRadioSupplyResponse {
	s := calltest.Load(t, "radio-supply", "", sets...)
	s.Request.(*pb.EstimateRadioSupplyRequest).Stations = sales
	response, err := local.Call(t.Context(), s.Method.Path(), s.Request)
	if err != nil {
		t.Fatal(err)
	}
	return response.(*pb.EstimateRadioSupplyResponse)
}

// The sales come from the stage game's solver, which shares no derivative with the estimator.
func TestWithoutErrorsInCostTheSupplySideIsExact(t *testing.T) {
	const market = `{name: %s, formats: [music, talk], local_stations: [4, 3], national_owners: [{name: Apex, stations: [1, 1]}, {name: Crest}], fringe: {stations: [1, 2], quality: -0.7},
		marginal_cost_synergy: {same_format: -0.05}, discount_rate: 0.01, acquisition: {arrival_rate: 1, cost: 5, shock_scale: 1}, repositioning: {arrival_rate: 1, cost: 4, shock_scale: 1},
		quantity_competition: {price_scale: %g, format_utility: [-2, -2.4], format_utility_deviation: [0.5, 0], advertising_coefficient: -1.2, advertising_coefficient_deviation: 0.2, draws: 32,
		demographics: %s, demographic_effects: [{column: age, utility: [0.3, 1.3]}], price_slope: -0.04, format_weights: [[0.8, 0.1], [0.4, 0.6]], format_marginal_costs: [0.8, 0.6]}}`
	const ages = "{columns: [{name: age, numbers: [-1, 0, 2]}, {name: weight, numbers: [2, 1, 1]}]}"
	data := call[*pb.SimulateRadioHistoryResponse](t, "radio-history", "model={markets: ["+fmt.Sprintf(market, "A", 0.05, ages)+"]}", "copy_count=10", "sales={}")
	r := supplyFrom(t, data.GetSales(), "advertisers=", "format_weights=[[0.8, 0.1], [0.4, 0.6]]", "cost_shifters=", "cost_by_format=true", "characteristics=fringe", "revenue_months=2",
		"demand={columns: {market: market_month}, sides: [{columns: {price: advertising}, random_coefficients: {price_coefficient: -1.2, agents: "+ages+`, tastes: [{characteristic: advertising, sigma: 0.2},
		{characteristic: music, sigma: -0.5}, {characteristic: constant, demographics: {age: 0.3}}, {characteristic: is_talk, demographics: {age: 1}}]}}]}`)
	for k, want := range []float64{-0.04, 0.8, 0.6, -0.05} {
		near(t, r.GetParameters()[k].GetName(), r.GetParameters()[k].GetEstimate(), want, 1e-8)
	}
	fitted, given := r.GetModel().GetMarkets()[0], data.GetModel().GetMarkets()[0]
	near(t, "the price scale for two months", fitted.GetQuantityCompetition().GetPriceScale(), 0.025, 1e-9)
	// The fitted market gives the true one's profits in any state.
	profit := func(m *pb.RadioMarket) float64 {
		request := &pb.SolveRadioGameRequest{Model: &pb.RadioModel{Markets: []*pb.RadioMarket{m}}, LocalStations: []int32{1, 2}, NationalOwners: []*pb.RadioNationalOwner{{Stations: []int32{3, 1}}}}
		solved, err := local.Call(t.Context(), pb.DynamicMergerService_SolveRadioGame_FullMethodName, request)
		if err != nil {
			t.Fatal(err)
		}
		return solved.(*pb.SolveRadioGameResponse).GetStates()[0].GetVariableProfit()
	}
	near(t, "profit", 2*profit(fitted), profit(given), 1e-8)
}

// Each sample's demand is drawn round the true one, with the covariance that it states.
func TestTheSupplySideIsRecoveredWithinItsIntervals(t *testing.T) {
	calltest.Long(t)
	var r calltest.Recovery
	random, rejected := rand.New(rand.NewPCG(1, 2)), 0
	for seed := range *study {
		data := call[*pb.SimulateRadioHistoryResponse](t, "radio-history", fmt.Sprint("seed=", seed), "solver.start_count=1", "sales.quality_deviation=0.2", "sales.cost_deviation=0.1", "sales.cost_shifter_coefficient=0.15")
		fit := supplyFrom(t, data.GetSales(), fmt.Sprintf(`demand={sides: [{random_coefficients: {price_coefficient: %g, tastes: [{characteristic: talk, sigma: %g}]}}],
			covariances: [{name: price_coefficient, covariances: [0.0004, 0]}, {name: "sigma:talk", covariances: [0, 0.0025]}]}`, -1.2+0.02*random.NormFloat64(), 2+0.05*random.NormFloat64()))
		for k, want := range []float64{-0.04, 0.8, -0.05, 0, 0.15} {
			p := fit.GetParameters()[k]
			r.Add(p.GetName(), p.GetEstimate(), p.GetStandardError(), want)
		}
		if !(fit.GetFits()[0].GetOveridentificationPValue() >= 0.05) {
			rejected++
		}
	}
	if t.Log(rejected, "rejections at 5%"); rejected > 2+*study/10 {
		t.Error("the instruments are valid")
	}
	r.Require(t, 0.85)
}

func TestFormatWeightsFollowFromAdvertisersByBayesRule(t *testing.T) {
	r := call[*pb.EstimateRadioSupplyResponse](t, "radio-supply", calltest.File(t, "advertisers", "market,weight,music,talk\n,3,0.8,0.2\n,1,0.4,0.6\nAshford 2,1,0.5,0.5\n"))
	// Given music, the types have the probabilities 6/7 and 1/7, and given talk 1/2 each.
	for k, want := range []float64{(36*0.8 + 0.4) / 37, (36*0.2 + 0.6) / 37, 0.6, 0.4, 0.5} {
		near(t, "a weight", r.GetFormatWeights()[k].GetWeight(), want, 1e-12)
	}
	calltest.RequireWarnings(t, call[*pb.EstimateRadioSupplyResponse](t, "radio-supply", "advertisers=", "national_owners=", "demand={sides: [{logit: {price_coefficient: -3}}]}"),
		"FORMAT_WEIGHTS_ASSUMED", "NATIONAL_OWNERS_INFERRED", "DEMAND_TAKEN_AS_KNOWN", "WRONG_SIGN")
}

// reversed returns an example's table with its rows in the opposite order.
func reversed(t testing.TB, field, name string) string {
	lines := strings.Split(strings.TrimSpace(calltest.Example(t, name)), "\n")
	slices.Reverse(lines[1:])
	return calltest.File(t, field, strings.Join(lines, "\n"))
}

func TestTheSupplySideDoesNotDependOnTheOrderOfRows(t *testing.T) {
	if !proto.Equal(call[*pb.EstimateRadioSupplyResponse](t, "radio-supply"), call[*pb.EstimateRadioSupplyResponse](t, "radio-supply", reversed(t, "stations", "radio-sales.csv"))) {
		t.Error("it does")
	}
}

func TestAMarketSeenInOtherMonthsKeepsItsOwnUtility(t *testing.T) {
	utility := func(shift int) float64 {
		rows, _ := csv.NewReader(strings.NewReader(calltest.Example(t, "radio-sales.csv"))).ReadAll()
		var table strings.Builder
		for _, row := range rows {
			if month, _ := strconv.Atoi(row[1]); row[0] == "Ashford 1" {
				at := slices.Index(rows[0], "share")
				share, _ := strconv.ParseFloat(row[at], 64)
				row[1], row[at] = fmt.Sprint(month+shift), fmt.Sprint(share/3)
			}
			table.WriteString(strings.Join(row, ",") + "\n")
		}
		return call[*pb.EstimateRadioSupplyResponse](t, "radio-supply", calltest.File(t, "stations", table.String())).GetMarkets()[0].GetUtility()
	}
	near(t, "its utility", utility(1), utility(0), 0.05)
}

func TestDoubtfulSalesAreWarnedOf(t *testing.T) {
	r := call[*pb.EstimateRadioSupplyResponse](t, "radio-supply", calltest.File(t, "advertisers", "market,weights,music,talk\n,9,0.8,0.2\nAshfrod 1,1,0.5,0.5\n"),
		calltest.File(t, "stations", strings.ReplaceAll(calltest.Example(t, "radio-sales.csv"), ",,1,", ",Independent,1,")))
	for _, want := range []string{`column \"weights\"`, `market \"Ashfrod 1\"`, "FRINGE_OWNED_JOINTLY"} {
		if !strings.Contains(fmt.Sprint(r.GetWarnings()), want) {
			t.Errorf("no %s in %v", want, r.GetWarnings())
		}
	}
}
