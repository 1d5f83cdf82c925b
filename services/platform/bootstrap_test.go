package platform_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/mergerlab/mergerlab/internal/calltest"
	"github.com/mergerlab/mergerlab/internal/scenario"
	platformv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/platform/v1"
)

// drawnDeal returns the coffee merger with a demand whose one drawn parameter has a standard error.
func drawnDeal(t testing.TB, table, side, parameter string, standardError float64, sets ...string) *scenario.Scenario {
	demand := fmt.Sprintf("demand={format_version: 1, sides: [%s], covariances: [{name: %s, covariances: [%v]}]}",
		side, parameter, standardError*standardError)
	return load(t, "coffee", table, append([]string{"sides=", "efficiencies=", demand}, sets...)...)
}

// The price index is monotone in one parameter, so the ends of its interval are the index at that parameter's quantiles.
// With 400 draws, those quantiles lie 1.96 ± 0.4 standard errors from the estimate.
func TestAnIntervalEndsAtTheEffectsOfTheParametersQuantiles(t *testing.T) {
	for _, c := range []struct {
		side, parameter         string
		estimate, standardError float64
		// Only the upper end is checked if half of the draws are out of range.
		halfInRange bool
	}{
		{side: "{logit: {price_coefficient: %v}}", parameter: "price_coefficient", estimate: -0.35, standardError: 0.04},
		{side: "{market_size: 6e5, ces: {substitution_elasticity: %v}}", parameter: "substitution_elasticity", estimate: 4, standardError: 0.4},
		// The nests are not read for an estimate of 0, but the draws need them.
		{side: "{logit: {price_coefficient: -0.35, nesting_parameter: %v}}", parameter: "nesting_parameter", standardError: 0.2, halfInRange: true},
	} {
		// The fringe's cost follows from the parameters, and so must be found again at each draw.
		sets := []string{"markets=north", "columns.fringe=firm != 'Alba' and firm != 'Brio'"}
		at := func(standardErrors float64, more ...string) *platformv1.SimulateMergerResponse {
			side := fmt.Sprintf(c.side, c.estimate+standardErrors*c.standardError)
			return call[*platformv1.SimulateMergerResponse](t, drawnDeal(t, "", side, c.parameter, c.standardError, append(more, sets...)...))
		}
		intervals := at(0, "bootstrap.draw_count=400").GetTotalIntervals()
		for _, measure := range []struct {
			interval *platformv1.EffectInterval
			of       func(*platformv1.TotalEffect) float64
		}{
			{intervals[0], (*platformv1.TotalEffect).GetPriceChange},
			{intervals[3], (*platformv1.TotalEffect).GetProfitChange},
		} {
			endsNear := func(from, to float64) bool {
				a, b := measure.of(at(from).GetTotals()[0]), measure.of(at(to).GetTotals()[0])
				between := func(x float64) bool { return x >= min(a, b)-1e-9 && x <= max(a, b)+1e-9 }
				return between(measure.interval.GetLowerChange()) || between(measure.interval.GetUpperChange())
			}
			if c.halfInRange && !endsNear(1.8, 2.7) || !c.halfInRange && !(endsNear(1.56, 2.36) && endsNear(-2.36, -1.56)) {
				t.Errorf("%s: %v", c.parameter, measure.interval)
			}
		}
	}
}

// With next to no sampling error, every interval closes in on its own estimate. The incomes are large so that even a
// small value of the taste, which is estimated at 0, would make demand slope up.
func TestEachIntervalBelongsToItsEffect(t *testing.T) {
	side := "{random_coefficients: {price_coefficient: -0.35, agents: {columns: [{name: income, numbers: [1e10, 3e10]}]}, " +
		"tastes: {characteristic: price, demographics: {income: 0}}}}"
	s := drawnDeal(t, "", side, "'price:income'", 1e-20, "bootstrap.draw_count=10", "withdrawn_products=Alba pods")
	r := call[*platformv1.SimulateMergerResponse](t, s)
	rows := slices.Concat(r.GetTotalIntervals(), r.GetIntervals())
	if want := 4 + len(r.GetWelfare()) + len(r.GetProducts()) - len(r.GetMarkets()); len(rows) != want {
		t.Fatalf("%d intervals, want %d: %v", len(rows), want, r.GetWarnings())
	}
	for _, row := range rows {
		near(t, fmt.Sprint(row), row.GetLowerChange(), row.GetEstimateChange(), 1e-7)
	}
}

// BenchmarkBootstrap times 200 draws of one logit market of 25 products: in a table of its own, and picked from 2,000.
func BenchmarkBootstrap(b *testing.B) {
	panel := logitPanel(2000, 25, 5)
	firstMarket := strings.Join(strings.SplitN(panel, "\n", 27)[:26], "\n")
	deal := func(table string, sets ...string) *scenario.Scenario {
		sets = append(sets, calltest.File(b, "products", table), "mergers={firms: [0, 1]}", "markets=0")
		return drawnDeal(b, "", "{logit: {price_coefficient: -2}}", "price_coefficient", 0.2, sets...)
	}
	b.Run("alone", func(b *testing.B) { benchmark(b, deal(firstMarket, "bootstrap={}")) })
	b.Run("picked", func(b *testing.B) { benchmark(b, deal(panel, "bootstrap={}")) })
	b.Run("picked_without_bootstrap", func(b *testing.B) { benchmark(b, deal(panel)) })
}
