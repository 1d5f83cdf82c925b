package platform_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/mergerlab/mergerlab/internal/calltest"
	platformv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/platform/v1"
)

func screens(t testing.TB, table string, sets ...string) *platformv1.ScreenMergerResponse {
	t.Helper()
	return call[*platformv1.ScreenMergerResponse](t, load(t, "coffee-screens", table, append([]string{"mergers={firms: [A, B]}", "candidates=", "efficiencies="}, sets...)...))
}

// screensOf screens the deal of a simulation.
func screensOf(t testing.TB, deal *platformv1.SimulateMergerRequest, sets ...string) *platformv1.ScreenMergerResponse {
	t.Helper()
	s := load(t, "coffee-screens", "", append([]string{"shares=", "candidates=", "efficiencies="}, sets...)...)
	r := s.Request.(*platformv1.ScreenMergerRequest)
	r.Products, r.Columns, r.Sides, r.Demand, r.Mergers, r.Markets = deal.GetProducts(), deal.GetColumns(), deal.GetSides(), deal.GetDemand(), deal.GetMergers(), deal.GetMarkets()
	return call[*platformv1.ScreenMergerResponse](t, s)
}

func TestConcentrationFollowsTheGuidelines(t *testing.T) {
	for _, c := range []struct {
		shares         string
		after, delta   float64
		byHHI, byShare bool
	}{
		{"30 20 50", 5000, 1200, true, true},
		{"10 5 45 40", 3850, 100, false, false},
		{"10 6 44 40", 3792, 120, true, false},
		{"28 3 9 10 10 10 10 10 10", 1642, 168, false, true},
		{"20 10 10 10 10 10 10 10 10", 1600, 400, false, false},
		{"20 10 20 10 10 10 10 10", 1800, 400, false, false},
	} {
		table := "product,firm,quantity"
		for k, share := range strings.Fields(c.shares) {
			table += fmt.Sprintf("\n%d,%c,%s", k, 'A'+k, share)
		}
		r := screens(t, table)
		got := r.GetConcentration()[0]
		near(t, "the index", got.GetHhiAfter(), c.after, 1e-9)
		near(t, "its change", got.GetHhiDelta(), c.delta, 1e-9)
		if got.GetHhiPresumption() != c.byHHI || got.GetSharePresumption() != c.byShare || r.GetPressure()[0].Guppi != nil {
			t.Error(c.shares, got, r.GetPressure())
		}
		requireWarnings(t, r, "NO_MARGIN", "NO_OUTSIDE_OPTION")
	}
}

// Two symmetric products with margin m and diversion d have closed forms (Werden 1996; Katz and Shapiro 2003).
func TestSymmetricScreensHaveTheirClosedForms(t *testing.T) {
	const table, m = "product,firm,price,share,margin\na,A,10,0.2,0.4\nb,B,10,0.2,0.4\nc,C,7,0.3,", 0.4
	for set, d := range map[string]float64{
		"shares={}":                  0.25,
		"shares.recapture_rate=0.25": 0.1,
		"shares.diversions=[{from_product: a, to_product: b, ratio: 0.05}, {from_product: b, to_product: a, ratio: 0.05}]": 0.05,
	} {
		r := screens(t, table, set, "efficiencies={cost_change: -0.1}")
		p, test := r.GetPressure()[1], r.GetMonopolistTests()[0]
		near(t, "diversion", p.GetDiversion(), d, 1e-12)
		near(t, "GUPPI", p.GetGuppi(), m*d, 1e-12)
		near(t, "net UPP", p.GetNetUpp(), d*(4+0.6)-0.6, 1e-12)
		near(t, "CMCR", p.GetCmcrShare(), m*d/((1-m)*(1-d)), 1e-12)
		near(t, "the critical loss", test.GetCriticalLoss(), 0.05/(0.05+m), 1e-12)
		near(t, "the actual loss", test.GetActualLoss(), (1-d)*0.05/m, 1e-12)
		near(t, "the best increase", test.GetLargestPriceChange(), m*d/(2*(1-d)), 1e-12)
		if test.GetIsMarket() != (d == 0.25) || r.GetMonopolistTests()[1].IsMarket != nil || !warns(r, "NOT_TESTED") {
			t.Error(r.GetMonopolistTests(), r.GetWarnings())
		}
	}
}

