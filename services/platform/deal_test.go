package platform_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/mergerlab/mergerlab/internal/calltest"
	platformv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/platform/v1"
)

// fourFirms is synthetic. With the overrides of logitDeal it is plain logit with β = −0.5.
const fourFirms = `product,firm,price,share
a1,A,10,0.15
a2,A,8,0.10
b,B,9,0.20
c,C,7,0.12
d,D,11,0.08
`

func logitDeal(t *testing.T, table string, sets ...string) *platformv1.SimulateMergerResponse {
	t.Helper()
	return simulate(t, "coffee", table, append([]string{"sides[0].logit={price_coefficient: -0.5}", "mergers=", "efficiencies="}, sets...)...)
}

// requireLogitPricing checks the closed form of logit pricing: the shares follow from the change
// in prices, and every free price has the markup (1 + Σ κ·share·markup) in units of 1/|β|.
func requireLogitPricing(t *testing.T, r *platformv1.SimulateMergerResponse, weight map[[2]string]float64, fixed ...string) {
	t.Helper()
	outside, odds := 1.0, 0.0
	for _, p := range r.GetProducts() {
		if outside -= p.GetShare(); !p.GetWithdrawn() {
			odds += p.GetShare() * math.Exp(-0.5*(p.GetPriceAfter()-p.GetPrice()))
		}
	}
	for _, p := range r.GetProducts() {
		if p.GetWithdrawn() {
			continue
		}
		near(t, p.GetProduct()+" share", p.GetShareAfter(), p.GetShare()*math.Exp(-0.5*(p.GetPriceAfter()-p.GetPrice()))/(outside+odds), 1e-12)
		markup := 2.0
		for _, other := range r.GetProducts() {
			kappa := weight[[2]string{p.GetFirmAfter(), other.GetFirmAfter()}]
			if other.GetFirmAfter() == p.GetFirmAfter() {
				kappa = 1
			}
			markup += kappa * other.GetShareAfter() * (other.GetPriceAfter() - other.GetCostAfter())
		}
		if !strings.Contains(strings.Join(fixed, " "), p.GetProduct()) {
			near(t, p.GetProduct()+" markup", p.GetPriceAfter()-p.GetCostAfter(), markup, 1e-8)
		}
	}
}

func owners(r *platformv1.SimulateMergerResponse) string {
	var firms []string
	for _, p := range r.GetProducts() {
		firms = append(firms, p.GetFirmAfter())
	}
	return strings.Join(firms, " ")
}

func TestSeveralMergersAtOnce(t *testing.T) {
	r := logitDeal(t, fourFirms, "mergers=[{firms: [A, C]}, {firms: [D, B]}]")
	if got := owners(r); got != "A+C A+C D+B A+C D+B" {
		t.Errorf("owners %s", got)
	}
	requireLogitPricing(t, r, nil)
	w, products := r.GetWelfare()[0], r.GetProducts()
	first := products[0].GetShareAfter() + products[1].GetShareAfter() + products[3].GetShareAfter()
	second := products[2].GetShareAfter() + products[4].GetShareAfter()
	near(t, "HHI", w.GetHhi(), (25*25+20*20+12*12+8*8)/(0.65*0.65), 1e-9)
	near(t, "HHI after", r.GetMarkets()[0].GetHhiAfter(), 1e4*(first*first+second*second)/((first+second)*(first+second)), 1e-9)
	near(t, "surplus", w.GetSurplus(), -2*math.Log(0.35), 1e-12)
	near(t, "surplus after", w.GetSurplusAfter(), -2*math.Log(1-first-second), 1e-12)
	near(t, "A's profit", r.GetFirms()[0].GetProfit(), 0.25*2/0.75, 1e-12)
}

func TestNoDealChangesNothing(t *testing.T) {
	for _, r := range []*platformv1.SimulateMergerResponse{logitDeal(t, fourFirms), simulate(t, "magazines", "", "mergers=")} {
		requireWarnings(t, r, "NO_CHANGE")
		for _, p := range r.GetProducts() {
			if p.GetPriceAfter() != p.GetPrice() || p.GetQuantityAfter() != p.GetQuantity() {
				t.Errorf("%v", p)
			}
		}
	}
}

