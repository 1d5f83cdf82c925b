package dynamicmerger_test

import (
	"fmt"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"

	"github.com/mergerlab/mergerlab/internal/calltest"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/dynamicmerger/v1"
)

// rough makes the example's estimation quick.
func rough(t testing.TB, sets ...string) *pb.EstimateRadioGameResponse {
	return call[*pb.EstimateRadioGameResponse](t, "radio-estimation", append([]string{"path_count=4", "degree=1", "counterfactual="}, sets...)...)
}

func TestTheExampleFindsItsTrueCostsAndItsModelGoesIntoLaterCalls(t *testing.T) {
	calltest.Long(t)
	r := call[*pb.EstimateRadioGameResponse](t, "radio-estimation", "counterfactual.market_names=[Dale 2, Holt 1]")
	for k, want := range []float64{0.4, 0.8, 0.85, 0.95, 7, 1.2, 4.5, 1} {
		p := r.GetParameters()[k]
		near(t, p.GetName(), p.GetEstimate(), want, 2*p.GetStandardError())
	}
	calltest.RequireWarnings(t, r, "ARRIVAL_RATE_ASSUMED")
	model := calltest.File(t, "model", protojson.Format(r.GetModel()))
	compared := call[*pb.CompareRadioRegimesResponse](t, "radio-caps", "markets=", model, "market_names=[Dale 2, Holt 1]", "regimes=[{policy: {ownership_cap: 3}}, {name: cap of 2, policy: {ownership_cap: 2}}]")
	if !r.GetConverged() || !proto.Equal(compared.GetTotals()[0], r.GetTotals()[0]) {
		t.Error(compared.GetTotals()[0], r.GetTotals()[0])
	}
	review := call[*pb.ReviewRadioMergerResponse](t, "radio-predatory", "market=", model, "market_name=Holt 1", "merger={acquirer: Apex, target_format: talk}", "policy={ownership_cap: 3}")
	if !review.GetConverged() {
		t.Error(review)
	}
}

func TestDoubtfulHistoriesAreWarnedOf(t *testing.T) {
	calltest.Long(t)
	only := func(field, name string, pairs ...string) string {
		lines := slices.DeleteFunc(strings.SplitAfter(calltest.Example(t, name), "\n"), func(line string) bool {
			return !strings.HasPrefix(line, "market,") && !strings.HasPrefix(line, "Holt ")
		})
		return calltest.File(t, field, strings.NewReplacer(pairs...).Replace(strings.Join(lines, "")))
	}
	deals := only("acquisitions", "radio-acquisitions.csv")
	r := rough(t, deals, only("stations", "radio-stations.csv", ",120,", ",300,"), "policy=", "arrival_rates.acquisition=0.001", "national_owners=[Apex, Crest, apex]", "path_count=2")
	calltest.RequireWarnings(t, r, "MONTHS_UNEVEN", "NO_CAP_ASSUMED", "TOO_FEW_CHANCES", "SIMILAR_NAMES", "NOISY_SIMULATION")
	if calltest.Warns(r, "STATIONS_DIFFER") {
		t.Error(r.GetWarnings())
	}
	calltest.RequireWarnings(t, rough(t, "model={path: data/radio-markets.yaml}", "acquisitions=",
		calltest.File(t, "stations", "market,month,station,format,owner\nHolt,0,A,music,\nHolt,6,A,talk,\nHolt,12,A,talk,\n")), "STATIONS_DIFFER")
}

// testdata/model-1.json was fitted to synthetic data and saved in format 1. It must never be edited.
func TestAModelOfTheFirstFormatOpensWhole(t *testing.T) {
	path, _ := filepath.Abs("testdata/model-1.json")
	cleared := []string{"formats=", "price_competition=", "national_owners=", "local_stations=", "marginal_cost_synergy=", "acquisition=", "discount_rate=", "states=", "model.path=" + path}
	r := call[*pb.SolveRadioGameResponse](t, "radio-holdout", append(cleared, "market_name=Brook 1", "policy={ownership_cap: 3}")...)
	near(t, "a local owner's value, as when the model was saved", r.GetLocalOwners()[0].GetValue(), 16.616893, 1e-5)
	calltest.RequireWarnings(t, r, "FIT_WARNED")
	if _, err := try(t.Context(), t, "radio-holdout", cleared...); !strings.Contains(fmt.Sprint(err), "market_name: the model has 2 markets") {
		t.Error(err)
	}
}

