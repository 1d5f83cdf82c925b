package screen_test

import (
	"math"
	"testing"

	"github.com/mergerlab/mergerlab/internal/numtest"
	"github.com/mergerlab/mergerlab/services/platform/internal/oracle"
	"github.com/mergerlab/mergerlab/services/platform/merger"
	"github.com/mergerlab/mergerlab/services/platform/pricing"
	"github.com/mergerlab/mergerlab/services/platform/screen"
)

// twins is two equal single-product firms with a price of 10, a markup of 4, and one diversion ratio between them.
func twins(diversion float64) screen.Market {
	return screen.Market{
		Price:     []float64{10, 10},
		Quantity:  []float64{100, 100},
		Markup:    []float64{4, 4},
		Firm:      []int{0, 1},
		Diversion: func(_, _ int) float64 { return diversion },
	}
}

// calibrated returns one of the oracle's markets with three single-product firms.
func calibrated(t *testing.T, name string) (*merger.Outcome, screen.Market) {
	t.Helper()
	s := oracle.Markets(3, 1)[name]
	observed := merger.Market{
		Sides:     s.Model.Sides,
		Price:     s.Price,
		Share:     s.Share,
		Ownership: pricing.Ownership{Firm: []int{0, 1, 2}},
	}
	o, err := merger.Calibrate(t.Context(), observed, merger.Options{})
	if err != nil {
		t.Fatal(err)
	}
	m, err := screen.FromOutcome(o)
	if err != nil {
		t.Fatal(err)
	}
	return o, m
}

// By symmetry, the compensating saving x solves D·(m + x) = x.
func TestPressureOnTwinsHasItsClosedForm(t *testing.T) {
	p := twins(0.25).Pressures([]int{0, 1}, []float64{0.5, 0.2})[0]
	numtest.Near(t, "diversion", p.Diversion, 0.25, 0)
	numtest.Near(t, "gross", p.Gross, 0.25*4, 1e-15)
	numtest.Near(t, "net", p.Net, 0.25*(4+0.2)-0.5, 1e-15)
	numtest.Near(t, "compensating", p.Compensating, 0.25*4/(1-0.25), 1e-14)
}

// The oracle's demand gives the merged firm's marginal profit by finite differences.
func TestCompensatingSavingsLeaveTheOldPricesOptimalOnTwoSides(t *testing.T) {
	o, m := calibrated(t, "bottleneck")
	elements := []int{0, 1, 3, 4}
	pressures := m.Pressures(elements, make([]float64, len(elements)))
	profit := func(price []float64) float64 {
		quantity := oracle.Quantities(o.State.Model, price, o.State.Share)
		total := 0.0
		for r, i := range elements {
			total += (price[i] - o.Game.Cost[i] + pressures[r].Compensating) * quantity[i]
		}
		return total
	}
	const step = 1e-5
	for _, i := range elements {
		slope := (profit(oracle.Shift(m.Price, i, step)) - profit(oracle.Shift(m.Price, i, -step))) / (2 * step)
		numtest.Near(t, "marginal profit", slope/m.Quantity[i], 0, 1e-6)
	}
	numtest.Near(t, "diversion on the same side", pressures[0].Diversion, m.Diversion(1, 0), 0)
}

func TestACompensatingSavingThatCannotBeHadIsNaN(t *testing.T) {
	unknownMarkup := twins(0.25)
	unknownMarkup.Markup[1] = math.NaN()
	for name, m := range map[string]screen.Market{"an unknown markup": unknownMarkup, "complete diversion": twins(1)} {
		if p := m.Pressures([]int{0, 1}, []float64{0, 0})[0]; !math.IsNaN(p.Compensating) {
			t.Errorf("%s: %+v", name, p)
		}
	}
}
