package appraisal_test

import (
	"math"
	"slices"
	"testing"

	"github.com/mergerlab/mergerlab/internal/numtest"
	"github.com/mergerlab/mergerlab/services/auction/internal/appraisal"
	"github.com/mergerlab/mergerlab/services/auction/valuation"
)

func TestRowsOutsideTheSurveyArePredictedOnlyIfTheyNeedACashFlow(t *testing.T) {
	groups := []appraisal.Group{{Members: []int{4, 0}}}
	valued := []int{0, 1, 5}
	sales := []appraisal.Sale{{Row: 6}, {Row: 2, Basis: appraisal.Stick}}
	rows := appraisal.ChooseRows(families(), groups, valued, sales)
	if !slices.Equal(rows.Fitted, []int{0, 4}) || !slices.Equal(rows.Further, []int{6, 1}) {
		t.Errorf("got %+v", rows)
	}
}

func TestAFamilySharesTheErrorOfItsRevenue(t *testing.T) {
	revenues := []appraisal.Revenue{
		1: {Amount: 25},
		2: {Amount: 8, Deviation: 0.5},
		3: {Amount: 2, Deviation: 0.5},
	}
	stations, groups := appraisal.CashFlowSample(families(), revenues, []int{1, 2, 3}, []appraisal.Group{{Members: []int{1, 3}}})
	want := []valuation.Revenue{
		{Amount: 25, SharedWith: 0},
		{Amount: 8, Deviation: 0.5, SharedWith: 1},
		{Amount: 2, Deviation: 0.5, SharedWith: 1},
	}
	if !slices.Equal(stations, want) || !slices.Equal(groups[0].Members, []int{0, 2}) {
		t.Errorf("got %+v and %+v", stations, groups)
	}
}

// The model's equation gives 0.4·100 + 7 − 20.
func TestCashFlowIsRetainedRevenuePlusOtherRevenueLessFixedCost(t *testing.T) {
	fit := &valuation.CashFlowFit{Coefficients: [3][]valuation.Coefficient{
		valuation.RetainedShare: {{Value: 0.4}},
		valuation.OtherRevenue:  {{Value: math.Log(7)}},
		valuation.FixedCost:     {{Value: math.Log(20)}},
	}}
	constant := valuation.Design{{1}}
	revenues := []appraisal.Revenue{{Amount: 5}, {Amount: 100}}
	earnings := appraisal.PredictEarnings(fit, [3]valuation.Design{constant, constant, constant}, []int{1}, revenues)
	numtest.Near(t, "the row that is predicted", earnings[1].CashFlow, 27, 1e-12)
	numtest.Near(t, "the other row", earnings[0].CashFlow, 0, 0)
}

// With ten moments, a minimum is another only if it is more than a tenth higher.
func TestOnlyClearlyHigherMinimaCountAsOthers(t *testing.T) {
	fit := &valuation.CashFlowFit{
		Moments: make([]valuation.Moment, 10),
		Searches: []valuation.Search{
			{Objective: 150, Converged: true},
			{Objective: 100, Converged: true},
			{Objective: 109, Converged: true},
			{Objective: 900},
		},
		Best: 1,
	}
	if got := appraisal.OtherMinima(fit); !slices.Equal(got, []float64{1.5}) {
		t.Errorf("got %v", got)
	}
}
