package twosided

import (
	"testing"

	"github.com/mergerlab/mergerlab/internal/numtest"
	"github.com/mergerlab/mergerlab/services/platform/demand"
	"github.com/mergerlab/mergerlab/services/platform/internal/conduct"
	"github.com/mergerlab/mergerlab/services/platform/internal/market"
	"github.com/mergerlab/mergerlab/services/platform/internal/systems"
	"github.com/mergerlab/mergerlab/services/platform/pricing"
	"github.com/mergerlab/mergerlab/services/platform/screen"
)

func requireNear(t *testing.T, what string, got, want float64) {
	t.Helper()
	numtest.Near(t, what, got, want, 1e-8)
}

func sides(network float64) systems.Choice {
	side := demand.Side{Size: 100, Logit: &demand.Logit{PriceCoefficient: -1, NetworkCoefficient: network}}
	return systems.Choice{side, side}
}

// platforms has two firms, each with a fifth of both sides at prices of 5.
func platforms() market.Observed {
	return market.Observed{
		System:    sides(0.5),
		Price:     []float64{5, 5, 5, 5},
		Share:     []float64{0.2, 0.2, 0.2, 0.2},
		Ownership: market.Ownership{Firm: []int{0, 1}},
	}
}

// A logit firm with the share S has the markup 1/(1 − S), before the deal and after it.
func TestASideAloneIsPlainLogit(t *testing.T) {
	merge := func([]float64) market.Deal { return market.Deal{Ownership: market.Ownership{Firm: []int{0, 0}}} }
	alone := SimulateAlone(t.Context(), platforms(), 1, merge, pricing.Settings{})
	requireNear(t, "the cost", alone.Before.Cost[0], 5-1/0.8)
	requireNear(t, "the markup after", alone.After.Price[0]-alone.After.Cost[0], 1/(1-2*alone.After.Share[0]))
}

// On one side alone, the own elasticity is −p·(1 − s), and diversion is s/(1 − s).
func TestSimplerAnalysesLeaveTheLoopOut(t *testing.T) {
	observed := platforms()
	o, err := conduct.Bertrand{}.Calibrate(t.Context(), observed)
	if err != nil {
		t.Fatal(err)
	}
	full, _ := market.ResponsesOf(o.Demand)
	direct, cost := OnePass(t.Context(), o, full, nil)
	requireNear(t, "the direct elasticity", direct.Elasticity(0, 0), -4)
	if !(full.Elasticity(0, 0) < -4.01) || len(cost) != 4 {
		t.Error(full.Elasticity(0, 0), cost)
	}
	whole := screen.Market{Price: observed.Price, Markup: []float64{1, 2, 3, 4}, Firm: []int{0, 1}}
	requireNear(t, "the pressure", PressuresAlone(t.Context(), sides(0.5), observed.Share, whole, []int{0, 1, 2, 3})[2], 4*0.25)
}

// With s = logistic(−4 + 8·s′) on both sides, a half is an unstable allocation between two stable ones.
func TestATippingMarketHasThreeAllocations(t *testing.T) {
	model := demand.Model{Sides: sides(8), Quality: []float64{-3, -3}}
	listing, err := ListAllocations(t.Context(), model, []float64{1, 1}, []float64{0, 0}, demand.Search{Starts: 20})
	if err != nil || len(listing.Allocations) != 3 || listing.Incomplete {
		t.Fatal(listing, err)
	}
	high, middle, low := listing.Allocations[0], listing.Allocations[1], listing.Allocations[2]
	requireNear(t, "the profit at a half", middle.Profit, 100)
	requireNear(t, "the other two profits", high.Profit+low.Profit, 200)
	if !high.IsStable() || middle.IsStable() || !low.IsStable() {
		t.Error(high.Feedback, middle.Feedback, low.Feedback)
	}
}
