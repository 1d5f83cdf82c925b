package simulate_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/mergerlab/mergerlab/internal/numtest"
	"github.com/mergerlab/mergerlab/services/retail/model"
	"github.com/mergerlab/mergerlab/services/retail/simulate"
	"github.com/mergerlab/mergerlab/services/retail/term"
)

// certain returns a model with no chance in it, whose paths follow from the model's equations by arithmetic. In every
// period firm a opens 2 stores and firm b closes 1. They merge in period 1.
func certain() *model.Model {
	a := model.Firm{
		Name:       "a",
		Actions:    []int{2},
		Efficiency: &model.Efficiency{FirmEffect: 1, Retention: 0.5},
		Revenue: &model.Revenue{
			Mean:   []term.Coefficient{{Term: term.Of(term.Stores), Value: 10}, {Term: term.Of(term.Efficiency), Value: 4}},
			Margin: 0.5,
		},
		Costs: []term.Coefficient{{Term: term.Of(term.Opened), Value: 3}, {Term: term.Of(term.Stores, term.Efficiency), Value: -1}},
	}
	b := model.Firm{Name: "b", Actions: []int{-1}, Efficiency: &model.Efficiency{Retention: 0.25}}
	chains := []model.Chain{{Firm: "a", Stores: 1, Efficiency: 4}, {Firm: "b", Stores: 3, Efficiency: 8}}
	return &model.Model{
		Firms:     []model.Firm{a, b},
		Merger:    &model.Merger{Firms: []string{"a", "b"}, Name: "ab", Period: 1},
		Snapshots: []model.Snapshot{{Markets: []model.Market{{Name: "m", Chains: chains}, {Name: "n", Chains: chains}}}},
	}
}

// coin returns a model of one firm with one store, which opens another with a probability of one half in each period.
func coin() *model.Model {
	return &model.Model{
		Firms:     []model.Firm{{Name: "a", Actions: []int{0, 1}, Cutoffs: []float64{0}}},
		Snapshots: []model.Snapshot{{Markets: []model.Market{{Name: "m", Chains: []model.Chain{{Firm: "a", Stores: 1}}}}}},
	}
}

// run simulates all of a model's scenarios for four periods, with bands of 80%.
func run(t *testing.T, m *model.Model, paths int) *simulate.Outcome {
	t.Helper()
	outcome, err := simulate.Counterfactuals(t.Context(), m, simulate.Options{
		Scenarios: simulate.Scenarios(m),
		Periods:   4,
		Paths:     paths,
		Level:     0.8,
		Detailed:  map[string]bool{"m": true},
	})
	if err != nil {
		t.Fatal(err)
	}
	return outcome
}

// find takes the name of a firm, or the kind of a larger group.
func find(t *testing.T, points []simulate.Point, scenario simulate.Scenario, group string, period int) simulate.Point {
	t.Helper()
	k := slices.IndexFunc(points, func(p simulate.Point) bool {
		return p.Scenario == scenario && p.Period == period && (p.Group.Firm == group || p.Group.Kind == group)
	})
	if k < 0 {
		t.Fatalf("there is no point for %s in %d under %+v", group, period, scenario)
	}
	return points[k]
}

// requireMeans takes the wanted means of the first few measures, in order.
func requireMeans(t *testing.T, p simulate.Point, want ...float64) {
	t.Helper()
	for m := range want {
		if got := p.Bands[m].Mean; !(math.Abs(got-want[m]) <= 1e-12) {
			t.Errorf("measure %d of %+v in %d is %g, want %g", m, p.Group, p.Period, got, want[m])
		}
	}
}

