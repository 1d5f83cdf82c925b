package platform_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"google.golang.org/protobuf/proto"

	"github.com/mergerlab/mergerlab/internal/calltest"
	platformv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/platform/v1"
)

// The tables here are synthetic, with | between their rows.
func rows(table string) string { return strings.ReplaceAll(table, "|", "\n") }

// said returns a response's warnings as one text.
func said(r calltest.Warned) string {
	var all strings.Builder
	for _, w := range r.GetWarnings() {
		all.WriteString(w.GetCode() + ": " + w.GetMessage() + "\n")
	}
	return all.String()
}

func requireSaid(t *testing.T, r calltest.Warned, want string) {
	t.Helper()
	if !strings.Contains(said(r), want) {
		t.Errorf("no warning says %s:\n%s", want, said(r))
	}
}

// The increase in the HHI is 2 × A's share × B's share, in points.
func TestTheHHICountsOnlyFirms(t *testing.T) {
	const firms = "A,120|B,80|C,500|D,300"
	for _, c := range []struct {
		table   string
		delta   float64
		warning string
	}{
		{"firm,quantity|" + firms + "|Total,1000", 2 * 12 * 8, `TOTALS_LEFT_OUT: Rows that are labelled as totals, and add up as totals, were left out: "Total"`},
		{"firm,quantity|" + firms + "|Source: trade survey, 2024", 2 * 12 * 8, `"Source: trade survey, 2024"`},
		{"firm,share|Summe,100%|A,12%|B,8%|C,50%|D,30%", 2 * 12 * 8, `"Summe"`},
		{"firm,product,quantity|A,a1,100|A,a2,20|A,A total,120|B,b,80|C,c,450|D,d,350", 2 * 12 * 8, `"A total"`},
		{"firm,quantity|" + firms, 2 * 12 * 8, `ROW_LOOKS_LIKE_TOTAL: These rows may be totals, but were read like any other: "C"`},
		{"firm,quantity|A,120|B,80|Subtotal,200|C,450|D,350|Nationwide,1000", 2 * 6 * 4, `like any other: "Nationwide"`},
		{"firm,share|Total,0.5|C,0.3|A,0.12|B,0.08", 2 * 12 * 8, `like any other: "Total"`},
		{"firm,segment,quantity|A,p,120|C,b,450|B,p,80|D,b,350|Total,p,200|Total,b,800", 2 * 12 * 8, `left out: "Total" in 2 rows`},
		{"firm,share|A,0.3|A,0.2|B,0.3|C,0.2", 2 * 50 * 30, "FIRM_IN_SEVERAL_ROWS"},
		{"firm,share|A,25%|B,21%|C,55%", 2 * 25 * 21 / 1.01 / 1.01, "rescaled to sum to 1 in the market (where they sum to 1.01)"},
		{"firm,share|A,25|B,21|C,53", 2 * 25 * 21 / 0.99 / 0.99, "(where they sum to 99)"},
		{"firm,share|A,0.12|B,0.08|C,0.1|All others,0.7", 2 * 12 * 8, `"All others". If they stand for many small firms, set columns.fringe`},
	} {
		r := screens(t, rows(c.table))
		near(t, c.table, r.GetConcentration()[0].GetHhiDelta(), c.delta, 1e-9)
		requireSaid(t, r, c.warning)
	}
}

func TestATotalForEachYearIsLeftOutOfTheYearThatWherePicks(t *testing.T) {
	table := rows("t,firm,quantity|2019,A,120|2020,A,130|2019,B,80|2020,B,90|2019,C,800|2020,C,830|2019,Total,1000|2020,Total,1050")
	near(t, "the increase", screens(t, table, "products.where=t == 2019").GetConcentration()[0].GetHhiDelta(), 2*12*8, 1e-9)
}

