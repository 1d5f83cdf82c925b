package model_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/mergerlab/mergerlab/internal/numtest"
	"github.com/mergerlab/mergerlab/services/retail/model"
)

func chain() *model.Firm {
	return &model.Firm{Name: "a", Actions: []int{-2, -1, 0, 3}, Cutoffs: []float64{-1.5, -1, 1}, ExitBarrier: 0.75}
}

// The rule is that of the package's comment: the first action whose cutoff is at least the index.
func TestAFirmTakesTheFirstActionWhoseCutoffItDoesNotPass(t *testing.T) {
	for _, c := range []struct {
		index, stores float64
		want          int
	}{
		{index: -2, stores: 5, want: -2},
		{index: -1.5, stores: 5, want: -2},
		{index: -1.2, stores: 5, want: -1},
		{index: 0, stores: 5, want: 0},
		{index: 1.1, stores: 5, want: 3},
		// Closing two stores is an exit, so its cutoff falls to -2.25.
		{index: -2, stores: 2, want: -1},
		{index: -2.25, stores: 2, want: -2},
		// Closing one store is an exit too, so its cutoff falls to -1.75.
		{index: -1.2, stores: 1, want: 0},
	} {
		f := chain()
		if got := f.Actions[f.Choose(c.index, c.stores)]; got != c.want {
			t.Errorf("%+v: got %d", c, got)
		}
	}
}

// The oracle averages the firm's choice over evenly spaced quantiles of the private shock.
func TestTheExpectedChangeIsTheMeanOfTheChoices(t *testing.T) {
	const quantiles, index = 20_000, -0.4
	// A negative barrier can put the cutoffs out of order.
	for _, barrier := range []float64{0.75, -1} {
		for stores := range 4 {
			f := chain()
			f.ExitBarrier = barrier
			sum := 0
			for k := range quantiles {
				shock := distuv.UnitNormal.Quantile((float64(k) + 0.5) / quantiles)
				action := f.Actions[f.Choose(index+shock, float64(stores))]
				sum += max(action, -stores)
			}
			numtest.Near(t, "the expected change", f.ExpectedChange(index, float64(stores)), float64(sum)/quantiles, 5.0/quantiles)
		}
	}
}

// The oracle runs the recursions for the mean and the variance of Z until they settle.
func TestEfficiencyStartsFromItsLongRunDistribution(t *testing.T) {
	e := &model.Efficiency{FirmEffect: 0.3, Retention: 0.6, SizeSpillover: 0.05, ShockSD: 0.4, StartShift: 1, StartSlope: -0.1}
	const effect, stores = -0.2, 4
	var mean, variance float64
	for range 100 {
		mean = 0.3 + effect + 0.6*mean + 0.05*stores
		variance = 0.6*0.6*variance + 0.4*0.4
	}
	numtest.Near(t, "the long run", e.LongRun(effect, stores), mean, 1e-12)
	numtest.Near(t, "a step from the long run", e.Next(effect, mean, stores), mean, 1e-12)
	numtest.Near(t, "the start", e.Start(effect, stores), mean+1-0.1*stores, 1e-12)
	numtest.Near(t, "the spread", e.Spread(), math.Sqrt(variance), 1e-12)
}