func TestCompensatingSavingsLeavePricesAsTheyAre(t *testing.T) {
	for _, example := range []string{"coffee", "publishing-merger", "yogurt"} {
		s := load(t, strings.Replace(example, "yogurt", "publishing-merger", 1), "", "efficiencies=", "bootstrap=")
		deal := s.Request.(*platformv1.SimulateMergerRequest)
		switch example {
		case "coffee":
			deal.Markets = []string{"north"}
		case "yogurt":
			deal.Products.Data, deal.Demand = []byte(calltest.Example(t, example+".csv")), estimate(t, example, "").GetDemand()
			deal.Markets, deal.Mergers[0].Firms = []string{"town 2"}, []string{"A", "C"}
		}
		for _, p := range screensOf(t, deal).GetPressure() {
			deal.Efficiencies = append(deal.Efficiencies, &platformv1.Efficiency{Products: []string{p.GetProduct()}, Side: p.GetSide(), CostDelta: -p.GetCmcr()})
		}
		r := call[*platformv1.SimulateMergerResponse](t, s)
		for _, p := range r.GetProducts() {
			near(t, example+" "+p.GetProduct(), p.GetPriceChange(), 0, 1e-8)
		}
		if len(deal.GetEfficiencies()) < 3 || !r.GetMarkets()[0].GetConverged() {
			t.Error(deal.GetEfficiencies(), r.GetMarkets())
		}
	}
}

func TestTwoSidedPressureIsTheProfitThatAPartnerWins(t *testing.T) {
	s := load(t, "publishing-merger", "", "bootstrap=")
	deal := s.Request.(*platformv1.SimulateMergerRequest)
	pressures := screensOf(t, deal).GetPressure()
	deal.Mergers = nil
	base := call[*platformv1.SimulateMergerResponse](t, s).GetProducts()
	for _, p := range pressures {
		var gained, lost float64
		for _, step := range []float64{1e-4, -1e-4} {
			deal.FixedPrices = nil
			for _, row := range base {
				price := row.GetPrice()
				if row.GetProduct() == p.GetProduct() && row.GetSide() == p.GetSide() {
					price *= 1 + step
				}
				deal.FixedPrices = append(deal.FixedPrices, &platformv1.FixedPrice{Products: []string{row.GetProduct()}, Side: row.GetSide(), Price: &price})
			}
			for _, row := range call[*platformv1.SimulateMergerResponse](t, s).GetProducts() {
				if partner := map[string]string{"Arbor": "Beacon", "Beacon": "Arbor"}[p.GetFirm()]; row.GetFirm() == partner {
					gained += (row.GetPrice() - row.GetCost()) * row.GetQuantityAfter() / step
				} else if row.GetProduct() == p.GetProduct() && row.GetSide() == p.GetSide() {
					lost -= row.GetQuantityAfter() / step
				}
			}
		}
		near(t, p.GetProduct()+" "+p.GetSide(), p.GetUpp()*lost/gained, 1, 1e-5)
		// Readers are sold to at a loss, so looking at them alone turns the sign.
		if (p.OneSidedGuppi != nil) != (p.GetSide() == "readers") || p.GetOneSidedGuppi() > 0 || p.GetGuppi() <= 0 {
			t.Error(p)
		}
	}
}

func TestAMonopolistOfAllProductsIsTheMergerOfAllFirms(t *testing.T) {
	s := load(t, "coffee", "", "efficiencies=", "markets=north")
	deal := s.Request.(*platformv1.SimulateMergerRequest)
	all := screensOf(t, deal).GetMonopolistTests()[1]
	deal.Mergers[0].Firms = []string{"Alba", "Brio", "Cima", "Store"}
	largest := 0.0
	for _, p := range call[*platformv1.SimulateMergerResponse](t, s).GetProducts()[:4] {
		largest = max(largest, p.GetPriceChange())
	}
	if near(t, "the largest rise", all.GetLargestPriceChange(), largest, 1e-8); !all.GetIsMarket() || all.GetActualLoss() > all.GetCriticalLoss() {
		t.Error(all)
	}
}

func TestATableThatMayLeaveOutFirmsIsFlagged(t *testing.T) {
	for table, flagged := range map[string]bool{"share\nA,0.12\nB,0.08\nC,0.3": true, "quantity\nA,12\nB,8": true, "share\nA,0.33\nB,0.33\nC,0.33": false} {
		if r := screens(t, "firm,"+table); warns(r, "CONCENTRATION_OF_LISTED") != flagged || !flagged && !warns(r, "NO_OUTSIDE_OPTION") {
			t.Error(table, r.GetWarnings())
		}
	}
}

func TestScreensNameWhatIsWrong(t *testing.T) {
	for _, c := range []struct{ from, to, sets, field, want string }{
		{"", "", "shares=", "shares", "exactly one of"},
		{"firm", "owner", "", "columns.firm", `no column "firm"`},
		{",0.25", ",25", "", "products", "0.4 for 40%"},
		{",5200,", ",52000,", "", "products", "more than 1"},
		{"", "", "candidates={products: Alba}", "candidates[0].products[0]", `no product "Alba"`},
		{"", "", "shares.diversions={from_product: Alba pods, to_product: Alba pods, ratio: 0.1}", "shares.diversions[0]", "two different products"},
	} {
		requireFault(t, load(t, "coffee-screens", strings.Replace(calltest.Example(t, "coffee-margins.csv"), c.from, c.to, 1), splitSets(c.sets)...), c.field, c.want)
	}
}
