package retail_test

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/mergerlab/mergerlab/internal/calltest"
	"github.com/mergerlab/mergerlab/internal/numtest"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/retail/v1"
)

func describeWith(t *testing.T, sets ...string) *pb.DescribeExpansionResponse {
	t.Helper()
	return call[*pb.DescribeExpansionResponse](t, "retail-describe", sets...)
}

func requireSameRegressions(t *testing.T, got, want *pb.DescribeExpansionResponse) {
	t.Helper()
	if len(got.GetRegressions()) != len(want.GetRegressions()) {
		t.Fatalf("%d regressions, want %d", len(got.GetRegressions()), len(want.GetRegressions()))
	}
	for k, w := range want.GetRegressions() {
		numtest.Near(t, "a slope", got.GetRegressions()[k].GetSlope(), w.GetSlope(), 1e-10)
	}
}

// withSums returns the override for the example's panel with a chain that is the sum of the others.
func withSums(t *testing.T, name string) string {
	table := strings.TrimSpace(calltest.Example(t, "retail-panel.csv"))
	sums := map[string]float64{}
	for _, line := range strings.Fields(table)[1:] {
		row := strings.Split(line, ",")
		sums[fmt.Sprintf("%s,%s,%s,%%g,,%s,%s", row[market], row[period], name, row[population], row[rent])] += number(row[stores])
	}
	for _, row := range slices.Sorted(maps.Keys(sums)) {
		table += "\n" + fmt.Sprintf(row, sums[row])
	}
	return file(t, "panel", table+"\nSource: synthetic")
}

func TestAChainThatIsATotalIsLeftOut(t *testing.T) {
	got := describeWith(t, withSums(t, "Alle Ketten"))
	requireSameRegressions(t, got, describeWith(t))
	calltest.RequireWarnings(t, got, "TOTALS_LEFT_OUT", "NOTES_LEFT_OUT")
}

func TestAChainThatOnlyAddsUpOrStandsForOthersIsKeptWithAWarning(t *testing.T) {
	calltest.RequireWarnings(t, describeWith(t, withSums(t, "Nationwide")), "ROW_LOOKS_LIKE_TOTAL")
	renamed := func(name string) string {
		return file(t, "panel", strings.ReplaceAll(calltest.Example(t, "retail-panel.csv"), "Birch", name))
	}
	calltest.RequireWarnings(t, describeWith(t, renamed("Others")), "OTHERS_AS_ONE_FIRM")

	// A chain called Total equals its rivals here and there, which is no reason to lose those rows.
	got, want := describeWith(t, renamed("Total")), describeWith(t)
	requireSameRegressions(t, got, want)
	if len(got.GetWarnings()) != len(want.GetWarnings()) {
		t.Error(got.GetWarnings())
	}
}

func TestACovariateMayBeAnExpressionOrACategory(t *testing.T) {
	product := edited(t, func(row []string, _ int) []string {
		row[extra] = fmt.Sprint(math.Exp(number(row[population])) * number(row[rent]))
		return row
	})
	requireSameRegressions(t, describeWith(t, "covariates=[exp(population) * rent]"), describeWith(t, product, "covariates=[extra]"))

	// Dummies for the markets give the slopes of their fixed effects.
	const few = `panel.where=market startsWith "M0"`
	requireSameRegressions(t, describeWith(t, few, "market_effects=false", "covariates=[rent, category(market)]"), describeWith(t, few, "covariates=[rent]"))
}

func TestASavedModelWithExpressionsOpensAgain(t *testing.T) {
	years := func(year int) string { return fmt.Sprint(year) }
	saved, model := fitPolicy(t, years, "covariates=[population * 2, rent]", "terms=[own_stores * population * 2]")
	if !strings.Contains(model.String(), "own_stores*(population * 2)") {
		t.Fatal(model.GetFirms())
	}
	r := call[*pb.SimulateCounterfactualsResponse](t, "retail-counterfactuals", saved, "path_count=4")
	if len(r.GetPaths()) == 0 {
		t.Error(r)
	}
}

func TestAPeriodMayBeTwoColumns(t *testing.T) {
	quarters := edited(t, func(row []string, year int) []string {
		row[period], row[extra] = fmt.Sprint(2015+(year-firstYear)/4), fmt.Sprint(1+(year-firstYear)%4)
		return row
	})
	requireSameRegressions(t, describeWith(t, quarters, "columns.period=[period, extra]", "merger.period=2019/3"), describeWith(t))
}

// The example's years 2000 to 2011 become the months of 1989.
func TestTheBoundsOfCodedPeriodsNeedNotBePeriods(t *testing.T) {
	coded := describeWith(t, restyled(t, styles["201901"]), "merger.period="+styles["201901"](mergerYear), "excluded_periods={first: 198900, last: 198999}")
	requireSameRegressions(t, coded, describeWith(t, "excluded_periods={first: 2000, last: 2011}"))
}