func TestTheEstimateDoesNotDependOnTheOrderOfRowsOrTheFormOfMonths(t *testing.T) {
	calltest.Long(t)
	dated := func(field, name, layout string) string {
		return calltest.File(t, field, regexp.MustCompile(`(?m)^[^,]*,[0-9]+,`).ReplaceAllStringFunc(calltest.Example(t, name), func(start string) string {
			cells := strings.Split(start, ",")
			month, _ := strconv.Atoi(cells[1])
			return cells[0] + "," + fmt.Sprintf(layout, 1996+month/12, 1+month%12) + ","
		}))
	}
	want := rough(t)
	for _, sets := range [][]string{
		{reversed(t, "stations", "radio-stations.csv"), reversed(t, "acquisitions", "radio-acquisitions.csv")},
		{dated("stations", "radio-stations.csv", "%d%02d"), dated("acquisitions", "radio-acquisitions.csv", "%d-%02d-17")},
	} {
		if !proto.Equal(rough(t, sets...), want) {
			t.Error("it does")
		}
	}
	calltest.RequireWarnings(t, want, "NOISY_SIMULATION")
}

func TestSplitCostsReachTheModel(t *testing.T) {
	calltest.Long(t)
	r := rough(t, "repositioning_by_owner_type=true", "repositioning_by_change=true", "arrival_rates={local_repositioning: 2}", "start_from_first_month=false", "fixed_parameters={national_factor: 0.9}")
	m, found := r.GetModel().GetMarkets()[0], 0
	for _, p := range r.GetParameters() {
		for _, o := range m.GetRepositioning().GetOverrides() {
			if p.GetName() == "repositioning_cost" && strings.HasSuffix(o.GetOwnerType().String(), strings.ToUpper(p.GetOwnerType())) && o.GetFromFormat() == p.GetFromFormat() && o.GetCost() == p.GetEstimate() {
				found++
			}
		}
	}
	if found != 3 || m.GetRepositioning().GetLocalArrivalRate() != 2 || m.GetFixedCost().GetNationalFactor() != 0.9 || r.GetParameters()[3].GetStatus() != "fixed" || m.GetLocalStations()[0]+m.GetLocalStations()[1] == 7 {
		t.Error(m)
	}
}

func TestSimulatedHistoriesMatchTheForwardEquation(t *testing.T) {
	const market = "{formats: [a, b], local_stations: [3, 2], national_owners: [{}, {stations: [1, 0]}], price_competition: {price_coefficient: -1, listener_types: [{utility: [1, 0]}]}, " +
		"discount_rate: 0.05, acquisition: {arrival_rate: 0.5, cost: 3, shock_scale: 1}, repositioning: {arrival_rate: 0.5, cost: 3, shock_scale: 1}}"
	data := call[*pb.SimulateRadioHistoryResponse](t, "radio-history", "model={markets: ["+market+"]}", "sales=", "copy_count=1000", "period_count=2")
	path := call[*pb.CompareRadioRegimesResponse](t, "radio-caps", "markets=["+market+"]", "regimes=[{policy: {ownership_cap: 3}}, {}]", "horizons=[12]").GetPath()
	// A count of at most 5 has a variance below 6.25.
	near(t, "local owners after a year", 5-float64(data.GetAcquisitionCount())/1000, path[0].GetLocalStations(), 1.5*math.Sqrt(6.25/1000))
	if !(path[0].GetLocalStations() <= 4.5) {
		t.Error("too little happens", path[0])
	}
}

