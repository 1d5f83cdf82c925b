package appraisal_test

import (
	"math"
	"slices"
	"testing"

	"github.com/mergerlab/mergerlab/internal/numtest"
	"github.com/mergerlab/mergerlab/services/auction/internal/appraisal"
	"github.com/mergerlab/mergerlab/services/auction/valuation"
)

// families has a primary with a known revenue and its satellite, a primary with a missing revenue and its satellite, a
// station by itself, a dark station, and a missing revenue in an earlier year.
func families() appraisal.Panel {
	return appraisal.NewPanel([]appraisal.StationYear{
		0: {ID: "a", Year: 2012, Primary: 0, Revenue: 90},
		1: {ID: "b", Year: 2012, Primary: 0, Revenue: 10},
		2: {ID: "c", Year: 2012, Primary: 2, Revenue: math.NaN()},
		3: {ID: "d", Year: 2012, Primary: 2, Revenue: 5},
		4: {ID: "e", Year: 2012, Primary: 4, Revenue: 400},
		5: {ID: "f", Year: 2012, Primary: 5, Dark: true},
		6: {ID: "c", Year: 2011, Primary: 6, Revenue: math.NaN()},
	})
}

func TestAFamilysRevenueIsPooledImputedAndDivided(t *testing.T) {
	ledger := appraisal.NewLedger(families(), []int{1, 3, 4})
	if !slices.Equal(ledger.Ignored, []int{3}) {
		t.Errorf("the revenue of %v is ignored", ledger.Ignored)
	}
	// Nobody needs the row of 2011, so that year has no gap.
	gaps := ledger.Gaps()
	if len(gaps) != 1 || !slices.Equal(gaps[0].Known, []float64{100, 400}) || !slices.Equal(gaps[0].Further, []int{2}) {
		t.Fatalf("the gaps are %+v", gaps)
	}

	constant := valuation.Design{{1, 1, 1}}
	fit, err := valuation.Regress(t.Context(), constant, gaps[0].Known, []int{0, 1})
	if err != nil {
		t.Fatal(err)
	}
	ledger.Impute(gaps[0], fit, constant)
	coverage := []float64{3, 1, 4, 1}
	revenues := ledger.Allocate(func(row int) float64 { return coverage[row] })

	// The logarithms of 100 and 400 have the mean log 200 and the deviation √2·log 2, which give a log-normal's mean.
	deviation := math.Sqrt2 * math.Ln2
	imputed := 200 * math.Exp(deviation*deviation/2)
	for row, want := range []appraisal.Revenue{
		{Amount: 75, Source: appraisal.Allocated},
		{Amount: 25, Source: appraisal.Allocated},
		{Amount: 0.8 * imputed, Deviation: deviation, Source: appraisal.Allocated},
		{Amount: 0.2 * imputed, Deviation: deviation, Source: appraisal.Allocated},
		{Amount: 400, Source: appraisal.Observed},
		{Source: appraisal.OffAir},
	} {
		got := revenues[row]
		numtest.Near(t, "an amount", got.Amount, want.Amount, 1e-9)
		numtest.Near(t, "a deviation", got.Deviation, want.Deviation, 1e-12)
		if got.Source != want.Source {
			t.Errorf("row %d is %s, want %s", row, got.Source, want.Source)
		}
	}
}
