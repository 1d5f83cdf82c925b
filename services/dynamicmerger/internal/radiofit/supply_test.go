package radiofit_test

import (
	"math"
	"reflect"
	"testing"

	"github.com/mergerlab/mergerlab/services/dynamicmerger/internal/radiofit"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio/supply"
)

// A χ² with two degrees of freedom exceeds x with probability exp(−x/2), which is 0.01 at x = 9.21.
func TestTheInstrumentsAreRejectedAtOnePerCent(t *testing.T) {
	for statistic, rejected := range map[float64]bool{1: false, 9.2: false, 9.22: true} {
		test, possible := radiofit.CheckInstruments(supply.Group{Restrictions: 2, Overidentification: statistic})
		if !possible || test.Rejected != rejected || !(math.Abs(test.PValue-math.Exp(-statistic/2)) <= 1e-12) {
			t.Errorf("at %g: got %+v, %v", statistic, test, possible)
		}
	}
	for _, group := range []supply.Group{{Restrictions: 0, Overidentification: 3}, {Restrictions: 2, Overidentification: math.NaN()}} {
		if test, possible := radiofit.CheckInstruments(group); possible {
			t.Errorf("%+v: got %+v", group, test)
		}
	}
}

// The expected values are the nearest points at which the slope is at most 0, and every marginal cost at least 0.
func TestEstimatesMoveToTheNearestAllowedValues(t *testing.T) {
	for _, c := range []struct {
		costs []float64
		group supply.Group
		want  radiofit.Stage
	}{
		{
			costs: []float64{2, 1},
			group: supply.Group{Slope: -0.5, Synergy: -1},
			want:  radiofit.Stage{Slope: -0.5, MarginalCost: []float64{2, 1}, Synergy: -1},
		},
		{
			costs: []float64{2, 1},
			group: supply.Group{Slope: 0.5, Synergy: -3},
			want:  radiofit.Stage{MarginalCost: []float64{2, 1}, Synergy: -1, SlopeMoved: true, SynergyMoved: true},
		},
		{
			costs: []float64{2, -1},
			group: supply.Group{Synergy: 0.5},
			want:  radiofit.Stage{MarginalCost: []float64{2, 0}, Synergy: 0.5, CostMoved: true},
		},
	} {
		if got := radiofit.AllowedStage(supply.Fitted{MarginalCost: c.costs}, c.group); !reflect.DeepEqual(got, c.want) {
			t.Errorf("got %+v, want %+v", got, c.want)
		}
	}
}

func TestTheFringesQualityIsItsGapInUtility(t *testing.T) {
	got := radiofit.AllowedFringe(supply.Fitted{
		Utility:            []float64{-2, -3},
		FringeUtility:      []float64{-2.5, -1},
		FringeMarginalCost: []float64{-1, 4},
	})
	want := radiofit.Fringe{Quality: []float64{-0.5, 2}, MarginalCost: []float64{0, 4}, CostMoved: true}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}
}
