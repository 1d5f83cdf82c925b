package platform_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/mergerlab/mergerlab/internal/scenario"
	platformv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/platform/v1"
)

// brands has revenues of 7,000, which are 70% of the budget in cesDeal.
const brands = `product,firm,price,quantity
a1,A,5,300
a2,A,7.5,133.3333333333
b1,B,4,500
c1,C,6,300
d1,D,3,233.3333333333`

// brandsSigma gives firm A, with a quarter of the budget, the margin 1/(σ − (σ − 1)/4) = 0.35.
const brandsSigma = (1/0.35 - 0.25) / 0.75

func cesSide(sigma float64) string {
	return fmt.Sprintf("sides=[{market_size: 10000, ces: {substitution_elasticity: %v}}]", sigma)
}

func cesDeal(t testing.TB, table string, sets ...string) *scenario.Scenario {
	return load(t, "coffee-ces", table, append([]string{cesSide(brandsSigma), "mergers={firms: [A, B]}"}, sets...)...)
}

// The expected values come from an independent solver of the same equations.
func TestACESMergerMatchesAnIndependentSolver(t *testing.T) {
	r := call[*platformv1.SimulateMergerResponse](t, cesDeal(t, brands))
	costs := []float64{3.25, 4.875, 2.658146965, 4.020113136, 2.091695502}
	prices := []float64{5.42441338, 8.136620069, 4.436580911, 6.038375869, 3.006735745}
	for j, p := range r.GetProducts() {
		near(t, p.GetProduct()+"'s cost", p.GetCost(), costs[j], 1e-8)
		near(t, p.GetProduct()+"'s price", p.GetPriceAfter(), prices[j], 1e-8)
	}
	near(t, "the harm", r.GetTotals()[0].GetSurplus()-r.GetTotals()[0].GetSurplusAfter(), 399.2417619, 1e-6)
	near(t, "the HHI", r.GetWelfare()[0].GetHhi(), 1e4*(25*25+20*20+18*18+7*7)/(70*70), 1e-6)
	if m := r.GetMarkets()[0]; !m.GetConverged() || !m.GetConnected() || len(r.GetWarnings()) > 0 {
		t.Error(m, r.GetWarnings())
	}
}

// cesProfit returns a firm's profit after the deal if one price is scaled, from the definition of CES demand alone.
func cesProfit(rows []*platformv1.ProductEffect, sigma float64, firm string, moved int, factor float64) float64 {
	revenue, denominator := 0.0, 1.0
	for j, p := range rows {
		denominator -= p.GetShare()
		if p.GetWithdrawn() {
			continue
		}
		price := p.GetPriceAfter()
		if j == moved {
			price *= factor
		}
		weight := p.GetShare() * math.Pow(price/p.GetPrice(), 1-sigma)
		denominator += weight
		if p.GetFirmAfter() == firm {
			revenue += weight * (1 - p.GetCostAfter()/price)
		}
	}
	return 10000 * revenue / denominator
}

func TestNoFirmGainsByDeviatingAfterARandomCESDeal(t *testing.T) {
	for seed := range uint64(40) {
		random := rand.New(rand.NewPCG(seed, 0))
		sigma := 1 + math.Exp(6*random.Float64()-3)
		inside := 1 - math.Exp(-0.1-5*random.Float64())
		weights := make([]float64, 4+random.IntN(5))
		total := 0.0
		for j := range weights {
			weights[j] = math.Exp(2 * random.NormFloat64())
			total += weights[j]
		}
		table := "product,firm,price,share"
		for j, weight := range weights {
			table += fmt.Sprintf("\np%d,%c,%v,%v", j, 'A'+j%3, math.Exp(3*random.NormFloat64()), inside*weight/total)
		}
		deal := []string{
			"efficiencies={cost_change: -0.2}", "withdrawn_products=p3", "divestitures={products: p0, entrant: New}", "mergers={firms: [A, B, C]}",
		}[seed%4]

		r := call[*platformv1.SimulateMergerResponse](t, cesDeal(t, table, cesSide(sigma), deal))
		isSaddle := func(f *platformv1.FirmEffect) bool { return f.IsMaximumAfter != nil && !f.GetIsMaximumAfter() }
		if !r.GetMarkets()[0].GetConverged() || slices.ContainsFunc(r.GetFirms(), isSaddle) {
			t.Fatalf("seed %d, sigma %v: %v\n%s", seed, sigma, r.GetWarnings(), table)
		}
		for j, p := range r.GetProducts() {
			best := cesProfit(r.GetProducts(), sigma, p.GetFirmAfter(), j, 1)
			for _, factor := range []float64{0.2, 0.9, 0.999, 1.001, 1.1, 5} {
				if profit := cesProfit(r.GetProducts(), sigma, p.GetFirmAfter(), j, factor); !(profit <= best*(1+1e-12)) {
					t.Errorf("seed %d: %s earns %v at %v times its price, against %v", seed, p.GetProduct(), profit, factor, best)
				}
			}
		}
	}
}

