package systems

import (
	"math"
	"slices"
	"testing"

	"github.com/mergerlab/mergerlab/internal/numtest"
	"github.com/mergerlab/mergerlab/services/platform/internal/market"
)

func fitCES(t *testing.T) market.Demand {
	t.Helper()
	system := CES.New(map[string]float64{SubstitutionElasticity: 3}, 1000)
	d, err := system.Fit(t.Context(), []float64{2, 5, 4}, []float64{0.1, 0.3, 0.2})
	if err != nil {
		t.Fatal(err)
	}
	return d
}

func movePrice(t *testing.T, d market.Demand, i int, step float64) market.Demand {
	t.Helper()
	price := slices.Clone(d.Sales().Price)
	price[i] += step
	moved, err := d.At(t.Context(), price)
	if err != nil {
		t.Fatal(err)
	}
	return moved
}

// Roy's identity makes each quantity minus the slope of surplus in its price.
func TestCESSlopesAndSurplusMatchFiniteDifferences(t *testing.T) {
	const step = 1e-5
	d := fitCES(t)
	slopes, _ := d.Slopes()
	for i, quantity := range d.Sales().Quantity {
		up, down := movePrice(t, d, i, step), movePrice(t, d, i, -step)
		numtest.Near(t, "the slope of surplus", (up.Surplus(0)-down.Surplus(0))/(2*step), -quantity, 1e-6)
		for k := range d.Sales().Quantity {
			numtest.Near(t, "a slope", slopes.At(k, i), (up.Sales().Quantity[k]-down.Sales().Quantity[k])/(2*step), 1e-6)
		}
	}
}

func TestTheClosedFormOfCESValueSlopesMatchesTheSum(t *testing.T) {
	closed, _ := market.ResponsesOf(fitCES(t))
	plain := market.Responses{Slopes: struct{ market.Slopes }{closed.Slopes}}
	got, want := make([]float64, 3), make([]float64, 3)
	closed.ValueSlopes(got, []int{0, 1}, []float64{2, 0, -0.5}, []int{0, 2})
	plain.ValueSlopes(want, []int{0, 1}, []float64{2, 0, -0.5}, []int{0, 2})
	for i := range got {
		numtest.Near(t, "a slope of the value", got[i], want[i], 1e-12)
	}
}

// Doubling one price changes the ratio of two quantities by the factor 2^−σ.
func TestCESHasItsElasticityOfSubstitution(t *testing.T) {
	d := fitCES(t)
	before, after := d.Sales().Quantity, movePrice(t, d, 0, 2).Sales().Quantity
	numtest.Near(t, "the first quantity", before[0], 50, 1e-12)
	numtest.Near(t, "the change in the ratio", after[0]/after[1]/(before[0]/before[1]), 1.0/8, 1e-12)
	numtest.Near(t, "a share without the second product", d.Keep([]int{0, 2}).Sales().Share[1], 0.2/0.7, 1e-12)
	for _, price := range []float64{0, -1, math.NaN(), math.Inf(1)} {
		if _, err := d.At(t.Context(), []float64{price, 1, 1}); err == nil {
			t.Errorf("demand is defined at a price of %v", price)
		}
	}
}
