package retail_test

import (
	"cmp"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"
	"google.golang.org/protobuf/proto"

	"github.com/mergerlab/mergerlab/internal/calltest"
	"github.com/mergerlab/mergerlab/internal/numtest"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/retail/v1"
)

// certain is a model in which each firm always takes its one action, so that paths have closed forms.
const certain = `model={
	covariates: [x], covariate_process: {covariate: x, intercept: 1, lags: [0.5], covariances: [0]},
	firms: [
		{firm: a, actions: [2], efficiency: {firm_effect: 1, retention: 0.5, size_spillover: 0.1},
			revenue: {margin: 0.5, terms: [{name: stores*x, value: 3}, {name: efficiency, value: 10}, {name: stores*rivals, value: -1}]},
			costs: [{name: opened, value: 4}, {name: stores*efficiency, value: -0.1}]},
		{firm: b, actions: [-2], efficiency: {retention: 0.9}, revenue: {terms: {name: constant, value: 7}}, costs: {name: exit, value: 5}}],
	snapshots: {period: 10, markets: {market: m, effect: 0.2, covariates: [4], chains: [{firm: a, stores: 1, efficiency: 2}, {firm: b, stores: 3, efficiency: 6}]}}}`

func point(t *testing.T, rows []*pb.PathPoint, scenario, group string, period int32) *pb.PathPoint {
	t.Helper()
	k := slices.IndexFunc(rows, func(p *pb.PathPoint) bool {
		return p.GetScenario() == scenario && cmp.Or(p.GetFirm(), p.GetGroup()) == group && p.GetPeriod() == period
	})
	if k < 0 {
		t.Fatalf("there is no row for %s in %d under %s", group, period, scenario)
	}
	return rows[k]
}

func requirePoint(t *testing.T, p *pb.PathPoint, want ...float64) {
	t.Helper()
	if got := []float64{p.GetEfficiency(), p.GetStores(), p.GetRevenue(), p.GetProfit(), p.GetEfficiencyValue()}; !floats.EqualApprox(got[:len(want)], want, 1e-12) {
		t.Errorf("%v\nwant %v", p, want)
	}
}

func TestAForecastFollowsTheModelsEquations(t *testing.T) {
	r := call[*pb.SimulateCounterfactualsResponse](t, "retail-counterfactuals", certain)
	// In period 11, x is 1 + 0.5·4, and a's Z is 1 + 0.2 + 0.5·2 + 0.1·1.
	revenue := 3*3*3 + 10*2.3 - 3*1
	requirePoint(t, point(t, r.GetPaths(), "no_merger", "a", 11), 2.3, 3, revenue, revenue/2-4*2+0.1*3*2.3, 5*2.3+0.1*3*2.3)
	// b closes its last store and no more, and then neither takes nor pays.
	requirePoint(t, point(t, r.GetPaths(), "no_merger", "b", 12), 0.2+0.9*5.6, 0, 0, -5)
	requirePoint(t, point(t, r.GetMarketPaths(), "no_merger", "b", 13), 0.2+0.9*5.24, 0, 0, 0)
	requirePoint(t, point(t, r.GetPaths(), "no_merger", "industry", 11), (3*2.3+5.6)/4, 4, revenue+7)
	if r.GetReportPeriod() != 20 || r.GetComparisons() != nil || len(r.GetOutcomes()) != 3 {
		t.Error(r.GetReportPeriod(), r.GetComparisons(), r.GetOutcomes())
	}
}

func TestAMergedFirmInheritsWhatItsScenarioSays(t *testing.T) {
	// It starts with 4 stores, and with Z at (1·2 + 3·6)/4.
	const merger, z = "merger={firms: [a, b], period: 11}", 5.0
	proposed := call[*pb.SimulateCounterfactualsResponse](t, "retail-counterfactuals", certain, merger)
	requirePoint(t, point(t, proposed.GetPaths(), "inherits_a", "a+b", 11), 1.2+0.5*z+0.4, 6)
	requirePoint(t, point(t, proposed.GetPaths(), "inherits_b", "parties", 11), 0.2+0.9*z, 2, 7)
	calltest.RequireWarnings(t, proposed, "POLICIES_HELD", "ONE_ACTION_FOR_SEVERAL")

	actual := []string{certain, "model." + merger, "model.snapshots.0.markets.0.effect_after=0.5", "report_period=12",
		"model.firms_after={firm: a+b, actions: [1], efficiency: {firm_effect: 2, retention: 0.2, start_shift: 1, start_slope: 0.25}}"}
	r := call[*pb.SimulateCounterfactualsResponse](t, "retail-counterfactuals", actual...)
	requirePoint(t, point(t, r.GetPaths(), "merger", "a+b", 11), 2.5+0.2*z, 5)
	requirePoint(t, point(t, r.GetPaths(), "inherits_b", "a+b", 11), 0.5+0.9*z, 5)
	k := slices.IndexFunc(r.GetComparisons(), func(c *pb.ScenarioComparison) bool { return c.GetMeasure() == "stores" })
	if c := r.GetComparisons()[k]; c.GetScenario() != "merger" || c.GetValue() != 5 || c.GetValueAfter() != 6 || c.GetDifferenceUpper() != 1 {
		t.Error(c)
	}
	if p := point(t, r.GetPaths(), "merger", "a+b", 11); p.Revenue != nil || p.Profit != nil {
		t.Error("an unknown revenue was reported: ", p)
	}

	restarted := call[*pb.SimulateCounterfactualsResponse](t, "retail-counterfactuals", append(actual, "model.restart_efficiency=true")...)
	doubtful := call[*pb.SimulateCounterfactualsResponse](t, "retail-counterfactuals", append(actual, "model.restart_efficiency=true", "model.warning_codes=[NOT_CONVERGED]",
		"model.firms.0.index={name: own_stores, value: 1}", "model.firms.0.most_stores_observed=3")...)
	if calltest.RequireWarnings(t, doubtful, "SPILLOVER_SPLIT_DIFFERS", "EXTRAPOLATED", "ESTIMATE_HAD_WARNINGS"); calltest.Warns(restarted, "SPILLOVER_SPLIT_DIFFERS") {
		t.Error(restarted.GetWarnings())
	}
	const start = 2.5/0.8 + 1 + 0.25*4
	requirePoint(t, point(t, restarted.GetPaths(), "merger", "a+b", 11), start)
	requirePoint(t, point(t, restarted.GetPaths(), "inherits_b", "a+b", 12), 0.5+0.9*start)
}

