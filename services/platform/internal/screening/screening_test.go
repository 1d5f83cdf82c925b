package screening

import (
	"math"
	"slices"
	"testing"

	"github.com/mergerlab/mergerlab/services/platform/internal/market"
	"github.com/mergerlab/mergerlab/services/platform/merger"
)

// pair has two firms with prices of 10 and margins of 40%. Each has a fifth of the market, so diversion is 0.2/0.8.
func pair() Shares {
	return Shares{
		Sales: market.Sales{Price: []float64{10, 10}, Quantity: []float64{20, 20}, Share: []float64{0.2, 0.2}},
		Firm:  []int{0, 1},
		Cost:  map[int]float64{0: 6, 1: 6},
		Given: func(int, int) (float64, bool) { return 0, false },
	}
}

// The compensating saving, over cost, is m·D/((1 − m)·(1 − D)) for a symmetric pair (Werden 1996). The net pressure
// is the gross, less the saving of 0.6, plus the diverted part of the partner's.
func TestPressureMatchesTheSymmetricFormulas(t *testing.T) {
	saving := merger.Efficiency{Relative: -0.1}
	p := Pressures(pair().Market(), []int{0, 1}, map[int]merger.Efficiency{0: saving, 1: saving})[0]
	got := []float64{p.Margin, p.Guppi, p.CompensatingShare, p.Net}
	want := []float64{0.4, 0.1, 0.4 * 0.25 / (0.6 * 0.75), 1 - 0.6 + 0.25*0.6}
	if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) < 1e-12 }) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestARecaptureRateOrAGivenRatioReplacesTheShares(t *testing.T) {
	s := pair()
	s.RecaptureRate = new(0.5)
	s.Given = func(from, _ int) (float64, bool) { return 1.5, from == 1 }
	m := s.Market()
	if m.Diversion(1, 0) != 0.5 || m.Diversion(0, 1) != 1.5 || !slices.Equal(Overfull(m), []int{1}) || s.IsClosed() {
		t.Error(m.Diversion(1, 0), m.Diversion(0, 1), Overfull(m))
	}
}

func TestTheVerdictLooksAtTheMergingFirmsPrices(t *testing.T) {
	changes := []float64{0.04, 0.09, 0.05}
	for _, c := range []struct {
		merging  []int
		largest  float64
		isMarket bool
	}{{[]int{0}, 0.04, false}, {[]int{0, 2}, 0.05, true}, {nil, 0.09, true}} {
		if largest, isMarket := Verdict(changes, c.merging, 0.05); largest != c.largest || isMarket != c.isMarket {
			t.Errorf("%+v: got %v and %v", c, largest, isMarket)
		}
	}
}

func TestAFreeSideHasNoSharesOfRevenue(t *testing.T) {
	quantity := []float64{1, 2}
	if Sales(quantity, []float64{0, 0}, true) != nil || !slices.Equal(Sales(quantity, []float64{3, 1}, true), []float64{3, 2}) {
		t.Error("the revenues are wrong")
	}
}
