package memory

import (
	"slices"
	"testing"
)

// testCase is an example that has been made large in one dimension.
type testCase struct {
	name, example string
	sets          []string
	tables        generator
	// slow leaves it out unless everything is asked for.
	slow bool
}

func (c testCase) generated(t *testing.T) []string {
	if c.tables == nil {
		return nil
	}
	return c.tables(t)
}

func quick(name, example string, tables generator, sets ...string) testCase {
	return testCase{name: name, example: example, sets: sets, tables: tables}
}

func slow(name, example string, tables generator, sets ...string) testCase {
	return testCase{name: name, example: example, sets: sets, tables: tables, slow: true}
}

var cases = slices.Concat(platformCases, capitalCases, radioCases, auctionCases, retailCases)

const (
	merging      = "mergers=[{firms: [f0, f1]}]"
	logit        = "sides=[{logit: {price_coefficient: -0.35, nesting_parameter: 0.4}}]"
	randomTastes = "sides=[{random_coefficients: {price_coefficient: -0.35, tastes: [{characteristic: sugar, sigma: 0.5}], draws: {count: 1000}}}]"
)

var platformCases = []testCase{
	quick("ComputeElasticities/pairs", "magazines-elasticities", products{1, 250, 50, oneSide, 0}.generate, "columns=", "pairs=", logit),
	slow("ComputeElasticities/a million pairs", "magazines-elasticities", products{1, 1000, 50, oneSide, 0}.generate, "columns=", "pairs=", logit),
	slow("ComputeElasticities/long names", "magazines-elasticities", products{1, 200, 50, oneSide, 200}.generate, "columns=", "pairs=", logit),
	slow("ComputeElasticities/markets", "magazines-elasticities", products{2000, 10, 5, oneSide, 0}.generate, "columns=", "pairs={omit: true}", logit),
	slow("ComputeElasticities/two sides", "magazines-elasticities", products{4, 300, 50, twoSides, 0}.generate, "columns=", "pairs={omit: true}"),
	quick("SimulateMerger/markets", "coffee", products{1500, 8, 4, oneSide, 0}.generate, merging),
	slow("SimulateMerger/small markets", "coffee", products{6000, 2, 2, oneSide, 0}.generate, merging),
	slow("SimulateMerger/products", "coffee", products{1, 20_000, 10, oneSide, 0}.generate, merging),
	slow("SimulateMerger/firms", "coffee", products{1, 10_000, 10_000, oneSide, 0}.generate, merging),
	slow("SimulateMerger/stakes", "coffee", products{1, 2000, 10, oneSide, 0}.generate, merging, "stakes=[{holder: f2, target: f3, profit_share: 0.2}]"),
	slow("SimulateMerger/some costs", "coffee", products{1, 2000, 10, oneSide + " margin", 0}.generate, merging),
	slow("SimulateMerger/fixed prices", "coffee", products{1, 2000, 10, oneSide, 0}.generate, merging, "fixed_prices=[{products: [p0]}]"),
	slow("SimulateMerger/two sides", "magazines", products{1, 150, 50, twoSides, 0}.generate, "columns=", merging),
	slow("SimulateMerger/two-sided markets", "magazines", products{200, 10, 5, twoSides, 0}.generate, "columns=", merging, "solver.starts=1"),
	slow("SimulateMerger/agents", "coffee", products{20, 50, 10, "price share sugar", 0}.generate, merging, randomTastes),
	slow("SimulateMerger/random products", "coffee", products{1, 500, 10, "price share sugar", 0}.generate, merging, randomTastes, "sides[0].random_coefficients.draws.count=50"),
	slow("SimulateMerger/CES products", "coffee", products{1, 600, 10, "price share", 0}.generate, merging, "sides=[{ces: {substitution_elasticity: 4}}]"),
	slow("SimulateMerger/bootstrap", "publishing-merger", nil, "markets=", "bootstrap.draw_count=10"),
	quick("SolveEquilibrium/markets", "five-platforms", products{1000, 5, 5, primitives, 0}.generate, "solver.starts=1"),
	slow("SolveEquilibrium/products", "five-platforms", products{1, 150, 50, primitives, 0}.generate),
	quick("ListAllocations/markets", "tipping", products{1000, 3, 3, qualities, 0}.generate, "starts=20"),
	slow("ListAllocations/products", "tipping", products{1, 150, 50, qualities, 0}.generate, "sides[0].logit.network_coefficient=12", "sides[1].logit.network_coefficient=12"),
	quick("CalibrateDemand/markets", "coffee-calibrate", products{500, 10, 5, "price quantity market_size margin", 0}.generate),
	slow("CalibrateDemand/products", "coffee-calibrate", products{1, 20_000, 50, "price quantity market_size margin", 0}.generate),
	quick("ScreenMerger/pairs", "coffee-screens", products{1, 800, 4, oneSide + " margin", 0}.generate, merging, "candidates="),
	slow("ScreenMerger/markets", "coffee-screens", products{5000, 4, 4, oneSide + " margin", 0}.generate, merging, "candidates="),
	slow("ScreenMerger/candidates", "coffee-screens", products{500, 4, 4, oneSide + " margin", 0}.generate, merging, list("candidates", "{name: c%d}", 100)),
	slow("ScreenMerger/demand", "coffee-screens", products{1, 2000, 100, oneSide, 0}.generate, merging, "candidates=", "shares=", logit),
	slow("ScreenMerger/two sides", "coffee-screens", products{2, 80, 20, twoSides, 0}.generate, merging, "candidates=", "shares=",
		"sides=[{columns: {price: reader_price, quantity: readers}, market_size: 4e7, logit: {price_coefficient: -0.14, network_coefficient: 2}},"+
			"{columns: {price: advertiser_price, quantity: advertisers}, market_size: 152, multihoming: {sigma: 1.4}}]"),
	quick("EstimateDemand/rows", "yogurt-estimate", products{1000, 30, 5, "price share sugar milk_price", 0}.generate, "sides[0].random_coefficients=", "sides[0].logit={}"),
	slow("EstimateDemand/two sides", "publishing-estimate", copies("products", "publishing.csv", 20, 1), "sides[0].market_size=2e7"),
	slow("EstimateDemand/agents", "yogurt-estimate", nil, "sides[0].random_coefficients.draws.count=200", "sides[0].random_coefficients.start_count=1", "max_iterations=2"),
	slow("EstimateDemand/products", "yogurt-estimate", products{4, 1000, 5, "price share sugar milk_price", 0}.generate, "max_iterations=2",
		"sides[0].random_coefficients={tastes: [{characteristic: sugar, sigma: 0.5}], draws: {count: 500}, start_count: 1}"),
}

