package summary_test

import (
	"math"
	"testing"

	"github.com/mergerlab/mergerlab/internal/numtest"
	"github.com/mergerlab/mergerlab/services/auction/clock"
	"github.com/mergerlab/mergerlab/services/auction/efficient"
	"github.com/mergerlab/mergerlab/services/auction/internal/summary"
	"github.com/mergerlab/mergerlab/services/auction/strategy"
)

// Every wanted figure in this file is worked out by arithmetic from the payouts beside it.

// onlyFirst counts station 0 alone.
func onlyFirst(station int) bool { return station == 0 }

// group returns some equilibria in which one owner sells station 0, worth 10, for a payout. Station 1 is always sold for 1000.
func group(payout float64, count int) strategy.Group {
	sales := []strategy.Sale{{Station: 0, Payout: payout}, {Station: 1, Payout: 1000}}
	return strategy.Group{Outcome: &strategy.Outcome{Sales: sales}, Profits: []float64{payout - 10}, Count: count}
}

func draw(truthful float64, groups ...strategy.Group) summary.Draw {
	return summary.OfDraw(&strategy.Solution{Truthful: group(truthful, 0), Groups: groups}, onlyFirst)
}

func requirePayouts(t *testing.T, got, want summary.Payouts) {
	t.Helper()
	numtest.Near(t, "truthful", got.Truthful, want.Truthful, 1e-12)
	numtest.Near(t, "mean", got.Mean, want.Mean, 1e-12)
	numtest.Near(t, "min", got.Min, want.Min, 1e-12)
	numtest.Near(t, "median", got.Median, want.Median, 1e-12)
	numtest.Near(t, "max", got.Max, want.Max, 1e-12)
}

func TestEachOutcomeCountsOnceHoweverManyEquilibriaItHas(t *testing.T) {
	d := draw(100, group(300, 1), group(100, 50), group(140, 2))
	requirePayouts(t, d.Payouts, summary.Payouts{Truthful: 100, Mean: 180, Min: 100, Median: 140, Max: 300})
	numtest.Near(t, "the change in the mean", d.Payouts.Change(), 0.8, 1e-12)
	numtest.Near(t, "the change in the middle outcome", d.Change(d.Outcomes[1]), 0.4, 1e-12)
	numtest.Near(t, "the gain in the last outcome", d.Gain(d.Outcomes[2], 0), 200, 0)
	if d.Equilibria != 53 || d.Outcomes[0].Sold != 1 {
		t.Errorf("%d equilibria, and %d stations sold", d.Equilibria, d.Outcomes[0].Sold)
	}
}

func TestAveragesLeaveOutDrawsWithoutAnEquilibrium(t *testing.T) {
	average := summary.OverDraws([]summary.Draw{
		draw(100, group(100, 1), group(200, 1)),
		draw(9000),
		draw(200, group(400, 1)),
	})
	requirePayouts(t, average.Payouts, summary.Payouts{Truthful: 150, Mean: 275, Min: 250, Median: 275, Max: 300})
	// The standard deviation of two numbers is their distance over √2.
	requirePayouts(t, average.Deviations, summary.Payouts{
		Truthful: 100 / math.Sqrt2,
		Mean:     250 / math.Sqrt2,
		Min:      300 / math.Sqrt2,
		Median:   250 / math.Sqrt2,
		Max:      200 / math.Sqrt2,
	})
	want := summary.Gains{TruthfulProfit: 140, Mean: 125, Min: 100, Max: 150}
	if average.Solved != 2 || average.Owners[0] != want {
		t.Errorf("%d draws were solved, with the gains %+v", average.Solved, average.Owners)
	}
}

func TestWithNoEquilibriumTheTruthfulFiguresCoverEveryDraw(t *testing.T) {
	average := summary.OverDraws([]summary.Draw{draw(100), draw(300)})
	numtest.Near(t, "the payout", average.Payouts.Truthful, 200, 0)
	numtest.Near(t, "the profit", average.Owners[0].TruthfulProfit, 190, 0)
	if average.Solved != 0 {
		t.Errorf("%d draws were solved", average.Solved)
	}
}

func TestAnAuctionsTotalsCoverTheSalesThatCount(t *testing.T) {
	outcome := &clock.Outcome{Stations: []clock.Result{
		{Status: clock.Frozen, Payout: 500},
		{Status: clock.Exited},
		{Status: clock.SoldAtZero},
	}}
	values := []float64{100, 500, 300}
	if got := summary.OfAuction(outcome, values, summary.Everyone); got != (summary.Sales{Stations: 2, Payout: 500, Value: 400}) {
		t.Errorf("for every station: %+v", got)
	}
	if got := summary.OfAuction(outcome, values, onlyFirst); got != (summary.Sales{Stations: 1, Payout: 500, Value: 100}) {
		t.Errorf("for the first station: %+v", got)
	}
}

func TestAnUnprovedOutcomeBoundsTheValueLossRatio(t *testing.T) {
	best := efficient.Result{Loss: 400, Bound: 300}
	ratio, bound := summary.ValueLossRatio(600, best)
	numtest.Near(t, "the ratio", ratio, 1.5, 0)
	numtest.Near(t, "its bound", bound, 2, 0)
	numtest.Near(t, "the gap", summary.Gap(best), 0.25, 0)
}