func TestDivestitures(t *testing.T) {
	r := logitDeal(t, fourFirms, "mergers={firms: [A, B]}", "divestitures=[{products: a1, entrant: New}, {products: a2, buyer: D}]")
	if got := owners(r); got != "New D A+B C D" {
		t.Errorf("owners %s", got)
	}
	requireLogitPricing(t, r, nil)
	seller, entrant := r.GetFirms()[0], r.GetFirms()[4]
	if seller.GetProfitAfter() != 0 || entrant.GetFirm() != "New" || entrant.IsMaximumBefore != nil || !entrant.GetIsMaximumAfter() {
		t.Errorf("%v", r.GetFirms())
	}
	near(t, "the entrant's profit", entrant.GetProfitAfter(), r.GetProducts()[0].GetProfitAfter(), 0)

	// Selling all that was bought undoes a merger.
	undone := simulate(t, "magazines", "", "divestitures={products: [WAZ1, WAZ2, WAZ3, WAZ4], entrant: New}")
	requireSamePrices(t, undone, simulate(t, "magazines", "", "mergers="))
}

func TestEfficiencies(t *testing.T) {
	r := logitDeal(t, fourFirms, "mergers={firms: [A, B]}", "efficiencies=[{cost_change: -0.1}, {firms: C, products: b, cost_delta: -0.5}]")
	requireLogitPricing(t, r, nil)
	for i, want := range [][2]float64{{0.9, 0}, {0.9, 0}, {0.9, -0.5}, {1, -0.5}, {1, 0}} {
		p := r.GetProducts()[i]
		near(t, p.GetProduct(), p.GetCostAfter(), want[0]*p.GetCost()+want[1], 1e-12)
	}

	// Werden's compensating saving leaves prices where they were: it lifts each markup to the one
	// that the merged firm wants at the old shares.
	saving := func(firm string, share float64) string {
		return fmt.Sprintf("{firms: %s, cost_delta: %v}", firm, 2/(1-share)-2/(1-0.45))
	}
	even := logitDeal(t, fourFirms, "mergers={firms: [A, B]}", "efficiencies=["+saving("A", 0.25)+", "+saving("B", 0.2)+"]")
	requireSamePrices(t, even, logitDeal(t, fourFirms))

	two := simulate(t, "magazines", "", "efficiencies={side: readers, products: BMK6, cost_change: -0.1}").GetProducts()
	near(t, "a negative cost", two[5].GetCostAfter(), 1.1*two[5].GetCost(), 1e-12)
	near(t, "the other side", two[magazines+5].GetCostAfter(), two[magazines+5].GetCost(), 0)
}

func TestPartialOwnership(t *testing.T) {
	r := logitDeal(t, fourFirms, "stake_changes={holder: A, target: B, profit_share: 0.3}")
	requireLogitPricing(t, r, map[[2]string]float64{{"A", "B"}: 0.3})

	common := logitDeal(t, fourFirms, "stake_changes=[{holder: Fund, target: A, profit_share: 0.5, control_share: 0.5}, {holder: Fund, target: C, profit_share: 0.5, control_share: 0.5}]")
	requireLogitPricing(t, common, map[[2]string]float64{{"A", "C"}: 0.5, {"C", "A"}: 0.5})

	// A stake that is already held shapes the costs, passes to the merged firm, and can be sold.
	held := "stakes={holder: A, target: B, profit_share: 0.3}"
	requireLogitPricing(t, logitDeal(t, fourFirms, held), map[[2]string]float64{{"A", "B"}: 0.3})
	requireLogitPricing(t, logitDeal(t, fourFirms, held, "mergers={firms: [C, A]}"), map[[2]string]float64{{"C+A", "B"}: 0.3})
	requireLogitPricing(t, logitDeal(t, fourFirms, held, "mergers={firms: [A, B]}"), nil)
	requireLogitPricing(t, logitDeal(t, fourFirms, held, "stake_changes={holder: A, target: B}"), nil)
	requireLogitPricing(t, logitDeal(t, fourFirms, held, "mergers={firms: [B, C]}", "stake_changes={holder: A, target: C, profit_share: 0.2}"),
		map[[2]string]float64{{"A", "B+C"}: 0.2})

	whole := simulate(t, "magazines", "", "mergers=", "stake_changes={holder: BMK, target: WAZ, profit_share: 1, control_share: 1}")
	requireSamePrices(t, whole, simulate(t, "magazines", ""))
}

func TestWithdrawnProducts(t *testing.T) {
	r := logitDeal(t, fourFirms, "mergers={firms: [A, B]}", "withdrawn_products=[a2, d]")
	requireLogitPricing(t, r, nil)
	if p := r.GetProducts()[1]; p.PriceAfter != nil || p.GetQuantityChange() != -1 || r.GetFirms()[3].IsMaximumAfter != nil {
		t.Errorf("%v\n%v", p, r.GetFirms())
	}

	none := logitDeal(t, fourFirms, "withdrawn_products=[a1, a2, b, c, d]")
	if w := none.GetWelfare()[0]; w.GetSurplusChange() != -1 || w.HhiAfter != nil || !none.GetMarkets()[0].GetConverged() {
		t.Errorf("%v", w)
	}
}