var capitalCases = []testCase{
	quick("SolveCapitalGame/capital", "capital-small", nil, "investment.max_capital=60", "start_count=1", "solver.max_iterations=5"),
	slow("SolveCapitalGame/starts", "capital-small", nil, "investment.max_capital=50", "start_count=32", "solver.max_iterations=5"),
	slow("SolveCapitalGame/paths", "capital-small", nil, "investment.max_capital=10", list("paths", "{periods: 9%02d}", 20)),
	quick("SolveCapitalBenchmarks/capital", "capital-benchmarks", nil, "investment.max_capital=60", "solver.max_iterations=5"),
	quick("SearchCapitalPolicies/capital", "capital-policies", nil, "investment.max_capital=50", "solver.max_iterations=3", "policies="),
	slow("SearchCapitalPolicies/starts", "capital-policies", nil, "investment.max_capital=50", "solver.max_iterations=3", "policies=", "start_count=16"),
	slow("SearchCapitalPolicies/policies", "capital-search", nil, "investment.max_capital=10", list("herfindahl_thresholds", "0.%04d", 9000)),
}

var radioCases = []testCase{
	quick("SolveRadioGame/rows", "radio-largest", nil, "validate_only=false", "all_states=true", "national_owners=[{}, {}]", "policy={ownership_cap: 2}", "local_stations=[2, 2, 2]", "solver.start_count=1"),
	slow("SolveRadioGame/states", "radio-largest", nil, "validate_only=false", "national_owners=[{}, {}]", "policy={ownership_cap: 3}", "local_stations=[6, 6, 5]", "solver.start_count=1"),
	slow("SolveRadioGame/paths", "radio-holdout", nil, "simulation.paths=500000"),
	quick("CompareRadioRegimes/horizons", "radio-caps", nil, list("horizons", "%d", 300)),
	slow("CompareRadioRegimes/paths", "radio-caps", nil, "simulation.paths=50000", "horizons=[1, 2, 3]"),
	quick("ReviewRadioMerger/horizons", "radio-predatory", nil, list("horizons", "%de-2", 1000)),
	slow("ReviewRadioMerger/paths", "radio-predatory", nil, "simulation.paths=100000"),
	quick("SimulateRadioHistory/periods", "radio-history", nil, "period_count=200", "sales="),
	slow("SimulateRadioHistory/sales", "radio-history", nil, "period_count=40", "sales.month_count=40"),
	slow("SimulateRadioHistory/copies", "radio-history", nil, "copy_count=125", "period_count=1", "sales="),
	quick("EstimateRadioSupply/rows", "radio-supply", copies("stations", "radio-sales.csv", 8, 0)),
	slow("EstimateRadioSupply/draws", "radio-supply", nil, "draws=6000"),
	quick("EstimateRadioGame/example", "radio-estimation", nil, "path_count=10", "counterfactual="),
	slow("EstimateRadioGame/degree", "radio-estimation", fewRadioMarkets, "path_count=2", "counterfactual=", "degree=3"),
	slow("EstimateRadioGame/horizons", "radio-estimation", nil, "path_count=10", list("counterfactual.horizons", "%d", 30)),
}

