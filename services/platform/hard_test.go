package platform_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	platformv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/platform/v1"
	"github.com/mergerlab/mergerlab/services/platform/demand"
	"github.com/mergerlab/mergerlab/services/platform/internal/oracle"
)

// The markets in this file are synthetic.

func TestADominantFirmInTightNestsIsSolved(t *testing.T) {
	// The plain markup iteration cycles here. The prices are from an independent damped iteration.
	const table = "product,firm,nest,price,share\na1,A,1,20,0.004\nb1,B,1,20,0.004\nc1,C,1,20,0.02\na0,A,0,20,0.0001\nb0,B,0,20,0.9\n"
	r := logitDeal(t, table, "sides[0].logit={price_coefficient: -1, nesting_parameter: 0.99}", "mergers={firms: [A, B]}")
	for j, want := range []float64{20.10347, 20.00899, 20.01182, 29.11119, 20.10826} {
		near(t, "price", r.GetProducts()[j].GetPriceAfter(), want, 1e-5)
	}
	if m := r.GetMarkets()[0]; !m.GetConverged() || !m.GetConnected() {
		t.Errorf("%v", m)
	}
}

// twoPeaks is a draw from the paper's appendix I. R can be a local maximum as a small, dear platform,
// but earns ten times as much by paying viewers to join.
const twoPeaks = `product,viewers_quality,viewers_cost,advertisers_quality,advertisers_cost
P,0.3235,0.1697,0.0548,0.0373
Q,0.1517,0.5703,1.0148,0.1742
R,0.4099,0.7523,1.2407,0.7982
S,1.3143,0.8271,1.6262,0.8510
T,1.7772,0.8404,1.7624,0.9976
`

func TestSolveEquilibriumPrefersTheRootThatSurvivesLargeDeviations(t *testing.T) {
	r := call[*platformv1.SolveEquilibriumResponse](t, load(t, "five-platforms", twoPeaks))
	industry := 0.0
	for _, f := range r.GetFirms() {
		industry += f.GetProfit()
	}
	if other := r.GetOtherRoots()[0]; !other.GetIsMaximum() || other.GetProfit() <= industry || warns(r, "PROFITABLE_DEVIATION") {
		t.Fatalf("the other root %v should be a local maximum with a higher profit than %g", other, industry)
	}

	// No point on a grid of R's prices beats the answer.
	model := demand.Model{
		Sides: []demand.Side{
			{Size: 10, Logit: &demand.Logit{PriceCoefficient: -2, NetworkCoefficient: 1}},
			{Size: 1, Multihoming: &demand.Multihoming{Mu: 1, Sigma: 1}},
		},
		Quality: []float64{0.3235, 0.1517, 0.4099, 1.3143, 1.7772, 0.0548, 1.0148, 1.2407, 1.6262, 1.7624},
	}
	var price, share []float64
	for _, p := range r.GetProducts() {
		price, share = append(price, p.GetPrice()), append(share, p.GetShare())
	}
	best := math.Inf(-1)
	for price[2] = -1.5; price[2] < 2; price[2] += 0.15 {
		for price[7] = 0.1; price[7] < 30; price[7] *= 1.25 {
			q := oracle.Quantities(model, price, share)
			best = max(best, (price[2]-0.7523)*q[2]+(price[7]-0.7982)*q[7])
		}
	}
	if got := r.GetFirms()[2].GetProfit(); best > got || best < 0.8*got {
		t.Errorf("R earns %g, and at most %g on the grid", got, best)
	}
}

func TestAMergerThatEndsAMaximumJumpsToAnother(t *testing.T) {
	// When T buys P, the equilibrium folds and P shrinks to almost nothing.
	s := load(t, "five-platforms", twoPeaks)
	rows := call[*platformv1.SolveEquilibriumResponse](t, s).GetProducts()
	table := "product,firm,viewers_price,viewers_share,advertisers_price,advertisers_share\n"
	for j, p := range rows[:5] {
		table += fmt.Sprintf("%s,%[1]s,%v,%v,%v,%v\n", p.GetProduct(), p.GetPrice(), p.GetShare(), rows[5+j].GetPrice(), rows[5+j].GetShare())
	}
	deal := load(t, "magazines", table, "columns=", "mergers={firms: [P, T]}")
	deal.Request.(*platformv1.SimulateMergerRequest).Sides = s.Request.(*platformv1.SolveEquilibriumRequest).GetSides()
	r := call[*platformv1.SimulateMergerResponse](t, deal)
	if m := r.GetMarkets()[0]; !m.GetConverged() || m.GetConnected() || m.GetPathReached() >= 1 || warns(r, "NOT_A_MAXIMUM_AFTER") {
		t.Fatalf("%v %v", m, r.GetWarnings())
	}
	requireWarnings(t, r, "DISCONNECTED")

	// Solving the merged market from its primitives gives the same prices.
	merged := strings.NewReplacer("product,", "firm,product,", "\nP,", "\nT,P,", "\nQ,", "\nQ,Q,", "\nR,", "\nR,R,", "\nS,", "\nS,S,", "\nT,", "\nT,T,").Replace(twoPeaks)
	for i, p := range call[*platformv1.SolveEquilibriumResponse](t, load(t, "five-platforms", merged)).GetProducts() {
		near(t, p.GetProduct(), r.GetProducts()[i].GetPriceAfter(), p.GetPrice(), 1e-6)
	}
}