func TestFixedPrices(t *testing.T) {
	r := logitDeal(t, fourFirms, "mergers={firms: [A, B]}", "fixed_prices=[{firms: A}, {products: a2, price: 7.5}]")
	requireLogitPricing(t, r, nil, "a1", "a2")
	near(t, "a held price", r.GetProducts()[0].GetPriceAfter(), 10, 0)
	near(t, "a set price", r.GetProducts()[1].GetPriceAfter(), 7.5, 0)
}

func TestFreeMagazines(t *testing.T) {
	// Readers never paid: the table has a price of 0 and must supply their cost.
	lines := strings.Split(strings.TrimSpace(calltest.Example(t, "magazines.csv")), "\n")
	table := lines[0] + ",free,printing\n" + strings.Join(lines[1:], ",0,5\n") + ",0,5\n"
	always := simulate(t, "magazines", table, "sides[0].columns.price=free", "sides[0].columns.cost=printing", "fixed_prices={side: readers, already_fixed: true}")
	madeFree := simulate(t, "magazines", "", "fixed_prices={side: readers, price: 0}")
	for _, r := range []*platformv1.SimulateMergerResponse{always, madeFree} {
		if !r.GetMarkets()[0].GetConverged() || warns(r, "COSTS_DO_NOT_FIT") || warns(r, "NEGATIVE_PRICE") {
			t.Errorf("%v %v", r.GetMarkets(), r.GetWarnings())
		}
		for _, p := range r.GetProducts()[:magazines] {
			if p.PriceAfter == nil || p.GetPriceAfter() != 0 || (p.PriceChange == nil) != (r == always) {
				t.Errorf("%v", p)
			}
		}
	}
	markups := elasticities(t, table, "sides[0].columns.price=free", "sides[0].columns.cost=printing", "fixed_prices={side: readers, already_fixed: true}")
	near(t, "an advertising cost", markups.GetProducts()[magazines].GetCost(), always.GetProducts()[magazines].GetCost(), 0)
	if warns(markups, "COSTS_DO_NOT_FIT") {
		t.Errorf("%v", markups.GetWarnings())
	}
	// Advertising prices are then the only way to steer readers between the merged monthlies.
	if change := always.GetProducts()[2*magazines-1].GetPriceChange(); math.Abs(change) < 0.01 {
		t.Errorf("WAZ4's advertising price changes by %g", change)
	}
}

func TestAPriceHeldInTheBaselineLeavesTheMergersEffectAlone(t *testing.T) {
	free := "fixed_prices={side: readers, price: 0}"
	unmerged, merged := simulate(t, "magazines", "", free, "mergers="), simulate(t, "magazines", "", free)
	r := simulate(t, "magazines", "", free, "fixed_prices[0].in_baseline=true", "baseline=equilibrium")
	same := func(got, want float64) { near(t, "price", got, want, 1e-7*want) }
	for i, p := range r.GetProducts() {
		same(p.GetPrice(), unmerged.GetProducts()[i].GetPriceAfter())
		same(p.GetPriceAfter(), merged.GetProducts()[i].GetPriceAfter())
	}
	if !r.GetMarkets()[0].GetConverged() || warns(r, "NEGATIVE_PRICE") || r.GetProducts()[0].OneSidedPriceChange != nil {
		t.Errorf("%v %v %v", r.GetMarkets(), r.GetWarnings(), r.GetProducts()[0])
	}
}

func TestAFreezeHoldsEachModelsOwnBaselinePrice(t *testing.T) {
	p := simulate(t, "magazines", "", "baseline=equilibrium", "solver.starts=1",
		"fixed_prices=[{side: readers, products: BMK6, price: 3, in_baseline: true}, {side: readers, products: WAZ4}]").GetProducts()[14]
	if p.OneSidedPriceChange == nil || p.GetPrice() == 2.85 {
		t.Fatalf("%v", p)
	}
	near(t, "two-sided", p.GetPriceChange(), 0, 1e-12)
	near(t, "one-sided", p.GetOneSidedPriceChange(), 0, 1e-12)
}

