package describe_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/mergerlab/mergerlab/internal/numtest"
	"github.com/mergerlab/mergerlab/services/retail/describe"
	"github.com/mergerlab/mergerlab/services/retail/panel"
)

func near(t *testing.T, what string, got, want float64) {
	t.Helper()
	numtest.Near(t, what, got, want, 1e-9)
}

// stores is one firm's count in periods 0 to 10.
var stores = []float64{1, 2, 4, 5, 9, 12, 13, 13, 16, 17, 17}

// series returns a firm's rows, in which sales are the square of its stores.
func series(market, firm string, stores []float64) []panel.Row {
	var rows []panel.Row
	for period, n := range stores {
		rows = append(rows, panel.Row{Market: market, Firm: firm, Period: period, Stores: n, Sales: n * n})
	}
	return rows
}

func run(t *testing.T, spec describe.Spec, rows ...[]panel.Row) []describe.Regression {
	t.Helper()
	data, err := panel.New(slices.Concat(rows...), nil)
	if err != nil {
		t.Fatal(err)
	}
	regressions, err := describe.Run(t.Context(), spec, data)
	if err != nil {
		t.Fatal(err)
	}
	return regressions
}

func changes(levels []float64) []float64 {
	var differences []float64
	for k := 1; k < len(levels); k++ {
		differences = append(differences, levels[k]-levels[k-1])
	}
	return differences
}

// line is the oracle: gonum's regression of y on a constant and x, with its sum of squared residuals.
func line(x, y []float64) (slope, squares float64) {
	intercept, slope := stat.LinearRegression(x, y, nil, false)
	for k := range y {
		residual := y[k] - intercept - slope*x[k]
		squares += residual * residual
	}
	return slope, squares
}

func TestEachRegressionHasItsOwnOutcomeAndLag(t *testing.T) {
	var sales []float64
	for _, n := range stores {
		sales = append(sales, n*n)
	}
	opened, growth := changes(stores), changes(sales)
	regressions := run(t, describe.Spec{}, series("m", "a", stores))

	for k, want := range []struct {
		name string
		x, y []float64
	}{
		{name: "stores size lagged_stores", x: stores[:10], y: opened},
		{name: "stores persistence lagged_change_in_stores", x: opened[:9], y: opened[1:]},
		{name: "sales size lagged_stores", x: stores[:10], y: growth},
		{name: "sales persistence lagged_change_in_sales", x: growth[:9], y: growth[1:]},
	} {
		got := regressions[k]
		if name := got.Outcome + " " + got.Effect + " " + got.Parameters[0].Name; name != want.name || got.Observations != len(want.y) {
			t.Errorf("got %s on %d observations, want %s on %d", name, got.Observations, want.name, len(want.y))
		}
		slope, squares := line(want.x, want.y)
		n := float64(len(want.y))
		near(t, want.name, got.Parameters[0].Value, slope)
		near(t, "its error", got.Conventional[0], math.Sqrt(squares/(n-2)/(stat.Variance(want.x, nil)*(n-1))))
	}
}

// A copy of a series with 100 more stores has the same changes, so it leaves the slope within each series as it is.
func TestFixedEffectsAbsorbADifferenceInLevel(t *testing.T) {
	var larger []float64
	for _, n := range stores {
		larger = append(larger, n+100)
	}
	want, _ := line(stores[:10], changes(stores))

	byMarket := run(t, describe.Spec{MarketEffects: true}, series("m", "a", stores), series("n", "a", larger))
	near(t, "the slope within markets", byMarket[0].Parameters[0].Value, want)
	byFirm := run(t, describe.Spec{FirmEffects: true}, series("m", "a", stores), series("m", "b", larger))
	near(t, "the slope within firms", byFirm[0].Parameters[0].Value, want)
}

func TestABreakIsTestedAgainstALineOnEachSide(t *testing.T) {
	x, y := stores[:10], changes(stores)
	_, pooled := line(x, y)
	// The first five changes are those of periods 1 to 5.
	before, squaresBefore := line(x[:5], y[:5])
	after, squaresAfter := line(x[5:], y[5:])
	apart := squaresBefore + squaresAfter
	chow := (pooled - apart) / 2 / (apart / 6)

	got := run(t, describe.Spec{Break: new(6)}, series("m", "a", stores))[0].Break
	near(t, "the slope before", got.Before, before)
	near(t, "the slope after", got.After, after)
	near(t, "Chow's statistic", got.F, chow)
	// With 2 and d degrees of freedom, the upper tail of F has the closed form (1 + 2F/d)^(−d/2).
	near(t, "its p-value", got.P, math.Pow(1+chow/3, -3))

	// With 6 degrees of freedom and s = |t|/√(6 + t²), both tails of Student's t hold 1 − s·(15 − 10s² + 3s⁴)/8.
	ratio := (after - before) / got.Shift.StandardError
	s := math.Abs(ratio) / math.Sqrt(6+ratio*ratio)
	near(t, "the shift's p-value", got.ShiftP, 1-s*(15-10*s*s+3*s*s*s*s)/8)

	if late := run(t, describe.Spec{Break: new(9)}, series("m", "a", stores))[0]; late.Break != nil {
		t.Errorf("a break with two observations after it was tested: %+v", late.Break)
	}
}

func TestRegressionsCoverTheFirmsAskedFor(t *testing.T) {
	spec := describe.Spec{ByFirm: true, Firms: []string{"a", "c"}}
	regressions := run(t, spec, series("m", "a", stores), series("m", "b", stores), series("m", "c", stores[:6]))
	var got []string
	for _, r := range regressions[:3] {
		got = append(got, fmt.Sprint(r.Firm, ":", r.Observations))
	}
	if !slices.Equal(got, []string{":15", "a:10", "c:5"}) {
		t.Error(got)
	}
}
