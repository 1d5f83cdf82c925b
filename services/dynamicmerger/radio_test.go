package dynamicmerger_test

import (
	"fmt"
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"

	"google.golang.org/protobuf/proto"

	"github.com/mergerlab/mergerlab/internal/calltest"
	"github.com/mergerlab/mergerlab/internal/render"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/dynamicmerger/v1"
	"github.com/mergerlab/mergerlab/shared/progress"
)

func review(t testing.TB, example string, sets ...string) *pb.ReviewRadioMergerResponse {
	t.Helper()
	return call[*pb.ReviewRadioMergerResponse](t, example, sets...)
}

func effect(r *pb.ReviewRadioMergerResponse, measure string) *pb.RadioMergerEffect {
	return r.GetEffects()[slices.IndexFunc(r.GetEffects(), func(e *pb.RadioMergerEffect) bool { return e.GetMeasure() == measure })]
}

func holdout(t testing.TB, sets ...string) *pb.SolveRadioGameResponse {
	t.Helper()
	return call[*pb.SolveRadioGameResponse](t, "radio-holdout", sets...)
}

// smallTwoSided shrinks the example radio-largest to 96 states.
var smallTwoSided = []string{"validate_only=false", "national_owners=[{stations: [1, 0, 0]}]", "local_stations=[1, 1, 1]", "policy={ownership_cap: 3}", "quantity_competition.draws=1"}

func twoSided(t testing.TB, sets ...string) *pb.SolveRadioGameResponse {
	t.Helper()
	return call[*pb.SolveRadioGameResponse](t, "radio-largest", slices.Concat(smallTwoSided, sets)...)
}

// smallMarkets shrinks the example radio-caps.
var smallMarkets = []string{"markets[0].local_stations=[1, 1, 1]", "markets[1].local_stations=[1, 2, 0]", "horizons=[120, 0]"}

func regimes(t testing.TB, sets ...string) *pb.CompareRadioRegimesResponse {
	t.Helper()
	return call[*pb.CompareRadioRegimesResponse](t, "radio-caps", slices.Concat(smallMarkets, sets)...)
}

func TestAMyopicRegulatorOverBlocksWhenEntryFollows(t *testing.T) {
	r := review(t, "radio-overblocking")
	if e := effect(r, "total_surplus"); e.GetVerdict() != "over_blocked" || !(e.GetMyopicChange() < 0 && e.GetLongRunChange() > 0) || len(r.GetWarnings()) > 0 {
		t.Error(e, r.GetWarnings())
	}
	if without, with := r.GetEntry()[0], r.GetEntry()[1]; !(with.GetNetEntryRate() >= 2*without.GetNetEntryRate()) ||
		!(with.GetEntryProbability() >= 2*without.GetEntryProbability()) {
		t.Error(r.GetEntry())
	}
	// Without repositioning, the long run is the present.
	e := effect(review(t, "radio-overblocking", "market.repositioning=null"), "total_surplus")
	if near(t, "the long-run change", e.GetLongRunChange(), e.GetMyopicChange(), 1e-12); e.GetVerdict() != "rightly_blocked" {
		t.Error(e)
	}
}

func TestTheCalibrationIsCloseToTheMyopicColumnOfTable2(t *testing.T) {
	// The corporation's marginal cost is 1, and the keys are the local owners'.
	for cost, want := range map[float64]float64{1: -0.141, 2.75: -0.029, 3: -0.012, 3.5: 0.025} {
		r := review(t, "radio-overblocking", fmt.Sprint("market.price_competition.marginal_cost=", cost), fmt.Sprint("market.marginal_cost_synergy.portfolio_factors=", 1/cost))
		near(t, fmt.Sprint("the change in consumer surplus at ", cost), effect(r, "consumer_surplus").GetMyopicChange(), want, 0.0125)
	}
}

