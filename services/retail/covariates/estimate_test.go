package covariates_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/mergerlab/mergerlab/internal/numtest"
	"github.com/mergerlab/mergerlab/services/retail/covariates"
	"github.com/mergerlab/mergerlab/services/retail/inference"
	"github.com/mergerlab/mergerlab/services/retail/panel"
)

// history returns the rows of one firm in one market, with a list of covariates for each period.
func history(market, firm string, periods ...[]float64) []panel.Row {
	var rows []panel.Row
	for period, values := range periods {
		rows = append(rows, panel.Row{Market: market, Firm: firm, Period: period, Covariates: values})
	}
	return rows
}

func estimate(t *testing.T, rows []panel.Row, names ...string) (*covariates.Result, error) {
	t.Helper()
	data, err := panel.New(rows, names)
	if err != nil {
		t.Fatal(err)
	}
	moving, _ := covariates.Moving(data)
	return covariates.Estimate(data, moving)
}

// The pairs are (0, 1), (1, 3), (3, 2) and (4, 6). The textbook's formulas for one regressor give Sxx = 10, Sxy = 9 and
// Syy = 14, and so a slope of 0.9, an intercept of 3 − 0.9·2, and a variance of (14 − 0.9·9)/2.
func TestOnlyPeriodsInARowOfOneMarketMakeAPair(t *testing.T) {
	first := history("m", "a", []float64{0}, []float64{1}, []float64{3}, []float64{2}, []float64{math.NaN()}, []float64{50})
	second := history("n", "a", []float64{4}, []float64{6})
	r, err := estimate(t, slices.Concat(first, second), "x")
	if err != nil {
		t.Fatal(err)
	}
	numtest.Near(t, "observations", float64(r.Observations), 4, 0)
	numtest.Near(t, "the lag", r.Process.Lags[0][0], 0.9, 1e-12)
	numtest.Near(t, "the intercept", r.Process.Intercepts[0], 1.2, 1e-12)
	numtest.Near(t, "the variance", r.Process.Covariance[0][0], 2.95, 1e-12)
}

func TestAKnownProcessIsRecovered(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var periods [][]float64
	var x, y float64
	for range 5000 {
		u, v := random.NormFloat64(), random.NormFloat64()
		x, y = 1+0.5*x+0.2*y+u, -1-0.3*x+0.7*y+0.5*u+v
		periods = append(periods, []float64{x, y})
	}
	r, err := estimate(t, history("m", "a", periods...), "x", "y")
	if err != nil {
		t.Fatal(err)
	}

	for i, truth := range [][]float64{{1, 0.5, 0.2}, {-1, -0.3, 0.7}} {
		fitted := append([]float64{r.Process.Intercepts[i]}, r.Process.Lags[i]...)
		for k, p := range r.Equations[i] {
			numtest.Near(t, p.Name, fitted[k], truth[k], 4*p.StandardError)
		}
	}
	// Each sample covariance has a standard error of at most 1.25·√(2/5000) = 0.025.
	for i, truth := range [][]float64{{1, 0.5}, {0.5, 1.25}} {
		for j, want := range truth {
			numtest.Near(t, "a covariance", r.Process.Covariance[i][j], want, 0.1)
		}
	}
}

func TestAnExactRuleHasNoShocks(t *testing.T) {
	var periods [][]float64
	for k := range 8 {
		periods = append(periods, []float64{math.Pow(1.1, float64(k))})
	}
	r, err := estimate(t, history("m", "a", periods...), "x")
	if err != nil {
		t.Fatal(err)
	}
	numtest.Near(t, "the variance", r.Process.Covariance[0][0], 0, 0)
	if !slices.Equal(r.Caveats, inference.Caveats{{Code: inference.Explosive, Subject: "1.1"}}) {
		t.Error(r.Caveats)
	}
}

func TestOnlySharedCovariatesThatChangeAreMoving(t *testing.T) {
	a := history("m", "a", []float64{5, 1, 1}, []float64{5, 2, 2})
	b := history("m", "b", []float64{5, 3, 1}, []float64{5, 4, 2})
	data, err := panel.New(slices.Concat(a, b), []string{"area", "advertising", "income"})
	if err != nil {
		t.Fatal(err)
	}
	moving, caveats := covariates.Moving(data)
	held := inference.Caveats{{Code: inference.CovariateHeld, Subject: "advertising"}}
	if !slices.Equal(moving, []int{2}) || !slices.Equal(caveats, held) {
		t.Error(moving, caveats)
	}
}

func TestAProcessThatTheDataLeaveOpenIsRefused(t *testing.T) {
	// The second covariate is twice the first.
	periods := [][]float64{{1, 2}, {3, 6}, {2, 4}, {7, 14}, {5, 10}}
	for want, length := range map[string]int{"only 3 pairs": 4, "no unique estimate": 5} {
		_, err := estimate(t, history("m", "a", periods[:length]...), "x", "y")
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
