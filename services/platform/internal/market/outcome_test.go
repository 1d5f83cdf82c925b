package market

import (
	"math"
	"slices"
	"testing"

	"github.com/mergerlab/mergerlab/services/platform/internal/stacked"
)

// table holds ∂q_k/∂pᵢ in row k and column i.
type table [][]float64

func (s table) At(k, i int) float64 { return s[k][i] }

func TestResponsesFollowTheirDefinitions(t *testing.T) {
	r := Responses{
		Sales:  Sales{Price: []float64{2, 4}, Quantity: []float64{8, 16}},
		Slopes: table{{-8, 1}, {2, -2}},
	}
	got := append([]float64{r.Elasticity(0, 0), r.Elasticity(0, 1), r.Diversion(1, 0)}, r.OutsideDiversions()...)
	if want := []float64{-2, 0.5, 0.25, 0.75, 0.5}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

// Of the sales, firm 0 has a half, firm 1 a quarter, and firm 2 a quarter.
func TestAFringeCountsOnlyInTheTotalOfTheHHI(t *testing.T) {
	o := Outcome{Sales: Sales{Share: []float64{0.125, 0.125, 0.125, 0.125}}, Ownership: Ownership{Firm: []int{0, 0, 1, 2}}}
	all := o.HHI(0, func(int) bool { return false })
	withFringe := o.HHI(0, func(firm int) bool { return firm == 2 })
	if all != 3750 || withFringe != 3125 || o.Ownership.Firm[3] != 2 {
		t.Error(all, withFringe, o.Ownership)
	}
}

func TestAnOutcomeNumbersOnlyTheProductsOnSale(t *testing.T) {
	o := Outcome{Products: []int{0, 2}}
	o.Price = stacked.KeepProducts([]float64{1, 2, 3, 10, 20, 30}, 3, o.Products)
	if i, onSale := o.Find(1, 2); !onSale || o.Price[i] != 30 {
		t.Error(i, onSale, o.Price)
	}
	if _, onSale := o.Find(0, 1); onSale {
		t.Error("the withdrawn product is on sale")
	}
}

func TestAFixedPriceIsReportedAsGivenOnlyOnceItIsReached(t *testing.T) {
	o := Outcome{Sales: Sales{Price: []float64{1.1}}, Fixed: map[int]float64{0: 1}}
	unreached := o.PriceToReport(0)
	o.Converged = true
	if unreached != 1.1 || o.PriceToReport(0) != 1 {
		t.Error(unreached, o.PriceToReport(0))
	}
}

func TestAnIncompleteOutcomeIsRefused(t *testing.T) {
	one := []float64{1}
	o := Outcome{Sales: Sales{Price: one, Quantity: one, Share: one}, Cost: one, Surplus: one, Ownership: Ownership{Firm: []int{0}}}
	withoutProducts := o.Check(1)
	o.Products = stacked.AllProducts(1)
	if withoutProducts == nil || o.Check(1) != nil || o.Check(2) == nil {
		t.Error(withoutProducts, o.Check(1), o.Check(2))
	}
}

func TestFiguresThatCannotBeReportedAreRefused(t *testing.T) {
	for price, refused := range map[float64]bool{1e100: false, 1e200: true, math.NaN(): true} {
		if err := CheckFinite(Sales{Price: []float64{price}, Quantity: []float64{1e100}}, []float64{0}); (err != nil) != refused {
			t.Error(price, err)
		}
	}
}