func TestAMyopicRegulatorApprovesAPredatoryMerger(t *testing.T) {
	r := review(t, "radio-predatory")
	if e := effect(r, "consumer_surplus"); e.GetVerdict() != "under_blocked" || !(r.GetEntry()[1].GetExitProbability() >= 1.5*r.GetEntry()[0].GetExitProbability()) || len(r.GetWarnings()) > 0 {
		t.Error(e, r.GetEntry(), r.GetWarnings())
	}
	simulated := review(t, "radio-predatory", "simulation={paths: 4000}")
	for _, e := range simulated.GetEffects() {
		exact := effect(r, e.GetMeasure())
		near(t, e.GetMeasure(), e.GetLongRunDifference(), exact.GetLongRunAfter()-exact.GetLongRun(), 4*e.GetLongRunDifferenceStandardError()+1e-9)
	}
	if verdict := effect(review(t, "radio-predatory", "simulation={paths: 4}"), "consumer_surplus").GetVerdict(); verdict != "unclear" {
		t.Errorf("four paths give the verdict %q", verdict)
	}
}

func TestSellersHoldOutUnlessSynergiesAreLarge(t *testing.T) {
	for cost, sign := range map[float64]float64{0.5: 1, 3: -1} {
		r := holdout(t, fmt.Sprint("price_competition.marginal_cost=", cost))
		for k, a := range r.GetAcquisitions() {
			if !(a.GetPremium()*sign >= 0.1) || a.GetPrice() != r.GetLocalOwners()[k].GetValue() {
				t.Error(cost, a)
			}
		}
	}
	// Myopic owners have a closed form: the logit of the change in static profits for ever.
	r := holdout(t, "myopic=true")
	gain := (r.GetNationalOwners()[1].GetVariableProfit()-r.GetNationalOwners()[0].GetVariableProfit()-r.GetLocalOwners()[0].GetVariableProfit())/0.05 - 0.5
	near(t, "the myopic probability", r.GetAcquisitions()[0].GetProbability(), 1/(1+math.Exp(-gain/0.2)/3), 1e-12)
	near(t, "the myopic premium", r.GetAcquisitions()[0].GetPremium(), 0, 0)
	near(t, "local owners at 1", holdout(t, "myopic=true", "policy.ownership_cap=2").GetPath()[0].GetLocalStations(), 2+math.Exp(-r.GetAcquisitions()[0].GetRate()), 1e-12)
}

func TestEachPartOfAPolicyRefusesWhatItShould(t *testing.T) {
	// Four equal firms have an HHI of 2,500, and a merger of two adds 1,250.
	for policy, want := range map[string]string{
		"{}": "", "{ownership_cap: 0}": "ownership_cap", "{ownership_cap: 1, cap_preset: telecom_act_1996_same_service}": "ownership_cap", "{cap_preset: telecom_act_1996_same_service}": "",
		"{hhi_threshold: 3749}": "hhi", "{hhi_threshold: 3751}": "", "{hhi_increase: 1249}": "hhi", "{hhi_threshold: 1800, hhi_increase: 1251}": "",
		"{static_criterion: total_surplus}": "", "{static_criterion: consumer_surplus}": "static_criterion",
		"{static_criterion: total_surplus, further_static_criteria: [listener_surplus]}": "static_criterion",
	} {
		a := holdout(t, "policy="+policy).GetAcquisitions()[0]
		if a.GetRefusedBy() != want || (a.GetRate() == 0) != (want != "") || (a.Gain == nil) != (want != "") {
			t.Errorf("%s: %v", policy, a)
		}
	}
	a := holdout(t, "policy={blocking_probability: 0.75}").GetAcquisitions()[0]
	near(t, "the rate of mergers", a.GetRate(), a.GetProbability()/4, 1e-15)
	for sets, want := range map[string]int32{"licensed_stations=45": 8, "fringe.stations=11": 6, "fringe.stations=4": 4} {
		if got := holdout(t, "policy={cap_preset: telecom_act_1996_total}", sets).GetSolve().GetOwnershipCap(); got != want {
			t.Errorf("%s: the cap is %d, want %d", sets, got, want)
		}
	}
}

func TestAReviewSaysWhatThePolicyMakesOfTheMerger(t *testing.T) {
	later := "market.acquisition={arrival_rate: 1, cost: 2, shock_scale: 0.5}"
	calltest.RequireWarnings(t, review(t, "radio-overblocking", later), "MERGER_MAY_RECUR")
	for policy, want := range map[string]string{"{ownership_cap: 1}": "ownership_cap", "{static_criterion: total_surplus}": "static_criterion"} {
		if r := review(t, "radio-overblocking", later, "policy="+policy); r.GetDeal().GetRefusedBy() != want || calltest.Warns(r, "MERGER_MAY_RECUR") {
			t.Error(policy, r.GetDeal(), r.GetWarnings())
		}
	}
}