func TestCESTakesStakesFreezesAndAFringe(t *testing.T) {
	deal := func(sets ...string) *platformv1.SimulateMergerResponse {
		return call[*platformv1.SimulateMergerResponse](t, cesDeal(t, brands, sets...))
	}
	requireSamePrices(t, deal("mergers=", "stake_changes={holder: A, target: B, profit_share: 1, control_share: 1}"), deal())

	held := deal("fixed_prices={products: b1}", "columns.fringe=D").GetProducts()
	near(t, "the frozen price", held[2].GetPriceAfter(), 4, 0)
	near(t, "the fringe's price", held[4].GetPriceAfter(), 3, 0)
	near(t, "the fringe's cost", held[4].GetCost(), 3*(1-1/brandsSigma), 1e-12)

	requireWarnings(t, deal("mergers="), "NO_CHANGE")
	near(t, "the surplus with nothing on sale", deal("withdrawn_products=[a1, a2, b1, c1, d1]").GetTotals()[0].GetSurplusChange(), -1, 0)
}

// With a cost of 0 or less, a CES firm always gains from a lower price, although its first-order condition tends to 0.
func TestACESDealWithNoEquilibriumSaysSo(t *testing.T) {
	for _, saving := range []string{"cost_delta: -9", "cost_change: -1"} {
		m := call[*platformv1.SimulateMergerResponse](t, cesDeal(t, brands, "efficiencies={firms: D, "+saving+"}")).GetMarkets()[0]
		if m.GetConverged() || !strings.Contains(m.GetFailure(), "has no best price") {
			t.Error(saving, m)
		}
	}
	requireWarnings(t, call[*platformv1.SimulateMergerResponse](t, cesDeal(t, brands, "solver.max_iterations=1")), "NOT_CONVERGED")
	requireWarnings(t, call[*platformv1.SimulateMergerResponse](t, cesDeal(t, brands, "solver.starts=5")), "NO_EFFECT")
}

func TestCESElasticitiesHaveTheirClosedForms(t *testing.T) {
	s := load(t, "magazines-elasticities", brands, "columns=", "pairs=", cesSide(4))
	r := call[*platformv1.ComputeElasticitiesResponse](t, s)
	a1, a1ToB1 := r.GetProducts()[0], r.GetPairs()[2]
	near(t, "the own elasticity", a1.GetElasticity(), -4+3*0.15, 1e-12)
	near(t, "the margin", a1.GetMargin(), 1/(4-3*0.25), 1e-12)
	near(t, "the cross elasticity", a1ToB1.GetElasticity(), 3*0.15, 1e-12)
	near(t, "the diversion", a1ToB1.GetDiversion(), 0.45*500/(3.55*300), 1e-12)
	near(t, "the outside diversion", a1.GetOutsideDiversion(), 1-0.45*(500+300+1100.0/3)/(3.55*300), 1e-9)
	if !r.GetMarkets()[0].GetIsMaximum() {
		t.Error(r.GetMarkets())
	}
}

func TestCESNamesWhatIsWrong(t *testing.T) {
	requireFault(t, cesDeal(t, brands, cesSide(1)), "sides[0].ces.substitution_elasticity", "1.001")
	requireFault(t, cesDeal(t, strings.Replace(brands, "A,5", "A,0", 1)), "products", "must be positive with CES demand")
	requireFault(t, cesDeal(t, brands, "sides[0].market_size=6000"), "products", "is a budget in currency")
	requireFault(t, cesDeal(t, brands, "fixed_prices={products: a1, price: 0}"), "fixed_prices[0].price", "positive with CES demand")
	requireFault(t, cesDeal(t, brands, "sides[1].logit.price_coefficient=-1"), "sides[0].ces", "a market with one side")
	requireFault(t, load(t, "coffee-screens", brands, "shares=", cesSide(4)), "sides[0].ces", "SimulateMerger and ComputeElasticities do")

	large := synthetic(t, 1, 601, 5)
	if err := large.Set("sides=[{ces: {substitution_elasticity: 4}}]"); err != nil {
		t.Fatal(err)
	}
	if _, err := try(t.Context(), large); status.Code(err) != codes.ResourceExhausted {
		t.Error(err)
	}
}

func BenchmarkCES(b *testing.B) {
	for _, products := range []int{20, 100, 600} {
		s := synthetic(b, 1, products, 5)
		if err := s.Set("sides=[{ces: {substitution_elasticity: 4}}]"); err != nil {
			b.Fatal(err)
		}
		b.Run(fmt.Sprint(products), func(b *testing.B) { benchmark(b, s) })
	}
}