func TestPayoffsFollowTheModelsEquations(t *testing.T) {
	outcome := run(t, certain(), 2)
	var noMerger simulate.Scenario

	// In period 1, firm a has 3 stores and Z = 1 + 0.5·4. Firm b has 2 stores and Z = 0.25·8.
	const value, revenue, costs = 0.5*4*3 + 3*3, 10*3 + 4*3, 3*2 - 3*3
	requireMeans(t, find(t, outcome.ByMarket, noMerger, "a", 1), 3, value, 3, revenue, 0.5*revenue-costs)
	requireMeans(t, find(t, outcome.Totals, noMerger, "a", 1), 3, 2*value, 2*3, 2*revenue)

	industry := find(t, outcome.Totals, noMerger, "industry", 1)
	requireMeans(t, industry, (3*3+2*2)/5.0)
	if band := industry.Bands[simulate.Revenue]; !math.IsNaN(band.Mean) {
		t.Errorf("the industry's revenue is %v, though that of b is unknown", band)
	}
	numtest.Near(t, "the stores of b once it has closed them all", find(t, outcome.Totals, noMerger, "b", 4).Bands[simulate.Stores].Mean, 0, 0)
}

func TestAMergedFirmStartsFromItsPartiesAndBehavesAsItsScenarioSays(t *testing.T) {
	// The merged firm starts with 4 stores, and with Z at (1·4 + 3·8)/4.
	const z = 7
	check := func(m *model.Model, inherits string, efficiency, stores float64) {
		t.Helper()
		p := find(t, run(t, m, 2).ByMarket, simulate.Scenario{Merges: true, Inherits: inherits}, "ab", 1)
		numtest.Near(t, "efficiency", p.Bands[simulate.Efficiency].Mean, efficiency, 1e-12)
		numtest.Near(t, "stores", p.Bands[simulate.Stores].Mean, stores, 0)
	}

	m := certain()
	check(m, "a", 1+0.5*z, 6)
	check(m, "b", 0.25*z, 3)

	m.FirmsAfter = []model.Firm{{Name: "ab", Actions: []int{5}, Efficiency: &model.Efficiency{FirmEffect: 2, Retention: 0.2}}}
	m.Snapshots[0].Markets[0].EffectAfter = 0.4
	check(m, "", 2+0.4+0.2*z, 9)
	check(m, "b", 0.4+0.25*z, 9)

	m.Merger.Restart = true
	check(m, "", (2+0.4)/(1-0.2), 9)
}

// The stores opened in four periods are binomial, with the probabilities 1, 4, 6, 4 and 1 in 16. So the 10% point is
// 1 and the 90% point is 3.
func TestBandsAreQuantilesOfThePaths(t *testing.T) {
	const paths = 4000
	m := coin()
	m.Firms[0].MostObserved = 4
	outcome := run(t, m, paths)
	band := find(t, outcome.Totals, simulate.Scenario{}, "a", 4).Bands[simulate.Stores]
	numtest.Near(t, "the mean", band.Mean, 1+2, 4/math.Sqrt(paths))
	numtest.Near(t, "the lower end", band.Lower, 1+1, 0)
	numtest.Near(t, "the upper end", band.Upper, 1+3, 0)
	// A fifth store can exist only in one of the four periods, on one path in 16.
	numtest.Near(t, "the share extrapolated", outcome.Extrapolated, 1.0/4/16, 0.004)
}

func TestABandsEndsAreValuesThatOccur(t *testing.T) {
	// Among so few paths, interpolation would give a fraction of a store somewhere.
	for _, p := range run(t, coin(), 7).Totals {
		if band := p.Bands[simulate.Stores]; band.Lower != math.Floor(band.Lower) || band.Upper != math.Floor(band.Upper) {
			t.Errorf("in %d the band is %v", p.Period, band)
		}
	}
}