func TestOverridesSetTheTermsOfEachChange(t *testing.T) {
	r := twoSided(t, "myopic=true", "states=[{national_stations: [[0, 1, 0]], local_stations: [1, 1, 1]}, {national_stations: [[1, 0, 0]], local_stations: [0, 2, 1]}]",
		"repositioning={arrival_rate: 1, local_arrival_rate: 3, cost: 9, shock_scale: 2, cost_per_profit: 4, shock_scale_per_profit: 0.5,"+
			"overrides: [{to_format: hits, cost: 5}, {owner_type: local, from_format: adult, cost: 7, shock_scale: 40}]}")
	national, local, changes := r.GetNationalOwners(), r.GetLocalOwners(), r.GetRepositionings()
	near(t, "a national owner's gain", changes[0].GetGain(), national[1].GetValue()-national[0].GetValue()-5-4*national[0].GetVariableProfit(), 1e-9)
	near(t, "a local owner's gain", changes[2].GetGain(), local[6].GetValue()-local[0].GetValue()-7-4*local[0].GetVariableProfit(), 1e-9)
	odds := changes[2].GetProbability() / (1 - changes[2].GetProbability() - changes[3].GetProbability())
	near(t, "its scale", changes[2].GetGain()/math.Log(odds), 40+0.5*local[0].GetVariableProfit(), 1e-6)
	near(t, "its rate", changes[2].GetRate(), 3*changes[2].GetProbability(), 1e-15)
}

func TestATableOfDemographicsIsAMixOfListeners(t *testing.T) {
	plain := []string{"quantity_competition.format_utility_deviation=0", "quantity_competition.demographic_effects=[{column: age, utility: [0.5, -1, 0.25]}]"}
	solve := func(table string, sets ...string) *pb.RadioStateResult {
		s := calltest.Load(t, "radio-largest", table, slices.Concat(smallTwoSided, plain, sets)...)
		response, err := local.Call(t.Context(), s.Method.Path(), s.Request)
		if err != nil {
			t.Fatal(err)
		}
		return response.(*pb.SolveRadioGameResponse).GetStates()[0]
	}
	want := solve("age,weight\n1,30\n2,10\n")
	near(t, "profit from one row a person", solve("Age\n1\n2\n1\n1\n").GetVariableProfit(), want.GetVariableProfit(), 1e-10)
	near(t, "profit with another column of weights", solve("age,people\n2,1\n1,3\n", "quantity_competition.columns.weight=people").GetVariableProfit(), want.GetVariableProfit(), 1e-10)
	one := solve("", "quantity_competition.demographics=null", "quantity_competition.demographic_effects=[]", "quantity_competition.format_utility=[-0.148, -2.145, -1.66]")
	near(t, "surplus of one group", solve("age\n2\n").GetListenerSurplus(), one.GetListenerSurplus(), 1e-10)
}

func TestAllStatesListsEachOnce(t *testing.T) {
	r := twoSided(t, "all_states=true")
	names := map[string]bool{}
	for _, s := range r.GetStates()[1:] {
		names[s.GetState()] = true
	}
	// One, two or three stations in three formats, with the rest local: 3·10 + 6·6 + 10·3.
	if len(names) != 96 || len(r.GetStates()) != 97 || r.GetSize().GetStateCount() != 96 {
		t.Errorf("%d names in %d rows, for %v", len(names), len(r.GetStates()), r.GetSize())
	}
}

