package effects

import (
	"math"
	"slices"
	"testing"

	"github.com/mergerlab/mergerlab/services/platform/internal/market"
)

// withdrawal is a market of three products, whose second is withdrawn. All costs are 1.
func withdrawal() *Simulated {
	observed := market.Sales{Price: []float64{2, 3, 4}, Quantity: []float64{4, 2, 2}, Share: []float64{0.4, 0.2, 0.2}}
	after := market.Sales{Price: []float64{3, 4}, Quantity: []float64{3, 3}, Share: []float64{0.3, 0.3}}
	return &Simulated{
		Observed:  observed,
		Products:  3,
		Before:    &market.Outcome{Sales: observed, Products: []int{0, 1, 2}, Cost: []float64{1, 1, 1}, Surplus: []float64{8}},
		After:     &market.Outcome{Sales: after, Products: []int{0, 2}, Cost: []float64{1, 1}, Surplus: []float64{6}},
		Converged: true,
	}
}

func requireChanges(t *testing.T, got, want []float64) {
	t.Helper()
	if !slices.EqualFunc(got, want, func(a, b float64) bool { return a == b || math.IsNaN(a) && math.IsNaN(b) }) {
		t.Errorf("got %v, want %v", got, want)
	}
}

// The basket that stays costs 2·4 + 4·2 = 16 before and 3·4 + 4·2 = 20 after. Profit goes from 14 to 15.
func TestThePriceIndexIsLaspeyresOverTheProductsThatStay(t *testing.T) {
	requireChanges(t, Changes([]*Simulated{withdrawal()}, 1, 1), []float64{0.25, -0.25, -0.25, 1.0 / 14, -0.25, 0.5, math.NaN(), 0})
}

func TestTotalsOverFewerMarketsAreNotComparable(t *testing.T) {
	failed := withdrawal()
	failed.After = nil
	failed.Converged = false
	nan := math.NaN()
	want := []float64{nan, nan, nan, nan, -0.25, nan, 0.5, nan, 0, nan, nan, nan}
	requireChanges(t, Changes([]*Simulated{withdrawal(), failed}, 1, 2), want)
}

func TestAChangeFromANegativeValueKeepsItsDirection(t *testing.T) {
	requireChanges(t, []float64{Change(-2, -1), Change(2, 1)}, []float64{0.5, -0.5})
}