func TestSuppliedCosts(t *testing.T) {
	merge := "mergers={firms: [A, B]}"
	recovered := logitDeal(t, fourFirms, merge)
	withCosts := func(cost func(i int, recovered float64) string) string {
		lines := strings.Split(strings.TrimSpace(fourFirms), "\n")
		lines[0] += ",cost"
		for i, p := range recovered.GetProducts() {
			lines[i+1] += "," + cost(i, p.GetCost())
		}
		return strings.Join(lines, "\n")
	}
	some := logitDeal(t, withCosts(func(i int, c float64) string { return []string{fmt.Sprint(c), "", "NA"}[i%3] }), merge)
	requireSamePrices(t, some, recovered)
	if len(some.GetWarnings()) > 0 {
		t.Errorf("%v", some.GetWarnings())
	}

	misfit := withCosts(func(int, float64) string { return "5" })
	observed := logitDeal(t, misfit, merge)
	requireLogitPricing(t, observed, nil)
	requireWarnings(t, observed, "COSTS_DO_NOT_FIT")
	solved, unchanged := logitDeal(t, misfit, merge, "baseline=equilibrium"), logitDeal(t, misfit)
	requireSamePrices(t, solved, observed)
	for i, p := range solved.GetProducts() {
		near(t, "the baseline price", p.GetPrice(), unchanged.GetProducts()[i].GetPriceAfter(), 1e-9)
		near(t, "the cost", p.GetCost(), 5, 0)
	}
}

func TestTheOneSidedComparisonIsTheOneSidedSimulation(t *testing.T) {
	both := simulate(t, "magazines", "")
	alone := simulate(t, "magazines", "", "compare_one_sided=false", `sides={name: readers, market_size: 4e7,
  columns: {price: reader_price, quantity: readers, nest: issues}, logit: {price_coefficient: -0.14, nesting_parameter: 0.292}}`)
	for j, p := range alone.GetProducts() {
		near(t, "cost", both.GetProducts()[j].GetOneSidedCost(), p.GetCost(), 1e-12)
		near(t, "price", both.GetProducts()[j].GetOneSidedPriceChange(), p.GetPriceChange(), 1e-12)
		near(t, "quantity", both.GetProducts()[j].GetOneSidedQuantityChange(), p.GetQuantityChange(), 1e-12)
	}
	near(t, "surplus", both.GetWelfare()[0].GetOneSidedSurplusChange(), alone.GetWelfare()[0].GetSurplusChange(), 1e-12)
	if both.GetProducts()[magazines].OneSidedCost != nil {
		t.Error("a multi-homing side has no one-sided model")
	}
}

func TestTheOrderOfSidesAndUnitsOfMoneyDoNotMatter(t *testing.T) {
	want := simulate(t, "magazines", "")
	s := load(t, "magazines", "")
	sides := s.Request.(*platformv1.SimulateMergerRequest).GetSides()
	sides[0], sides[1] = sides[1], sides[0]
	swapped := call[*platformv1.SimulateMergerResponse](t, s).GetProducts()

	table := "magazine,publisher,issues,reader_price,readers,advertiser_price,advertisers\n"
	for j, line := range strings.Split(calltest.Example(t, "magazines.csv"), "\n")[1 : magazines+1] {
		reader, advertiser := want.GetProducts()[j], want.GetProducts()[magazines+j]
		table += fmt.Sprintf("%s,%v,%v,%v,%v\n", strings.Join(strings.Split(line, ",")[:3], ","),
			1e6*reader.GetPrice(), reader.GetQuantity(), 1e6*advertiser.GetPrice(), advertiser.GetQuantity())
	}
	scaled := simulate(t, "magazines", table, "sides[0].logit.price_coefficient=-0.14e-6").GetProducts()
	for i, p := range want.GetProducts() {
		near(t, "swapped", swapped[(i+magazines)%(2*magazines)].GetPriceChange(), p.GetPriceChange(), 1e-8)
		near(t, "scaled", scaled[i].GetPriceChange(), p.GetPriceChange(), 1e-8)
	}
}

func TestEntriesThatOverlapApplyOnceEachAndInOrder(t *testing.T) {
	r := simulate(t, "coffee", "",
		"efficiencies=[{firms: Alba, products: Alba pods, cost_delta: -0.25}, {products: Alba pods, cost_delta: -0.5}, {cost_delta: -1}]",
		"fixed_prices=[{products: Alba pods, price: 11}, {firms: Alba, price: 10}, {products: Alba beans, price: 9}]")
	for k, want := range []struct{ saving, price float64 }{{1.25, 9}, {1.75, 10}} { // Alba's beans and pods.
		p := r.GetProducts()[k]
		near(t, "the saving on "+p.GetProduct(), p.GetCost()-p.GetCostAfter(), want.saving, 1e-12)
		near(t, "the price of "+p.GetProduct(), p.GetPriceAfter(), want.price, 0)
	}
}
