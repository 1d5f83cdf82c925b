package supply

import (
	"slices"
	"testing"
)

// Markets 0 and 1 are linked by month 1. Market 2 shares no month with them, so its first month is a new origin.
func TestMonthsEffectsAreRecoveredFromTheirSumsWithMarkets(t *testing.T) {
	marketEffect := []float64{10, 20, 30}
	monthEffect := []float64{1, 3, 7, 100, 104}
	markets := []int{0, 0, 1, 1, 2, 2}
	months := []int{0, 1, 2, 1, 3, 4}
	sums := make([]float64, len(markets))
	for row := range sums {
		sums[row] = marketEffect[markets[row]] + monthEffect[months[row]]
	}
	got := monthEffects(sums, markets, months)
	if want := []float64{0, 2, 6, 2, 0, 4}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestAColumnWithinMonthsKeepsItsMean(t *testing.T) {
	for _, c := range []struct{ values, want []float64 }{
		// The months' means are 2, 12 and 4, and the column's mean is 6.
		{values: []float64{1, 3, 10, 14, 4, 4}, want: []float64{5, 7, 4, 8, 6, 6}},
		{values: []float64{1, 1, 2, 2, 6, 6}, want: []float64{3, 3, 3, 3, 3, 3}},
		// These sum to 0 apart from rounding, which must not be left as a constant.
		{values: []float64{0.1, 0.1, 0.2, 0.2, -0.3, -0.3}, want: []float64{0, 0, 0, 0, 0, 0}},
	} {
		got := withinMonths(c.values, []int{0, 0, 1, 1, 2, 2})
		if !slices.Equal(got, c.want) {
			t.Errorf("%v gave %v, want %v", c.values, got, c.want)
		}
	}
}

// Two markets have the values (1, 3) and (5, 7) in the first format. The gaps are ∓2 and the variance within a cell is 2,
// so sampling makes 2/2 of the gaps' variance of 4. Three quarters of each gap are kept.
func TestAMarketsGapIsShrunkByItsSamplingVariance(t *testing.T) {
	p := Problem{Formats: []string{"music", "talk"}, Markets: make([]Market, 2)}
	var rows []row
	for k, value := range []float64{1, 3, 5, 7} {
		rows = append(rows, row{Station: &Station{}, market: k / 2, quality: value})
	}
	quality := func(r *row) float64 { return r.quality }
	c := p.newCells(rows, quality)
	noFringe := p.newCells(nil, quality)
	for market, want := range []float64{4 - 1.5, 4 + 1.5} {
		means := c.at(market, noFringe)
		near(t, "the mean in the format with rows", means[0], want, 1e-14)
		near(t, "the mean in the format without", means[1], want, 1e-14)
		if unseen := c.unseen(market); !slices.Equal(unseen, []int{1}) {
			t.Errorf("the unseen formats are %v", unseen)
		}
	}
}
