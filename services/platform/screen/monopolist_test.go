package screen_test

import (
	"math"
	"slices"
	"testing"

	"github.com/mergerlab/mergerlab/internal/numtest"
	"github.com/mergerlab/mergerlab/services/platform/internal/oracle"
)

// With a margin m and a diversion ratio D, each twin's own elasticity is 1/m. So a uniform increase x loses
// x·(1 − D)/m of the sales, and profit is highest at x = m·D/(2·(1 − D)).
func TestALinearMonopolistOfTwinsHasItsClosedForm(t *testing.T) {
	const margin, diversion, increase = 0.4, 0.25, 0.05
	const loss = increase * (1 - diversion) / margin
	got := twins(diversion).Linear([]int{0, 1}, increase)
	numtest.Near(t, "critical loss", got.CriticalLoss, increase/(increase+margin), 1e-15)
	numtest.Near(t, "actual loss", got.ActualLoss, loss, 1e-15)
	numtest.Near(t, "change in profit", got.ProfitChange, (1+increase/margin)*(1-loss)-1, 1e-15)
	for j := range 2 {
		numtest.Near(t, "best change", got.Changes[j], margin*diversion/(2*(1-diversion)), 1e-15)
	}
}

func TestALinearMonopolistThatLosesNoSalesHasNoBestPrice(t *testing.T) {
	got := twins(1).Linear([]int{0, 1}, 0.05)
	if !slices.Equal(got.Changes, []float64{math.Inf(1), math.Inf(1)}) {
		t.Errorf("got %+v", got)
	}
}

func TestALinearTestNeedsAPositiveMarkup(t *testing.T) {
	m := twins(0.25)
	m.Markup[0] = -1
	if got := m.Linear([]int{0, 1}, 0.05); !math.IsNaN(got.ActualLoss) || got.Changes != nil {
		t.Errorf("got %+v", got)
	}
}

// A logit firm's best markup is 1/(|β|·(1 − its total share)) on every product.
func TestAModelledLogitMonopolistSetsTheLogitMarkup(t *testing.T) {
	o, m := calibrated(t, "logit")
	candidate := []int{0, 2}
	tests, err := m.Modelled(t.Context(), o, candidate, 0.05)
	if err != nil {
		t.Fatal(err)
	}
	price := slices.Clone(m.Price)
	for k, j := range candidate {
		price[j] *= 1 + tests[0].Changes[k]
	}
	share := oracle.Demand(o.State.Model, price, nil)
	beta := o.State.Model.Sides[0].Logit.PriceCoefficient
	for _, j := range candidate {
		numtest.Near(t, "markup", price[j]-o.Game.Cost[j], 1/(-beta*(1-share[0]-share[2])), 1e-8)
	}
}

// The oracle's demand gives the quantities after the increase.
func TestAModelledIncreaseOnOneSideCountsTheProfitOnBoth(t *testing.T) {
	const products, increase = 3, 0.05
	o, m := calibrated(t, "single-homing")
	tests, err := m.Modelled(t.Context(), o, []int{0, 2}, increase)
	if err != nil || len(tests) != 2 {
		t.Fatalf("%+v, %v", tests, err)
	}
	profit := func(price, quantity []float64) float64 {
		total := 0.0
		for _, i := range []int{0, 2, products, products + 2} {
			total += (price[i] - o.Game.Cost[i]) * quantity[i]
		}
		return total
	}
	for side, got := range tests {
		a, b := side*products, side*products+2
		price := slices.Clone(m.Price)
		price[a] *= 1 + increase
		price[b] *= 1 + increase
		after := oracle.Quantities(o.State.Model, price, o.State.Share)
		numtest.Near(t, "actual loss", got.ActualLoss, 1-(after[a]+after[b])/(m.Quantity[a]+m.Quantity[b]), 1e-8)
		numtest.Near(t, "change in profit", got.ProfitChange, profit(price, after)/profit(m.Price, m.Quantity)-1, 1e-8)
		if !math.IsNaN(got.CriticalLoss) {
			t.Errorf("two sides have a critical loss of %g", got.CriticalLoss)
		}
	}
}
