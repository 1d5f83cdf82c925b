package platform_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	platformv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/platform/v1"
)

func elasticities(t *testing.T, table string, sets ...string) *platformv1.ComputeElasticitiesResponse {
	t.Helper()
	return call[*platformv1.ComputeElasticitiesResponse](t, load(t, "magazines-elasticities", table, sets...))
}

func TestLogitElasticitiesHaveTheirClosedForms(t *testing.T) {
	r := elasticities(t, fourFirms, "columns=", "pairs=", "sides={logit: {price_coefficient: -0.5}}")
	products := r.GetProducts()
	if len(r.GetPairs()) != 25 {
		t.Fatalf("%d pairs", len(r.GetPairs()))
	}
	for at, pair := range r.GetPairs() {
		moved, other := products[at/5], products[at%5]
		if pair.GetPriceProduct() != moved.GetProduct() || pair.GetQuantityProduct() != other.GetProduct() {
			t.Fatalf("pair %d is %v", at, pair)
		}
		if moved == other {
			near(t, "own", moved.GetElasticity(), -0.5*moved.GetPrice()*(1-moved.GetShare()), 1e-12)
			near(t, "outside", moved.GetOutsideDiversion(), 0.35/(1-moved.GetShare()), 1e-12)
			continue
		}
		near(t, "cross", pair.GetElasticity(), 0.5*moved.GetPrice()*moved.GetShare(), 1e-12)
		near(t, "diversion", pair.GetDiversion(), other.GetShare()/(1-moved.GetShare()), 1e-12)
		near(t, "direct", pair.GetDirectDiversion(), pair.GetDiversion(), 0)
	}
	near(t, "the Lerner rule", products[2].GetMargin(), -1/products[2].GetElasticity(), 1e-12)
}

// One platform on two logit sides has feedback L = α₀·α₁·s₀(1−s₀)·s₁(1−s₁), which multiplies every
// direct effect by 1/(1−L).
func TestTheFeedbackLoopOfOnePlatformHasItsClosedForm(t *testing.T) {
	r := elasticities(t, "product,firm,a_price,a_share,b_price,b_share\nx,X,3,0.4,2,0.25\n", "columns=", "pairs=",
		"sides=[{name: a, market_size: 10, logit: {price_coefficient: -1, network_coefficient: 2}},"+
			"{name: b, market_size: 5, logit: {price_coefficient: -2, network_coefficient: 3}}]")
	loop, a := 2*3*0.24*0.1875, r.GetProducts()[0]
	near(t, "radius", r.GetMarkets()[0].GetSpectralRadius(), loop, 1e-12)
	near(t, "direct", a.GetDirectElasticity(), -3*0.6, 1e-12)
	near(t, "full", a.GetElasticity(), -3*0.6/(1-loop), 1e-12)
	near(t, "direct cross-side", a.GetDirectCrossSideElasticity(), 3*0.75*-0.24*3, 1e-12)
	near(t, "cross-side", a.GetCrossSideElasticity(), 3*0.75*-0.24*3/(1-loop), 1e-12)
	// Armstrong's markup: the one-sided one, less what a member is worth to the other side.
	near(t, "markup", a.GetMarkup(), 1/0.6-3.0/2*5*0.25/10, 1e-12)
	near(t, "cross-side diversion", r.GetPairs()[1].GetDiversion(), -3*0.1875*5/10, 1e-12)
}

func TestPairsCanBeNarrowedOrLeftOut(t *testing.T) {
	for filter, want := range map[string]int{"": 900, "{firms: WAZ, products: BMK1}": 300, "{omit: true}": 0} {
		if got := len(elasticities(t, "", "pairs="+filter).GetPairs()); got != want {
			t.Errorf("pairs %s: %d rows, want %d", filter, got, want)
		}
	}
}

func allocations(t *testing.T, table string, sets ...string) *platformv1.ListAllocationsResponse {
	t.Helper()
	return call[*platformv1.ListAllocationsResponse](t, load(t, "tipping", table, sets...))
}

func TestATippingMarketHasThreeAllocations(t *testing.T) {
	r := allocations(t, "")
	if m := r.GetMarkets()[0]; m.GetAllocations() != 3 || m.GetIncomplete() || m.GetAlwaysUnique() || m.GetGaleNikaido() {
		t.Fatalf("%v", m)
	}
	requireWarnings(t, r, "SEVERAL_ALLOCATIONS")
	for k, a := range r.GetAllocations() {
		// Amber has the higher margin, so the industry earns most when it leads. The even split is unstable.
		amber, birch := r.GetProducts()[4*k].GetShare(), r.GetProducts()[4*k+1].GetShare()
		if a.GetSelected() != (amber > birch+0.5) || a.GetStable() != (math.Abs(amber-birch) > 0.5) {
			t.Errorf("%v at shares %g and %g", a, amber, birch)
		}
		near(t, "Amber's odds", amber/(1-amber-birch), math.Exp(1+3*r.GetProducts()[4*k+2].GetShare()), 1e-7)
	}

	weak := allocations(t, "", "sides[0].logit.network_coefficient=1", "sides[1].logit.network_coefficient=1").GetMarkets()[0]
	if weak.GetAllocations() != 1 || !weak.GetAlwaysUnique() || !weak.GetGaleNikaido() {
		t.Errorf("%v", weak)
	}
	if dear := allocations(t, "", "fixed_prices={side: riders, products: Amber, price: 6}"); dear.GetMarkets()[0].GetAllocations() != 1 {
		t.Errorf("%v", dear.GetMarkets())
	}
}