func TestRegimesShareStageGamesAndMatchSeparateSolves(t *testing.T) {
	stages := map[string]int{}
	response, err := try(progress.WithListener(t.Context(), func(phase string, done, total int) {
		if strings.Contains(phase, "stage games") && done == total {
			stages[phase]++
		}
	}), t, "radio-caps", smallMarkets...)
	if err != nil {
		t.Fatal(err)
	}
	for phase, n := range stages {
		if n != 1 || len(stages) != 2 {
			t.Errorf("%q ran %d times, among %v", phase, n, stages)
		}
	}
	r := response.(*pb.CompareRadioRegimesResponse)
	level := map[string]float64{}
	for _, p := range r.GetPath() {
		level[fmt.Sprint(p.GetRegime(), p.GetHorizon())] += p.GetProducerSurplus()
	}
	for _, total := range r.GetTotals() {
		base := level[fmt.Sprint("1996 Act", total.GetHorizon())]
		near(t, "the difference", total.GetProducerSurplusDifference(), level[fmt.Sprint(total.GetRegime(), total.GetHorizon())]-base, 1e-12)
		near(t, "the change", total.GetProducerSurplusChange(), total.GetProducerSurplusDifference()/base, 1e-12)
	}
	if !r.GetConverged() || len(r.GetTotals()) != 4*2 || len(r.GetDifferences()) != 4*2*(8+9+9) {
		t.Errorf("%d totals and %d differences", len(r.GetTotals()), len(r.GetDifferences()))
	}

	// The first market under the third regime, on its own.
	alone := call[*pb.SolveRadioGameResponse](t, "radio-largest", "validate_only=false", "national_owners=[{}, {}]", "local_stations=[1, 1, 1]", "fringe.stations=[4, 2, 6]",
		"quantity_competition.price_scale=0.15", "fixed_cost.national_factor=1", "policy={ownership_cap: 2}", "horizons=120")
	near(t, "producer surplus", r.GetPath()[4].GetProducerSurplus(), alone.GetPath()[0].GetProducerSurplus(), 1e-8)

	for k, d := range regimes(t, "simulation={paths: 1000}").GetDifferences() {
		if exact := r.GetDifferences()[k]; d.GetDifferenceStandardError() != 0 || d.GetHorizon() == 0 {
			near(t, d.String(), d.GetDifference(), exact.GetDifference(), 4.5*d.GetDifferenceStandardError()+1e-9)
		}
	}
}

func TestASimulationDependsOnItsSeedAlone(t *testing.T) {
	run := func(cores int, seed string) proto.Message {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(cores))
		return review(t, "radio-predatory", "simulation={paths: 300}", seed)
	}
	if first := run(1, "seed=1"); !proto.Equal(first, run(3, "seed=1")) || proto.Equal(first, run(1, "seed=2")) {
		t.Error("the cores matter, or the seed does not")
	}
}

func TestValidateOnlyStatesTheSizeAndSolvesNothing(t *testing.T) {
	r := call[*pb.SolveRadioGameResponse](t, "radio-largest")
	if size := r.GetSize(); size.GetStateCount() != 2_392_152 || !(size.GetMemoryGib() <= 4) || r.Converged != nil || !render.Converged(r) || strings.Contains(render.Text(r), "Summary") {
		t.Error(r)
	}
	if r := regimes(t, "validate_only=true"); len(r.GetSizes()) != 2 || r.Solves != nil {
		t.Error(r)
	}
	if r := review(t, "radio-predatory", "validate_only=true"); r.GetSize().GetStateCount() != 22 || r.Effects != nil {
		t.Error(r)
	}
}

func TestDoubtsAboutARadioGameAreWarnings(t *testing.T) {
	for set, code := range map[string]string{
		"solver.max_iterations=2":                 "NOT_CONVERGED",
		"quantity_competition.nuisance_cost=null": "NUISANCE_COST_ASSUMED",
		"quantity_competition.marginal_cost=90":   "NO_ADVERTISING",
		"acquisition.arrival_rate=0":              "NO_EFFECT",
		"quantity_competition.price_slope=0":      "NO_EFFECT",
		"acquisition.shock_scale=1e6":             "VALUES_EXCEED_PROFITS",
		"fixed_cost.per_station=5":                "NEGATIVE_VALUE",
		"national_owners[0].stations=[2, 2, 0]":   "ABOVE_CAP",
	} {
		r := twoSided(t, set)
		if calltest.RequireWarnings(t, r, code); r.GetConverged() == (code == "NOT_CONVERGED") {
			t.Errorf("%s: converged is %v", set, r.GetConverged())
		}
	}
	if r := twoSided(t); len(r.GetWarnings()) > 0 {
		t.Error(r.GetWarnings())
	}
	r := review(t, "radio-predatory", "market.repositioning.arrival_rate=1")
	if calltest.RequireWarnings(t, r, "MULTIPLE_EQUILIBRIA"); !r.GetSolve().GetMultipleEquilibria() {
		t.Error(r.GetSolve())
	}
}
