package panel_test

import (
	"slices"
	"testing"

	"github.com/mergerlab/mergerlab/services/retail/panel"
)

// withCovariates has two firms in periods 1 to 4. The firms share income, which is missing in period 2, and b lacks it
// in period 4 too. Each firm has its own brand.
func withCovariates(t *testing.T) *panel.Panel {
	t.Helper()
	a, b := counts("a", 1, 1, 1, 1, 1), counts("b", 1, 2, 2, 2, 2)
	for k, income := range []float64{10, missing, 30, 40} {
		a[k].Covariates = []float64{income, 0}
		b[k].Covariates = []float64{income, 1}
	}
	b[3].Covariates[0] = missing
	return arrange(t, slices.Concat(a, b), "income", "brand")
}

func TestAnActionNeedsItsOwnPeriodsCovariates(t *testing.T) {
	requireActions(t, withCovariates(t), "a in 3: +0 against 2", "a in 4: +0 against 2", "b in 3: +0 against 1")
}

func TestVariationsTellFirmsFromTime(t *testing.T) {
	want := []panel.Variation{{OverTime: true}, {ByFirm: true, Binary: true}}
	if got := withCovariates(t).Variations(); !slices.Equal(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestAMissingCovariateComesFromARivalOrTheNearestPeriod(t *testing.T) {
	p := withCovariates(t)
	const b = 1
	for period, want := range map[int][]float64{
		2: {10, 1}, // The earlier of two neighbours wins.
		4: {40, 1}, // The rival has the income.
		9: {40, 1}, // The period lies outside the rows.
	} {
		if got := p.Markets[0].Nearest(b, period, p.Variations()); !slices.Equal(got, want) {
			t.Errorf("in %d: got %v, want %v", period, got, want)
		}
	}
}
