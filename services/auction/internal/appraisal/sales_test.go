package appraisal_test

import (
	"math"
	"slices"
	"testing"

	"github.com/mergerlab/mergerlab/internal/numtest"
	"github.com/mergerlab/mergerlab/services/auction/internal/appraisal"
	"github.com/mergerlab/mergerlab/services/auction/valuation"
)

func TestADealsPriceIsDividedByPopulation(t *testing.T) {
	sales := []appraisal.Sale{
		{Row: 1, Deal: "d", Price: 400, Population: 1},
		{Row: 4, Price: 50, Population: 1},
		{Row: 0, Deal: "d", Price: 400, Population: 3},
		{Row: 6, Price: 70, Population: 1},
	}
	for _, deal := range appraisal.SortIntoDeals(families(), sales) {
		appraisal.SplitPrice(deal)
	}
	// The sales by themselves come first, by year.
	for k, want := range []float64{70, 50, 300, 100} {
		numtest.Near(t, "a price", sales[k].Price, want, 0)
	}
}

// A multiple is the price over cash flow, or for a stick over 6 MHz times the population.
func TestEachSaleMeasuresOneMultipleOrNone(t *testing.T) {
	const profitable, losing = 0, 1
	earnings := []appraisal.Earnings{profitable: {CashFlow: 10}, losing: {CashFlow: -1}}
	sales := []appraisal.Sale{
		{Row: profitable, Price: 120, Deal: "d"},
		{Row: profitable, Price: 150, Deal: "d"},
		{Row: profitable, Price: 60, Basis: appraisal.CashFlow},
		{Row: profitable, Price: 60},
		{Row: losing, Price: 120},
		{Row: profitable, Price: 180, Basis: appraisal.Stick},
		{Row: profitable, Price: 60, Major: true},
		{Row: losing, Price: 120, Basis: appraisal.CashFlow},
		{Row: profitable, Price: 201},
	}
	for place := range sales {
		sales[place].Place = place
		sales[place].Population = 10
	}
	rules := appraisal.SaleRules{LeastCashFlowPrice: 100, MaxCashFlowMultiple: 20}

	business := rules.Sample(appraisal.CashFlow, sales, earnings)
	if !slices.Equal(business.Multiples, []float64{12, 15, 6}) || !slices.Equal(business.Clusters, []int{0, 0, 1}) {
		t.Errorf("on cash flow: %+v", business)
	}
	leftOut := []appraisal.Omission{
		{Row: profitable, Reason: "cheap, of a major affiliate"},
		{Row: losing, Reason: "on cash flow, without a positive one"},
		{Row: profitable, Reason: "above max_cash_flow_multiple"},
	}
	if !slices.Equal(business.LeftOut, leftOut) {
		t.Errorf("left out: %+v", business.LeftOut)
	}
	sticks := rules.Sample(appraisal.Stick, sales, earnings)
	if !slices.Equal(sticks.Multiples, []float64{1, 2, 3}) || sticks.Deals != 3 || sticks.LeftOut != nil {
		t.Errorf("as sticks: %+v", sticks)
	}
}

// With a constant alone, the prediction is the geometric mean.
func TestAMultipleIsPredictedAtAnErrorOfZero(t *testing.T) {
	constant := valuation.Design{{1, 1, 1}}
	fit, err := valuation.Regress(t.Context(), constant, []float64{4, 16}, []int{0, 1})
	if err != nil {
		t.Fatal(err)
	}
	predicted := appraisal.PredictMultiples(fit, constant)
	if len(predicted) != 1 {
		t.Fatalf("got %v", predicted)
	}
	numtest.Near(t, "the multiple", predicted[0], math.Sqrt(4*16), 1e-12)
}