func TestTheRestOfATableCanRuleATotalOut(t *testing.T) {
	for _, table := range []string{
		"firm,share|A,0.12|B,0.08|C,0.5|D,0.3",
		"market,firm,quantity|n,A,120|n,B,80|n,C,200|s,A,120|s,B,80|s,C,150",
		"firm,quantity|A,120|B,80|Total,290|D,310",
		"firm,quantity|A,120|B,80|Others,200",
	} {
		if r := screens(t, rows(table)); strings.Contains(said(r), "TOTAL") {
			t.Errorf("%s: %s", table, said(r))
		}
	}

	// A firm that the request names is kept, although it equals its rivals together.
	r := screens(t, rows("firm,quantity|A,200|B,300|Total,500"), "mergers={firms: [A, Total]}")
	near(t, "the increase", r.GetConcentration()[0].GetHhiDelta(), 2*20*50, 1e-9)
	requireWarnings(t, r, "ROW_LOOKS_LIKE_TOTAL")
}

// With shares of 0.99 in all, diversion would otherwise be 0.21 / (1 − 0.25).
func TestRoundedSharesLeaveNoOutsideOptionInAScreen(t *testing.T) {
	table := rows("firm,share,margin|A,0.25,0.4|B,0.21,0.4|C,0.53,0.4")
	r := screens(t, table, "shares.market_size=1000")
	near(t, "diversion", r.GetPressure()[0].GetDiversion(), 21.0/(21+53), 1e-12)
	requireSaid(t, r, "Give a recapture_rate, or shares of")
	requireSaid(t, r, "the market size (since the table gives shares")
	requireFault(t, load(t, "coffee-screens", rows("firm,share|Alba,0.25|Brio,0.21|C,0.6")), "products", "sum to 1.06")
}

func TestAnOutsideShareThatIsOnlyRoundingIsFlagged(t *testing.T) {
	sets := []string{"mergers={firms: [A, B]}", "sides[0].logit.nesting_parameter=0"}
	for table, want := range map[string]bool{
		"product,firm,price,share|a,A,10,0.333|b,B,10,0.333|c,C,10,0.333":                         true,
		"product,firm,price,share|a,A,10,25%|b,B,10,21%|c,C,10,53%":                               true,
		"product,firm,price,quantity,market_size|a,A,10,33.3,100|b,B,10,33.3,100|c,C,10,33.3,100": true,
		"product,firm,price,share|a,A,10,0.331|b,B,10,0.333|c,C,10,0.326":                         false,
		"product,firm,price,share|a,A,10,0.4|b,B,10,0.3|c,C,10,0.2":                               false,
	} {
		if r := simulate(t, "coffee", rows(table), sets...); warns(r, "OUTSIDE_SHARE_IS_ROUNDING") != want {
			t.Errorf("%s: %s", table, said(r))
		}
	}
}

const fringeTable = "product,firm,nest,price,share|a,A,x,10,0.12|b,B,x,12,0.08|c,C,y,9,0.1"

// The oracle lists the fringe as 5,000 firms of their own, whose markups are within 0.02% of the limit.
func TestAFringeIsTheLimitOfManySmallFirms(t *testing.T) {
	const small, share = 5000, 0.5
	listed := fringeTable
	for k := range small {
		listed += fmt.Sprintf("|f%d,F%[1]d,x,8,%g", k, share/small)
	}
	pooled := rows(fringeTable + "|rest,All others,x,8,0.5")
	const merger, fringe = "mergers={firms: [A, B]}", `columns.fringe=firm == "All others"`
	want, got := simulate(t, "coffee", rows(listed), merger), simulate(t, "coffee", pooled, merger, fringe)
	for i, p := range got.GetProducts() {
		near(t, "the cost of "+p.GetProduct(), p.GetCost(), want.GetProducts()[i].GetCost(), 1e-3)
		near(t, "the price of "+p.GetProduct(), p.GetPriceAfter(), want.GetProducts()[i].GetPriceAfter(), 1e-5)
	}
	near(t, "surplus", got.GetWelfare()[0].GetSurplusChange(), want.GetWelfare()[0].GetSurplusChange(), 1e-6)
	near(t, "the HHI", got.GetWelfare()[0].GetHhiAfter(), want.GetWelfare()[0].GetHhiAfter(), 1)
	if len(got.GetWarnings()) > 0 || !got.GetMarkets()[0].GetConverged() {
		t.Error(said(got))
	}
	requireWarnings(t, simulate(t, "coffee", pooled, merger), "OTHERS_AS_ONE_FIRM")

	// Shares of the listed products are 15%, 10% and 12.5%.
	near(t, "a screen's HHI", screens(t, pooled, "columns.fringe=All others").GetConcentration()[0].GetHhi(), 15*15+10*10+12.5*12.5, 1e-9)
	modelled := screens(t, pooled, fringe, "shares=", "sides={logit: {price_coefficient: -0.35, nesting_parameter: 0.4}}")
	if len(modelled.GetWarnings()) > 0 || !(modelled.GetMonopolistTests()[1].GetLargestPriceChange() >= 0.05) {
		t.Error(said(modelled), modelled.GetMonopolistTests())
	}
}

