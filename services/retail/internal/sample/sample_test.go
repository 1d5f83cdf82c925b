package sample_test

import (
	"math"
	"slices"
	"testing"

	"github.com/mergerlab/mergerlab/services/retail/internal/sample"
	"github.com/mergerlab/mergerlab/services/retail/model"
	"github.com/mergerlab/mergerlab/services/retail/panel"
)

// The expected values here come from counting the rows of each test's panel.

// counts returns a firm's rows in the market "m", from a period on, with two covariates and no sales.
func counts(firm string, first int, stores ...float64) []panel.Row {
	var rows []panel.Row
	for t, n := range stores {
		rows = append(rows, panel.Row{
			Market:     "m",
			Firm:       firm,
			Period:     first + t,
			Stores:     n,
			Sales:      math.NaN(),
			Covariates: []float64{0, 0},
		})
	}
	return rows
}

func arrange(t *testing.T, rows ...[]panel.Row) *panel.Panel {
	t.Helper()
	data, err := panel.New(slices.Concat(rows...), []string{"x", "y"})
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func TestRowsThatStartOrEndWithStoresAreLossesUnlessAMergerExplainsThem(t *testing.T) {
	data := arrange(t, counts("a", 1, 1, 1), counts("ab", 3, 2, 2), counts("b", 1, 1, 1), counts("c", 2, 0, 0), counts("d", 1, 1, 1))
	rival := sample.Loss{Cause: sample.EarlyEnd, Firm: "d", Market: "m", Period: 2}

	want := []sample.Loss{
		{Cause: sample.EarlyEnd, Firm: "a", Market: "m", Period: 2},
		{Cause: sample.LateStart, Firm: "ab", Market: "m", Period: 3},
		{Cause: sample.EarlyEnd, Firm: "b", Market: "m", Period: 2},
		rival,
	}
	if got := slices.Collect(sample.Ends(data, nil)); !slices.Equal(got, want) {
		t.Errorf("with no merger: %v", got)
	}

	merger := &model.Merger{Firms: []string{"a", "b"}, Name: "ab", Period: 3}
	if got := slices.Collect(sample.Ends(data, merger)); !slices.Equal(got, []sample.Loss{rival}) {
		t.Errorf("with the merger: %v", got)
	}
}

func TestGapsAndMissingCovariatesAreCountedOnce(t *testing.T) {
	nan := math.NaN()
	rows := counts("a", 1, 1, nan, nan, 1, 1, 1, 1)
	rows[3].Covariates = []float64{nan, 0} // The gap has hidden this action already.
	rows[4].Covariates = []float64{nan, nan}
	rows[5].Covariates = []float64{0, nan}
	data := arrange(t, rows)

	want := []sample.Loss{{Cause: sample.Gap, Firm: "a", Market: "m", Period: 2}}
	if got := slices.Collect(sample.Gaps(data)); !slices.Equal(got, want) {
		t.Error(got)
	}
	if got := sample.MissingCovariates(data); !slices.Equal(got, []int{1, 1}) {
		t.Error(got)
	}
	if series, cells := sample.Size(data); series != 1 || cells != 7 || sample.Observations(data) != 1 {
		t.Error(series, cells, sample.Observations(data))
	}
	if !sample.HasAdjacentCounts(data) || sample.HasAdjacentCounts(arrange(t, rows[:4])) {
		t.Error("only the whole panel has counts in two periods in a row")
	}
}

func TestSalesCountOnlyInAnObservationWithStores(t *testing.T) {
	for period, want := range []bool{false, false, true} {
		rows := counts("a", 0, 1, 0, 1)
		rows[period].Sales = 5
		if got := sample.HasSales(arrange(t, rows)); got != want {
			t.Errorf("with sales in %d: got %t", period, got)
		}
	}
}

func TestAPolicysPanelEndsBeforeAWindowThatReachesItsEnd(t *testing.T) {
	data := sample.ForPolicy(arrange(t, counts("a", 1, 1, 2, 3, 4, 5, 6)), []panel.Window{{First: 3, Last: 3}, {First: 5, Last: 6}})
	if data.Span() != (panel.Window{First: 1, Last: 4}) || sample.Observations(data) != 2 {
		t.Error(data.Span(), sample.Observations(data))
	}
}

func TestAMergedFirmKeepsItsPartiesPastAsLags(t *testing.T) {
	data := arrange(t, counts("a", 1, 1, 2, 3, 4, 5), counts("b", 1, 1, 1, 1, 1, 1))
	after, err := sample.AfterMerger(data, model.Merger{Firms: []string{"a", "b"}, Name: "ab", Period: 4}, []panel.Window{panel.From(5)})
	if err != nil {
		t.Fatal(err)
	}
	observations := slices.Collect(after.Observations())
	if len(observations) != 1 || observations[0].Period != 4 || after.Markets[0].Series[0].At(1).Stores != 2 {
		t.Errorf("%+v", after.Markets)
	}
}
