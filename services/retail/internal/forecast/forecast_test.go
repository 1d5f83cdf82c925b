package forecast_test

import (
	"math"
	"slices"
	"testing"

	"github.com/mergerlab/mergerlab/services/retail/internal/forecast"
	"github.com/mergerlab/mergerlab/services/retail/model"
	"github.com/mergerlab/mergerlab/services/retail/panel"
	"github.com/mergerlab/mergerlab/services/retail/simulate"
	"github.com/mergerlab/mergerlab/services/retail/term"
)

// industry starts in 2000 with firm a alone in its market. Firms a and b merge in 2003, and then firm c appears.
func industry() *model.Model {
	index := func(ownStores, rivalStores float64) []term.Coefficient {
		return []term.Coefficient{{Term: term.Of(term.OwnStores), Value: ownStores}, {Term: term.Of(term.RivalStores), Value: rivalStores}}
	}
	return &model.Model{
		Firms: []model.Firm{
			{Name: "a", Index: index(-1, -1), Efficiency: &model.Efficiency{SizeSpillover: 0.1}},
			{Name: "b", Index: index(-1, -1), Efficiency: &model.Efficiency{}},
		},
		Merger:     &model.Merger{Firms: []string{"a", "b"}, Name: "ab", Period: 2003, Restart: true},
		FirmsAfter: []model.Firm{{Name: "ab", Index: index(-2, -2)}, {Name: "c"}},
		Snapshots:  []model.Snapshot{{Period: 2000, Markets: []model.Market{{Chains: []model.Chain{{Firm: "a"}}}}}},
	}
}

// The defaults are those in the comments of the fields period_count and report_period.
func TestTheDefaultHorizonCountsFromTheMerger(t *testing.T) {
	m := industry()
	got := []int{forecast.Periods(m), forecast.ReportPeriod(m, 2013), forecast.ReportPeriod(m, 2004)}
	if !slices.Equal(got, []int{13, 2008, 2004}) {
		t.Errorf("with a merger: %v", got)
	}

	m.Merger = nil
	got = []int{forecast.Periods(m), forecast.ReportPeriod(m, 2010)}
	if !slices.Equal(got, []int{10, 2010}) {
		t.Errorf("with no merger: %v", got)
	}
}

func TestOnlyAMeasureWithALevelHasARelativeChange(t *testing.T) {
	m := industry()
	change := func(measure simulate.Measure, baseline float64) float64 {
		return forecast.RelativeChange(m, simulate.Comparison{Measure: measure, Baseline: baseline, Value: 5})
	}
	for _, measure := range []simulate.Measure{simulate.Stores, simulate.Revenue, simulate.Profit} {
		if got := change(measure, 4); got != 0.25 {
			t.Errorf("measure %d changes by %g from 4 to 5", measure, got)
		}
	}

	m.Firms[0].Costs = []term.Coefficient{{Term: term.Of(term.Opened), Value: 1}}
	for name, got := range map[string]float64{
		"efficiency":               change(simulate.Efficiency, 4),
		"the value of efficiency":  change(simulate.EfficiencyValue, 4),
		"a profit without revenue": change(simulate.Profit, 4),
		"a negative baseline":      change(simulate.Revenue, -4),
	} {
		if !math.IsNaN(got) {
			t.Errorf("%s has a relative change of %g", name, got)
		}
	}
}

func TestASplitDiffersOnlyWithASpilloverAndAnotherEffectOfOwnStores(t *testing.T) {
	m := industry()
	if !forecast.SpilloverSplitDiffers(m, "a") || forecast.SpilloverSplitDiffers(m, "b") {
		t.Error("only firm a has a spillover")
	}
	m.FirmsAfter[0].Index[0].Value = -1
	if forecast.SpilloverSplitDiffers(m, "a") {
		t.Error("the effects of own stores are the same")
	}

	m = industry()
	assumedWithRestart := forecast.AssumesLevel(m)
	m.Merger.Restart = false
	if !assumedWithRestart || forecast.AssumesLevel(m) || forecast.SpilloverSplitDiffers(m, "a") {
		t.Error("the regimes are apart only if efficiency restarts")
	}
}

func TestFirmsOutsideTheSnapshotAreListed(t *testing.T) {
	absent, entrants := forecast.AbsentParties(industry()), forecast.Entrants(industry())
	if !slices.Equal(absent, []string{"b"}) || !slices.Equal(entrants, []string{"c"}) {
		t.Error(absent, entrants)
	}
}

func TestTotalsAddUpOnePeriodAfterSalesAreFloored(t *testing.T) {
	row := func(firm string, period int, stores, sales float64) simulate.Row {
		return simulate.Row{Row: panel.Row{Firm: firm, Period: period, Stores: stores, Sales: sales}}
	}
	rows := []simulate.Row{
		row("a", 1, 9, 90),
		row("b", 2, 0, math.NaN()),
		row("a", 2, 2, 20),
		row("a", 2, 1, -5),
		row("a", 2, 0, math.NaN()),
	}
	if floored := forecast.FloorSales(rows); floored != 1 {
		t.Errorf("%d rows were floored, want 1", floored)
	}
	want := []forecast.Total{{Firm: "b"}, {Firm: "a", Stores: 3, Sales: 20, Markets: 2, HasSales: true}}
	if got := forecast.Totals(rows, 2); !slices.Equal(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}
}