var auctionCases = []testCase{
	quick("BuildRegion/pairs", "auction-region", stations{10, 200, 7, 0}.generate, "focal_market="),
	slow("BuildRegion/stations", "auction-region", stations{2500, 2, 2, 0}.generate, "focal_market="),
	quick("CheckFeasibility/formula", "auction-feasibility", stations{50, 30, 30, 0}.generate, "export_dimacs=true"),
	slow("CheckFeasibility/channels", "auction-feasibility", stations{1000, 2, 40, 0}.generate, "export_dimacs=true"),
	slow("CheckFeasibility/pairs", "auction-feasibility", stations{10, 200, 7, 0}.generate),
	quick("RunAuction/stations", "auction-clock", stations{400, 10, 7, 0}.generate, "focal_market="),
	slow("RunAuction/pairs", "auction-clock", stations{10, 200, 7, 0}.generate, "focal_market="),
	quick("SolveEfficientOutcome/program", "auction-efficient", stations{40, 30, 30, 0}.generate, "focal_market=", "export_lp=true"),
	slow("SolveEfficientOutcome/stations", "auction-efficient", stations{200, 10, 7, 0}.generate, "focal_market=", "search_seconds=2"),
	quick("FindEquilibria/draws", "auction-withholding", stations{2, 10, 7, 1}.generate, "focal_market=", "random_values.draw_count=3000"),
	slow("FindEquilibria/profiles", "auction-withholding", stations{3, 10, 7, 11}.generate, "focal_market=", "random_values="),
	slow("FindEquilibria/stations", "auction-withholding", stations{100, 10, 7, 1}.generate, "focal_market=", "random_values.draw_count=50"),
	quick("SolveBidsUnderUncertainty/bids", "auction-uncertainty", nil, list("standard_deviations", "%d", 100), list("bids", "%de-1", 1000)),
	quick("EstimateStationValues/draws", "station-values", nil, "counterfactual=", "cash_flow.start_count=1", "draw_count=1000"),
	slow("EstimateStationValues/simulations", "station-values", nil, "counterfactual=", "cash_flow.start_count=1", "cash_flow.simulation_count=2000"),
	slow("EstimateStationValues/auctions", "station-values", nil, "cash_flow.start_count=1", "draw_count=200"),
}

var retailCases = []testCase{
	quick("SimulatePanel/rows", "retail-panel", nil, "copy_count=20"),
	quick("SimulateCounterfactuals/markets", "retail-counterfactuals", chains{72, 4}.model, "path_count=20"),
	slow("SimulateCounterfactuals/paths", "retail-counterfactuals", nil, "path_count=2000", "markets=[M01]"),
	quick("EstimateCovariateProcess/rows", "retail-covariates", copies("panel", "retail-panel.csv", 25, 0)),
	quick("DescribeExpansion/rows", "retail-describe", copies("panel", "retail-panel.csv", 15, 0)),
	slow("EstimateCovariateProcess/gaps", "retail-covariates", withGaps),
	slow("DescribeExpansion/firms", "retail-describe", chains{36, 50}.panel, "by_firm=true"),
	quick("EstimatePolicy/rows", "retail-policy", copies("panel", "retail-panel.csv", 15, 0), "efficiency="),
	slow("EstimatePolicy/terms", "retail-policy", copies("panel", "retail-panel.csv", 15, 0), "efficiency=", "sieve_degree=4"),
	slow("EstimatePolicy/efficiency", "retail-policy", copies("panel", "retail-panel.csv", 8, 0), "efficiency.start_count=1"),
	slow("EstimatePolicy/particles", "retail-policy", fewMarkets, "efficiency={start_count: 1, filter: particle, particle_count: 5000}"),
	slow("EstimatePolicy/bootstrap", "retail-policy", fewMarkets, "efficiency=", "bootstrap.replication_count=2000"),
	quick("EstimateModel/rows", "retail-estimate", copies("panel", "retail-panel.csv", 6, 0), "efficiency="),
	slow("EstimateModel/efficiency", "retail-estimate", copies("panel", "retail-panel.csv", 6, 0), "efficiency.start_count=1"),
	slow("EstimateModel/inequalities", "retail-estimate", nil, "efficiency=", "costs.inequality_count=50000", "costs.path_count=2"),
	slow("EstimateModel/replicates", "retail-estimate", nil, "efficiency=", "costs={discount_factor: 0.9, inequality_count: 100, path_count: 2}", "bootstrap.replication_count=100", "keep_replicates=true"),
}