func TestBandsAreThoseOfTheNormalProcess(t *testing.T) {
	r := call[*pb.SimulateCounterfactualsResponse](t, "retail-counterfactuals", "path_count=20000", "period_count=2", "level=0.9", `model={
		firms: [{firm: a, actions: [0, 1], cutoffs: [1], efficiency: {retention: 0.6, shock_sd: 0.8}}],
		snapshots: {markets: {market: m, chains: {firm: a, efficiency: 1, efficiency_sd: 0.5}}}}`)
	p, sd := point(t, r.GetPaths(), "no_merger", "a", 1), math.Sqrt(0.36*0.25+0.64)
	numtest.Near(t, "lower", p.GetEfficiencyLower(), 0.6-1.644854*sd, 0.04)
	numtest.Near(t, "upper", p.GetEfficiencyUpper(), 0.6+1.644854*sd, 0.04)
	numtest.Near(t, "stores", p.GetStores(), distuv.UnitNormal.Survival(0.4/math.Sqrt(1+sd*sd)), 0.012)
}

func TestScenariosShareTheirShocks(t *testing.T) {
	r := call[*pb.SimulateCounterfactualsResponse](t, "retail-counterfactuals", "path_count=5", "markets=[M02]")
	a, b := point(t, r.GetMarketPaths(), "no_merger", "parties", 2005), point(t, r.GetMarketPaths(), "inherits_Dahlia", "parties", 2005)
	if b.Scenario = a.GetScenario(); !proto.Equal(a, b) || a.GetStoresLower() == a.GetStoresUpper() || a.GetMarket() != "M02" {
		t.Errorf("%v\n%v", a, b)
	}
}

// The true model, started from the panel's state on the eve of the merger, gives what the fitted one should find.
func TestAFittedModelFindsTheTrueEffectOfTheMerger(t *testing.T) {
	calltest.Long(t)
	fitted := call[*pb.EstimateModelResponse](t, "retail-estimate", "last_stage=revenue", "efficiency.start_count=1", "bootstrap.replication_count=6", "keep_replicates=true").GetModel()
	truth := calltest.Load(t, "retail-counterfactuals", "").Request.(*pb.SimulateCounterfactualsRequest).GetModel()
	start := proto.CloneOf(fitted.GetSnapshots()[0])
	for m, market := range start.GetMarkets() {
		market.Effect, market.EffectAfter = truth.GetSnapshots()[0].GetMarkets()[m].GetEffect(), nil
		for _, chain := range market.GetChains() {
			chain.Efficiency = nil
		}
	}
	truth.Snapshots = []*pb.Snapshot{start}
	compare := func(m *pb.Model) *pb.ScenarioComparison {
		r := send[*pb.SimulateCounterfactualsResponse](t, "SimulateCounterfactuals", &pb.SimulateCounterfactualsRequest{Model: m, PathCount: new(int32(50)), Scenarios: []string{"no_merger", "merger"}, PeriodCount: new(int32(6))})
		return r.GetComparisons()[slices.IndexFunc(r.GetComparisons(), func(c *pb.ScenarioComparison) bool { return c.GetMeasure() == "stores" })]
	}
	got, want := compare(fitted), compare(truth)
	if !(got.GetConfidenceLower() < want.GetDifference() && want.GetDifference() < got.GetConfidenceUpper()) || want.ConfidenceLower != nil {
		t.Errorf("got  %v\nwant %v", got, want)
	}
	numtest.Near(t, "stores after the merger", got.GetValueAfter()/want.GetValueAfter(), 1, 0.1)

	later := send[*pb.SimulateCounterfactualsResponse](t, "SimulateCounterfactuals", &pb.SimulateCounterfactualsRequest{Model: fitted, StartPeriod: new(int32(2020)), PathCount: new(int32(5))})
	point(t, later.GetPaths(), "no_merger", "CedarDahlia", 2030)
}

func TestTheExamplesPanelIsWhatItsModelSimulates(t *testing.T) {
	r, lines := call[*pb.SimulatePanelResponse](t, "retail-panel"), strings.Fields(calltest.Example(t, "retail-panel.csv"))[1:]
	columns := r.GetPanel().GetColumns()
	if int(r.GetRowCount()) != len(lines) {
		t.Fatal(r.GetRowCount())
	}
	for k, line := range lines {
		row := strings.Split(line, ",")
		if row[firm] != columns[firm].GetTexts()[k] || number(row[stores]) != columns[stores].GetNumbers()[k] || (row[sales] == "") != (row[stores] == "0") ||
			!(math.Abs(number(row[sales])-number(columns[sales].GetTexts()[k])) <= 0.5) {
			t.Fatalf("row %d differs: %s", k+1, line)
		}
	}
}
