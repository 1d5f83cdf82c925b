package dynamicmerger_test

import (
	"strings"
	"testing"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/mergerlab/mergerlab/internal/calltest"
	"github.com/mergerlab/mergerlab/internal/fault"
)

func TestABadRadioRequestNamesTheFieldAndTheCause(t *testing.T) {
	const q = "quantity_competition."
	for example, cases := range map[string]map[string]string{
		"radio-holdout": {
			"formats=[a, a]":                                         "formats: repeated value must contain unique",
			"price_competition=null":                                 "stage_game: set one of price_competition or quantity_competition",
			"price_competition.price_coefficient=0.9":                "price_competition.price_coefficient: must be",
			"price_competition.listener_types=[{}]":                  "price_competition.listener_types[0].utility: it has a length of 0",
			"price_competition.listener_types[0].weight=0":           "price_competition.listener_types: every weight is 0",
			"price_competition.format_marginal_costs=1":              "price_competition.marginal_cost: give either",
			"marginal_cost_synergy.portfolio_factors=[1, 1e4]":       "price_competition: no equilibrium of the stage game was found with national owners (2 radio); local owners (2 radio)",
			"marginal_cost_synergy.same_format=-0.2":                 "marginal_cost_synergy.same_format: it is -0.2, which would take a marginal cost of 0.17 below 0",
			"local_stations=[1, 2]":                                  "local_stations: it has a length of 2, but needs one value for each format (radio)",
			"national_owners[0].name=local":                          `national_owners[0].name: the name "local" is taken`,
			"acquisition.shock_scale=0":                              "acquisition.shock_scale: it must be positive",
			"acquisition.format_costs=2":                             "acquisition.cost: give either this or format_costs",
			"acquisition.shock_scale=-1":                             "less than or equal to 1e+15; it is -1",
			"price_competition.price_coefficient=null":               "price_competition.price_coefficient: it is required",
			"formats=[a, 'a ']":                                      `formats[1]: the name "a" is taken`,
			"discount_rate=.nan":                                     "discount_rate: must be",
			"licensed_stations=3":                                    "licensed_stations: it is 3",
			"policy.static_criterion=advertiser_surplus":             "policy: advertiser_surplus cannot be a criterion",
			"policy.hhi_threshold=0.25":                              "policy.hhi_threshold: it is 0.25, but the HHI runs to 10,000 here; did you mean 2500?",
			"states=[{national_stations: [[2]], local_stations: 3}]": "states[0]: it has 5 stations, but the market has 4",
			"states=[{local_stations: 4}]":                           "states[0].national_stations: it has 0 portfolios",
			"horizons=[-1]":                                          "horizons[0]: must be",
		},
		"radio-largest": {
			"local_stations=[]":                          "local_stations: the market has no station",
			q + "format_weights=[[1, 0, 0]]":             q + "format_weights: it has 1 rows",
			q + "price_slope=0.03":                       q + "price_slope: must be",
			q + "advertising_coefficient_deviation=1":    "it must be below 0.708",
			q + "demographic_effects=[]":                 q + "demographic_effects: give both",
			q + "demographic_effects[0].column=aeg":      q + `demographic_effects[0].column: the table quantity_competition.demographics has no column "aeg"`,
			q + "demographic_effects[1].column=age":      `the column "age" already has an effect`,
			q + "demographic_effects[0].utility=50":      q + "demographics: row 2 (line 3",
			"repositioning.shock_scale=0":                `repositioning.shock_scale: it must be positive, here or in an override, for every change; a national owner's from "adult" to "hits"`,
			"repositioning.overrides[0].to_format=hit":   `repositioning.overrides[0].to_format: there is no format "hit"; did you mean "hits"?`,
			"repositioning.overrides[0].to_format=adult": "which is no change",
		},
		"radio-caps": {
			"regimes=[{}]":                     "regimes: must contain at least 2",
			"regimes[1].name=1996 Act":         "regimes[1].name: the name",
			"markets[1].fringe.quality=[1, 2]": "markets[1].fringe.quality: it has a length of 2",
		},
		"radio-predatory": {
			"merger.acquirer=corp":                    `merger.acquirer: there is no national owner "corp"`,
			"market.local_stations=[0, 2]":            `merger.target_format: market.local_stations has no owner in "music"`,
			"market.national_owners=[]":               "market.national_owners: a merger needs",
			"market.fixed_cost.per_station=[1, 2, 3]": "market.fixed_cost.per_station: it has a length of 3",
		},
	} {
		for set, want := range cases {
			_, err := try(t.Context(), t, example, set)
			if len(fault.Violations(err)) == 0 || !strings.Contains(status.Convert(err).Message(), want) {
				t.Errorf("%s: got %v, want %q", set, err, want)
			}
		}
	}
}

func TestABadTableOfDemographicsNamesItsCell(t *testing.T) {
	for table, want := range map[string]string{
		"age,weight\n1,2\nold,1\n": `row 2 (line 3 of "radio-demographics.csv"), column "age": "old" is not a number`,
		"age,weight\n1,-2\n1,1\n":  `column "weight": the weight is -2`,
		"age,weight\n1,\n":         `column "weight": the value is missing`,
		"age,weight\n1,0\n":        "every weight is 0",
	} {
		s := calltest.Load(t, "radio-largest", table, "quantity_competition.demographic_effects=[{column: age, utility: 1}]")
		if _, err := local.Call(t.Context(), s.Method.Path(), s.Request); status.Code(err) != codes.InvalidArgument || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", table, err, want)
		}
	}
}

func TestARadioRequestPastALimitIsRefusedWithItsSize(t *testing.T) {
	for set, want := range map[string]string{
		"policy={}":                      "states and",
		"policy={ownership_cap: 8}":      "take forecasts from a simulation",
		"local_stations=[200, 200, 200]": "600 stations, and the limit is 500",
		"all_states=true":                "rows, and the limit is 1000000",
		"horizons=1e7":                   "chances to move",
		"quantity_competition={format_utility: 0, format_utility_deviation: 1, advertising_coefficient: -1, advertising_coefficient_deviation: 0.01, advertising_nodes: 15, price_scale: 1, draws: 100000}": "simulated listeners",
	} {
		if _, err := try(t.Context(), t, "radio-largest", "validate_only=false", set); status.Code(err) != codes.ResourceExhausted || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", set, err, want)
		}
	}
}