func TestABadHistoryOrPanelNamesItsRow(t *testing.T) {
	const before = "market,month,station,format,owner\nHolt 1,0,A,music,\nHolt 1,0,B,talk,\nHolt 1,0,C,talk,Apex\n"
	const after = "Holt 1,6,A,music,Apex\nHolt 1,6,B,music,\nHolt 1,6,C,talk,Apex\n"
	history := func(stations, deals string, sets ...string) []string {
		return append([]string{"radio-estimation", "counterfactual=", calltest.File(t, "stations", stations), calltest.File(t, "acquisitions", "market,month,station,buyer\n"+deals)}, sets...)
	}
	const deal = "Holt 1,2,A,Apex\n"
	sales := func(from, to string) []string {
		return []string{"radio-supply", calltest.File(t, "stations", strings.Replace(calltest.Example(t, "radio-sales.csv"), from, to, 1))}
	}
	tastes := func(taste string) []string {
		return []string{"radio-supply", "demand={sides: [{random_coefficients: {price_coefficient: -1, agents: {columns: [{name: age, numbers: 1}]}, tastes: [" + taste + "]}}]}"}
	}
	for want, sets := range map[string][]string{
		`acquisitions: row 2 (line 3 of "mine.csv"), column "station": station "A" is sold twice; a national owner never sells in this model (see row 1`: history(before+after, deal+"Holt 1,4,A,Crest\n"),
		`row 1 (line 2 of "mine.csv"), column "station": station "A" would give "Apex" 2 stations, past the cap of 1`:                                    history(before+after, deal, "policy={ownership_cap: 1}"),
		`row 2 (line 3 of "mine.csv"), column "station": station "C" already belongs to the national owner "Apex"`:                                       history(before+after, deal+"Holt 1,3,C,Crest\n"),
		`stations: row 5 (line 6 of "mine.csv"), column "owner": station "B" belongs to a local owner here, but to "Crest"`:                              history(before+after, deal+"Holt 1,3,B,Crest\n"),
		`row 2 (line 3 of "mine.csv"), column "station": station "B" is sold outside the months`:                                                         history(before+after, deal+"Holt 1,6,B,Crest\n"),
		`row 2 (line 3 of "mine.csv"), column "station": station "B" is missing, or in the fringe, in the month of row 4`:                                history(before+strings.Replace(after, "Holt 1,6,B,music,\n", "", 1), deal),
		`row 7 (line 8 of "mine.csv"), column "station": station "A" is in row 4`:                                                                        history(before+after+"Holt 1,6,A,talk,\n", deal),
		`there is no format "muzic"; did you mean "music"?`:                                                                                              history(before+strings.Replace(after, "music", "muzic", 1), deal),
		`market "Holt 1" has no station "D"`:               history(before+after, "Holt 1,2,D,Apex\n"),
		`the table stations has no market "Holt"`:          history(before+after, "Holt,2,A,Apex\n"),
		`"Apex" is not among national_owners`:              history(before+strings.ReplaceAll(after, "Apex", ""), deal, "national_owners=Crest"),
		`"2/1996" is no month`:                             history(before+after, "Holt 1,2/1996,A,Apex\n"),
		`the model has no market "Hull 1"`:                 history(strings.ReplaceAll(before+after, "Holt", "Hull"), "Hull 1,2,A,Apex\n"),
		"needs a station outside the fringe in two months": history(before, deal),
		"no station is ever bought or changes":             history(before+strings.ReplaceAll(before, ",0,", ",6,")[34:], deal, "acquisitions="),
		`fixed_parameters: there is no parameter "national_facter"; did you mean "national_factor"?`: {"radio-estimation", "fixed_parameters={national_facter: 1}"},
		"policy: only ownership_cap and cap_preset":                                                  {"radio-estimation", "policy.hhi_increase=100"},
		`counterfactual.market_names: there is no market "Hull 1"`:                                   {"radio-estimation", "counterfactual.market_names=Hull 1"},
		"counterfactual.regimes[1].policy.hhi_threshold: it is 0.2":                                  {"radio-estimation", "counterfactual.regimes[1].policy.hhi_threshold=0.2"},
		"model.format_version: the model has version 2":                                              {"radio-estimation", calltest.File(t, "model", strings.Replace(calltest.Example(t, "radio-supply.json"), `version": 1`, `version": 2`, 1))},
		`in the market and month of row 1 (line 2 of "mine.csv"), the stations have`:                 sales(",0.0", ",1.0"),
		`columns.revenue: the table stations has no column "revenue"`:                                sales("revenue", "income"),
		"instruments: without the lagged instruments":                                                {"radio-supply", "no_lagged_instruments=true"},
		"the equation of the markets cannot be estimated":                                            {"radio-supply", "instruments=cost_shifter"},
		"tastes differ only for advertising and for formats":                                         tastes("{characteristic: fringe, sigma: 1}"),
		`"constant" covers several`:                                                                  tastes("{characteristic: constant, sigma: 1}"),
		"not that for advertising":                                                                   tastes("{characteristic: price, demographics: {age: 1}}"),
		"so it would advertise without limit":                                                        {"radio-history", "sales.cost_deviation=5", "copy_count=1", "solver.start_count=1"},
		"its sigma must be below 0.577":                                                              tastes("{characteristic: price, sigma: 1}"),
	} {
		if _, err := try(t.Context(), t, sets[0], sets[1:]...); status.Code(err) != codes.InvalidArgument || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestASimulatedMarketMayHaveItsDemographicsInAFile(t *testing.T) {
	r := call[*pb.SimulateRadioHistoryResponse](t, "radio-history", "copy_count=1", `model={markets: [{formats: [music, talk], local_stations: [1, 1], discount_rate: 0.01,
		quantity_competition: {format_utility: -2, advertising_coefficient: -1, marginal_cost: 0.5,
		demographics: {path: data/radio-demographics.csv}, demographic_effects: [{column: age, utility: 0.1}]}}]}`)
	if !r.GetConverged() || r.GetSales() == nil {
		t.Error(r)
	}
}