func TestARivalThatIgnoresAMergerMeetsTheSameShocks(t *testing.T) {
	m := certain()
	m.Firms = append(m.Firms, model.Firm{Name: "c", Actions: []int{0, 1}, Cutoffs: []float64{0}})
	market := &m.Snapshots[0].Markets[0]
	market.Chains = append(slices.Clone(market.Chains), model.Chain{Firm: "c"})

	comparisons, err := run(t, m, 50).Compare(t.Context(), 4)
	if err != nil {
		t.Fatal(err)
	}
	rival := comparisons[len(comparisons)-1]
	if rival.Group.Firm != "c" || !(rival.Value > 0) || rival.Difference != (simulate.Band{}) || rival.SimulationError != 0 {
		t.Errorf("%+v", rival)
	}
}

// A merged firm that behaves as a loses no stores, so in one period it gains what b would have closed in both markets.
// In the replicates that is 2, 4 and 6 stores, whose standard deviation is 2.
func TestReplicatesGiveADifferenceItsStandardError(t *testing.T) {
	m := certain()
	for _, closed := range []int{1, 2, 3} {
		replicate := certain()
		replicate.Merger = nil
		replicate.Firms[1].Actions = []int{-closed}
		m.Replicates = append(m.Replicates, replicate)
	}
	comparisons, err := run(t, m, 2).Compare(t.Context(), 1)
	if err != nil {
		t.Fatal(err)
	}
	c := comparisons[slices.IndexFunc(comparisons, func(c simulate.Comparison) bool { return c.Measure == simulate.Stores })]
	numtest.Near(t, "the baseline", c.Baseline, 10, 0)
	numtest.Near(t, "the difference", c.Expected.Value, 2, 0)
	numtest.Near(t, "its standard error", c.Expected.StandardError, 2, 1e-12)
}

// A firm opens a store if its private shock ν is positive, and the mean of ν given its sign is ±√(2/π). So the error in
// sales has a correlation of ρ·√(2/π) with the opening.
func TestAPanelsSalesHaveTheirErrorAndItsCorrelation(t *testing.T) {
	const copies = 4000
	m := coin()
	m.Firms[0].Revenue = &model.Revenue{
		Mean:             []term.Coefficient{{Term: term.Of(term.One), Value: 100}},
		ErrorSD:          5,
		ErrorCorrelation: 0.6,
	}
	rows, err := simulate.Panel(t.Context(), m, simulate.Scenario{}, 1, copies, 1)
	if err != nil {
		t.Fatal(err)
	}
	if len(rows) != 2*copies || rows[2].Market != "m-2" || !math.IsNaN(rows[0].Sales) {
		t.Fatalf("there are %d rows, which start with %v", len(rows), rows[:3])
	}

	var sales, stores []float64
	for _, row := range rows {
		if row.Period == 1 {
			sales = append(sales, row.Sales)
			stores = append(stores, row.Stores)
		}
	}
	tolerance := 4 / math.Sqrt(copies)
	numtest.Near(t, "mean sales", stat.Mean(sales, nil), 100, 5*tolerance)
	numtest.Near(t, "their standard deviation", stat.StdDev(sales, nil), 5, 5*tolerance)
	numtest.Near(t, "their correlation with stores", stat.Correlation(sales, stores, nil), 0.6*math.Sqrt(2/math.Pi), tolerance)
}

func TestAModelThatCannotBeSimulatedIsRefused(t *testing.T) {
	merged := certain()
	merged.Merger.Period = -1
	merged.FirmsAfter = merged.Firms

	explosive := coin()
	explosive.Covariates = []string{"x"}
	explosive.Snapshots[0].Markets[0].Chains[0].Covariates = []float64{1}
	explosive.Process = model.Autoregression{
		Covariates: []int{0},
		Intercepts: []float64{0},
		Lags:       [][]float64{{10}},
		Covariance: [][]float64{{0}},
	}

	for want, m := range map[string]*model.Model{
		"must come after the one snapshot": merged,
		"overflow within 40 periods":       explosive,
		"does not have the merged firm":    certain(),
	} {
		_, err := simulate.Panel(t.Context(), m, simulate.Scenario{Merges: true}, 40, 1, 0)
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