func TestAFringeInAnEquilibriumChargesTheSmallestMarkup(t *testing.T) {
	table := rows("product,firm,quality,cost,small|a,A,2,1,0|rest,Others,3,1.5,1")
	s := load(t, "five-platforms", table, "sides={logit: {price_coefficient: -2}}", "columns.fringe=small")
	near(t, "the fringe's price", call[*platformv1.SolveEquilibriumResponse](t, s).GetProducts()[1].GetPrice(), 1.5+1.0/2, 1e-12)
}

func TestAFringeTakesNoPartInADeal(t *testing.T) {
	table := rows(fringeTable + "|rest,Others,x,8,0.5|a2,A,y,7,0.05")
	for _, c := range []struct{ set, field, want string }{
		{"mergers={firms: [A, Others]}", "mergers", "cannot merge"},
		{"divestitures={products: [a], buyer: Others}", "divestitures", "name an entrant"},
		{"efficiencies={firms: [Others], cost_change: -0.1}", "efficiencies", "cover the fringe"},
		{`columns.fringe=product == "a2"`, "products", "mark all of a firm's rows or none"},
	} {
		requireFault(t, load(t, "coffee", table, "mergers={firms: [A, B]}", `columns.fringe=firm == "Others"`, c.set), c.field, c.want)
	}
}

// The table is the example's, with its market in two columns, its size as a population, and a year that is not wanted.
func TestATableIsUsedAsItWasSaved(t *testing.T) {
	saved := edited(calltest.Example(t, "coffee.csv"), func(row int, cells []string) []string {
		if row == 0 {
			return []string{"region", "product", "firm", "nest", "Price in cents", "quantity", "pop", "year"}
		}
		cells[4], cells[6] = fmt.Sprint(math.Round(100*number(cells[4]))), fmt.Sprint(4*number(cells[6]))
		return append(cells, "2024")
	}) + "\nnorth,Alba beans,Alba,beans,n.a.,0,,2023"
	got := simulate(t, "coffee", saved, "products.where=year == 2024", "columns.market=key(region, year)",
		"sides[0].columns={price: Price in cents / 100, market_size: pop / 4}")
	requireSamePrices(t, got, simulate(t, "coffee", ""))
	if name := got.GetMarkets()[0].GetMarket(); name != "north/2024" || len(got.GetWarnings()) > 0 {
		t.Error(name, said(got))
	}
}

func TestMarginsThatAFittedDemandIgnoresAreNamed(t *testing.T) {
	s := load(t, "coffee", calltest.Example(t, "coffee-margins.csv"), "sides=")
	r := s.Request.(*platformv1.SimulateMergerRequest)
	r.Demand = calltest.Call[*platformv1.CalibrateDemandResponse](t, local, "coffee-calibrate").GetDemand()
	requireSaid(t, call[*platformv1.SimulateMergerResponse](t, s), `not used: "margin" (demand.sides[0].columns.margin)`)
	r.Demand = proto.CloneOf(r.GetDemand())
	r.Demand.Sides[0].Columns = &platformv1.SideColumns{Margin: "margin"}
	if named := call[*platformv1.SimulateMergerResponse](t, s); warns(named, "MARGINS_IGNORED") {
		t.Error(said(named))
	}
}