// tipped is an observed market at the third allocation of the tipping example.
func tipped(t *testing.T) string {
	p := allocations(t, "").GetProducts()[8:]
	return fmt.Sprintf("product,firm,riders_price,riders_share,drivers_price,drivers_share\nAmber,A,1.2,%v,1,%v\nBirch,B,1,%v,1,%v\n",
		p[0].GetShare(), p[2].GetShare(), p[1].GetShare(), p[3].GetShare())
}

func TestObservedSharesGiveTheSameAllocations(t *testing.T) {
	r := allocations(t, tipped(t))
	observed := 0
	for k, a := range r.GetAllocations() {
		if a.GetObserved() {
			observed++
			near(t, "Birch's share", r.GetProducts()[4*k+1].GetShare(), allocations(t, "").GetProducts()[9].GetShare(), 1e-9)
		}
	}
	if len(r.GetAllocations()) != 3 || observed != 1 {
		t.Errorf("%v", r.GetAllocations())
	}
}

func TestTheSelectionRuleKeepsTheMagazineResult(t *testing.T) {
	r := simulate(t, "magazines", "", "selection_rule=industry_profit")
	requireSamePrices(t, r, simulate(t, "magazines", ""))
	if m := r.GetMarkets()[0]; m.GetAllocations() < 3 || m.GetAllocationsAfter() < 3 || warns(r, "SELECTION_MOVED") || warns(r, "OBSERVED_NOT_SELECTED") {
		t.Errorf("%v %v", m, r.GetWarnings())
	}
}

func TestTheSelectionRuleMovesToTheMoreProfitableAllocation(t *testing.T) {
	// With all prices held and equal costs, only the rule can change anything.
	lines := strings.Split(strings.TrimSpace(tipped(t)), "\n")
	table := lines[0] + ",riders_cost,drivers_cost\n" + strings.Join(lines[1:], ",0.5,0.5\n") + ",0.5,0.5\n"
	side := "{name: %s, market_size: %d, logit: {price_coefficient: -1, network_coefficient: 3}}"
	sets := []string{
		"columns=", "mergers=", "compare_one_sided=false", fmt.Sprintf("sides=["+side+", "+side+"]", "riders", 10000, "drivers", 1000),
		"fixed_prices=[{side: riders, already_fixed: true}, {side: drivers, already_fixed: true}]",
	}
	stays := simulate(t, "magazines", table, sets...)
	near(t, "Amber's change without the rule", stays.GetProducts()[0].GetQuantityChange(), 0, 0)

	r := simulate(t, "magazines", table, append(sets, "selection_rule=industry_profit")...)
	near(t, "Amber's share", r.GetProducts()[0].GetShareAfter(), allocations(t, "").GetProducts()[0].GetShare(), 1e-8)
	requireWarnings(t, r, "SELECTION_MOVED", "OBSERVED_NOT_SELECTED", "DISCONNECTED")
	if m := r.GetMarkets()[0]; !m.GetConverged() || m.GetConnected() || len(r.GetOtherRoots()) != 1 || !r.GetOtherRoots()[0].GetConnected() {
		t.Errorf("%v %v", m, r.GetOtherRoots())
	}
}

func TestCostsAreRecoveredFromASolvedEquilibrium(t *testing.T) {
	solved := call[*platformv1.SolveEquilibriumResponse](t, load(t, "five-platforms", ""))
	rows := solved.GetProducts()
	table := "product,firm,viewers_price,viewers_quantity,advertisers_price,advertisers_quantity\n"
	for j, f := range solved.GetFirms() {
		if !f.GetIsMaximum() {
			t.Errorf("%v", f)
		}
		table += fmt.Sprintf("%s,%[1]s,%v,%v,%v,%v\n", f.GetFirm(), rows[j].GetPrice(), rows[j].GetQuantity(), rows[5+j].GetPrice(), rows[5+j].GetQuantity())
	}
	s := load(t, "magazines-elasticities", table, "columns=", "pairs=")
	s.Request.(*platformv1.ComputeElasticitiesRequest).Sides = load(t, "five-platforms", "").Request.(*platformv1.SolveEquilibriumRequest).GetSides()
	for i, p := range call[*platformv1.ComputeElasticitiesResponse](t, s).GetProducts() {
		near(t, "cost", p.GetCost(), rows[i].GetCost(), 1e-8)
		near(t, "quality", p.GetQuality(), []float64{0.33, 0.67, 1, 1.33, 1.67}[i%5], 1e-8)
		near(t, "elasticity", p.GetElasticity(), rows[i].GetElasticity(), 1e-8)
	}
}
