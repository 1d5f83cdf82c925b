package platform_test

import (
	"context"
	"fmt"
	"math"
	"os"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"

	"github.com/mergerlab/mergerlab/internal/calltest"
	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/scenario"
	platformv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/platform/v1"
	"github.com/mergerlab/mergerlab/shared/progress"
)

const tastes = "sides[0].random_coefficients"

// edited returns a table after a function has changed, or added to, the cells of each row. The header is row 0.
func edited(table string, edit func(row int, cells []string) []string) string {
	lines := strings.Split(strings.TrimSpace(table), "\n")
	for k, line := range lines {
		lines[k] = strings.Join(edit(k, strings.Split(strings.TrimSpace(line), ",")), ",")
	}
	return strings.Join(lines, "\n")
}

func number(cell string) float64 {
	x, _ := strconv.ParseFloat(cell, 64)
	return x
}

// withColumn adds one that is a function of each row's cells.
func withColumn(table, name string, value func(cells []string) float64) string {
	return edited(table, func(row int, cells []string) []string {
		if row == 0 {
			return append(cells, name)
		}
		return append(cells, fmt.Sprint(value(cells)))
	})
}

// estimation loads an example. A product table that is not empty replaces its own.
func estimation(t testing.TB, example, table string, sets ...string) *scenario.Scenario {
	t.Helper()
	s := load(t, example+"-estimate", "", sets...)
	if table != "" {
		s.Request.(*platformv1.EstimateDemandRequest).Products.Data = []byte(table)
	}
	return s
}

func estimate(t testing.TB, example, table string, sets ...string) *platformv1.EstimateDemandResponse {
	t.Helper()
	return call[*platformv1.EstimateDemandResponse](t, estimation(t, example, table, sets...))
}

func coefficient(t testing.TB, r *platformv1.EstimateDemandResponse, name string) *platformv1.Coefficient {
	t.Helper()
	for _, c := range r.GetCoefficients() {
		if c.GetName() == name {
			return c
		}
	}
	t.Fatal("there is no", name, r.GetCoefficients())
	return nil
}

func requireFault(t testing.TB, s *scenario.Scenario, field, want string) {
	t.Helper()
	_, err := try(t.Context(), s)
	violations := fault.Violations(err)
	if status.Code(err) != codes.InvalidArgument || len(violations) == 0 || violations[0].GetField() != field || !strings.Contains(violations[0].GetDescription(), want) {
		t.Errorf("got %v\nwant %s: … %s …", err, field, want)
	}
}

func splitSets(sets string) []string {
	return strings.FieldsFunc(sets, func(r rune) bool { return r == ';' })
}

func TestEstimationNamesWhatIsWrong(t *testing.T) {
	pots, totals := calltest.Example(t, "yogurt.csv"), map[string]float64{}
	edited(pots, func(_ int, cells []string) []string { totals[cells[0]] += number(cells[6]); return cells })
	wide := withColumn(withColumn(pots, "inside", func(c []string) float64 { return number(c[6]) / totals[c[0]] }), "blend", func(c []string) float64 { return number(c[3]) - 2*number(c[4]) })
	first := strings.Split(pots, "\n")[1]
	for _, c := range []struct{ example, table, sets, field, want string }{
		{"yogurt", wide, "sides[0].columns.share=inside", "products", "must be fractions of a market that includes those who buy nothing"},
		{"yogurt", strings.Replace(pots, first, first[:strings.LastIndex(first, ",")]+",0", 1), "", "products", `row 1 (line 2 of "yogurt.csv"), column "share": the share is 0`},
		{"yogurt", pots + first, "", "products", `duplicate product: "A1" is already in market "town 1", at row 1`},
		{"yogurt", "", "sides[0].logit={};sides[0].instruments=;sides[0].built_instruments=", "sides[0].instruments", "for each of price, and there are 0 (none)"},
		{"yogurt", "", "sides[0].built_instruments=", "sides[0].instruments", "1 moments are left for the 2 parameters price:income, sigma:sugar"},
		{"yogurt", wide, "sides[0].instruments=[milk_price, blend]", "sides[0].instruments", "the instrument blend is collinear with sugar, milk_price"},
		{"yogurt", wide, "sides[0].characteristics=[sugar, milk_price, blend];sides[0].instruments=", "sides[0].characteristics", "the regressor blend is collinear with sugar, milk_price"},
		{"yogurt", "", "sides[0].fixed_effects=price", "sides[0].characteristics", "absorbed by the fixed effects"},
		{"yogurt", strings.Replace(pots, "firm", "owner", 1), "", "columns.firm", "built_instruments needs to know each product's firm"},
		{"yogurt", "", "sides[0].instruments=cost*", "sides[0].instruments[0]", `no column "cost*"`},
		{"yogurt", "", "sides[0].characteristics=[price]", "sides[0].characteristics", "in the model already"},
		{"yogurt", "", "sides[0].built_instruments.nest_sums=sugar", "sides[0].columns.nest", "need a column of nests"},
		{"yogurt", "", tastes + ".tastes[1].sigma=1e60;" + tastes + ".start_count=1", tastes + ".tastes", `the search cannot start: at the starting values, in market "town 1", no mean utilities`},
		{"yogurt", "", tastes + ".tastes[0].demographics={incom: 1}", tastes + ".tastes[0]", `did you mean "income"?`},
		{"yogurt", "", tastes + ".tastes[1].characteristic=price", tastes + ".tastes[1]", "already has a taste"},
		{"yogurt", "", tastes + ".columns.weight=income", tastes + ".agents", "must pass the products' shares"},
		{"yogurt", strings.ReplaceAll(pots, "town 7,", "city,"), "", tastes + ".agents", `no agents for market "city"`},
		{"yogurt", "", tastes + ".micro_moments[0].standard_error=", tastes + ".micro_moments[0]", "either a standard_error, or covariances"},
		{"yogurt", "", "ols=true", "ols", "need instruments"},
		{"yogurt", "", "clusters=firm", "gmm_steps", "12 moments and 4 clusters"},
		{"yogurt", "", "market_size_search={}", "market_size_search", "there is none"},
		{"publishing", "", "sides[1].multihoming.sigma=-1", "sides[1].multihoming.sigma", "greater than 0"},
		{"publishing", "", "sides[1].built_instruments=", "sides[1].instruments", "for each of sigma, and there are 0"},
		{"publishing", "", "sides[1].market_size=;market_size_search={lowest: 50}", "market_size_search", "above the largest quantity"},
	} {
		requireFault(t, estimation(t, c.example, c.table, splitSets(c.sets)...), c.field, c.want)
	}
}

func TestDoubtfulEstimatesAreFlagged(t *testing.T) {
	pots := calltest.Example(t, "yogurt.csv")
	// Dearer products now sell more.
	upward := withColumn(pots, "rebate", func(c []string) float64 { return -number(c[5]) })
	// At these prices, the shares are nearly those of one nest with a nesting parameter of 1.5.
	inside := map[string]float64{}
	withColumn(pots, "", func(c []string) float64 { inside[c[0]] += number(c[6]); return 0 })
	overnested := withColumn(pots, "list", func(c []string) float64 {
		share := number(c[6])
		return 10 + 1.5*math.Log(share/inside[c[0]]) - math.Log(share/(1-inside[c[0]])) + 0.01*number(c[4])
	})
	for _, c := range []struct {
		example, table, sets, code string
		converged, usable          bool
	}{
		{"yogurt", "", tastes + ".tastes[1].sigma=-0.5", "NEGATIVE_SIGMA", true, true},
		{"yogurt", "", tastes + ".tastes[1].sigma=0", "HELD_AT_ZERO", true, true},
		{"yogurt", "", "sides[0].characteristics=[constant, s*];sides[0].endogenous=milk_price;sides[0].instruments=", "ENDOGENOUS_HELD", true, true},
		{"yogurt", "", "max_iterations=1", "NOT_CONVERGED", false, false},
		{"yogurt", "", "sides[0].fixed_effects=market", "REGRESSOR_ABSORBED", true, true},
		{"yogurt", "", "sides[0].fixed_effects=market", "INSTRUMENT_LEFT_OUT", true, true},
		{"yogurt", upward, "sides[0].logit={};sides[0].columns.price=rebate", "PRICE_COEFFICIENT_NOT_NEGATIVE", true, false},
		{"yogurt", "", "sides[0].logit={};sides[0].instruments=;sides[0].built_instruments={sums: sugar}", "WEAK_INSTRUMENTS", true, false},
		{"yogurt", overnested, "sides[0].logit={};sides[0].columns={nest: market, price: list};ols=true", "NESTING_PARAMETER_OUT_OF_RANGE", true, false},
		{"yogurt", "", "sides[0].logit={}", "OVERIDENTIFICATION_REJECTED", true, true},
		{"yogurt", strings.Replace(pots, "product", "name", 1), "", "PRODUCTS_NOT_NAMED", true, true},
		{"publishing", "", "ols=true", "LOG_QUALITY_ASSUMED", true, true},
	} {
		r := estimate(t, c.example, c.table, splitSets(c.sets)...)
		if !warns(r, c.code) || r.GetConverged() != c.converged || (r.GetDemand() != nil) != c.usable || (r.GetCoefficients()[0].StandardError != nil) != c.converged {
			t.Errorf("%s: converged %t, demand %t, %v %v", c.code, r.GetConverged(), r.GetDemand() != nil, r.GetCoefficients()[0], r.GetWarnings())
		}
	}
}

// An agent with weights 3 and −2 is one agent with weight 1.
func TestNegativeWeightsAreUsedAsTheyAre(t *testing.T) {
	s, agents := estimation(t, "yogurt", ""), newSheet("market,income,weight")
	for _, line := range strings.Split(strings.TrimSpace(calltest.Example(t, "yogurt-agents.csv")), "\n")[1:] {
		agents.add("%s,0.6\n%s,-0.4", line, line)
	}
	want := call[*platformv1.EstimateDemandResponse](t, s)
	s.Request.(*platformv1.EstimateDemandRequest).GetSides()[0].GetRandomCoefficients().Agents = agents.table()
	got := call[*platformv1.EstimateDemandResponse](t, s)
	requireWarnings(t, got, "NEGATIVE_WEIGHTS")
	for k, c := range got.GetCoefficients() {
		near(t, c.GetName(), c.GetEstimate(), want.GetCoefficients()[k].GetEstimate(), 1e-7)
	}
}

func TestASigmaAtZeroHasNoStandardErrorAndIsHeldInTheBootstrap(t *testing.T) {
	calltest.Long(t)
	// The column is noise, and has the name of a role.
	pots := withColumn(calltest.Example(t, "yogurt.csv"), "cost", func(c []string) float64 { return math.Sin(1e6 * number(c[6])) })
	r := estimate(t, "yogurt", pots, tastes+".tastes[2]={characteristic: cost, sigma: 0.2}", tastes+".draws.count=5", tastes+".start_count=1")
	if !warns(r, "SIGMA_AT_ZERO") || coefficient(t, r, "sigma:cost").StandardError != nil || !(coefficient(t, r, "price").GetStandardError() <= 0.05) {
		t.Fatal(r.GetCoefficients(), r.GetWarnings())
	}
	s := load(t, "publishing-merger", "", "markets=town 1", "mergers={firms: [A, B]}", "bootstrap.draw_count=20")
	deal := s.Request.(*platformv1.SimulateMergerRequest)
	deal.Products.Data, deal.Demand = []byte(pots), r.GetDemand()
	if merged := call[*platformv1.SimulateMergerResponse](t, s); merged.GetTotalIntervals()[0].GetDrawCount() != 20 || len(merged.GetWarnings()) > 0 {
		t.Error(merged.GetTotalIntervals(), merged.GetWarnings())
	}
}

func TestHaltonDrawsApproachQuadrature(t *testing.T) {
	exact, drawn := estimate(t, "yogurt", "", tastes+".draws.count=20"), estimate(t, "yogurt", "", tastes+".draws={count: 2000}", tastes+".start_count=1")
	for k, c := range exact.GetCoefficients() {
		near(t, c.GetName(), drawn.GetCoefficients()[k].GetEstimate(), c.GetEstimate(), 0.2*c.GetStandardError())
	}
}

func TestLeastSquaresIsThePlainRegression(t *testing.T) {
	var price, utility []float64
	outside, pots := map[string]float64{}, calltest.Example(t, "yogurt.csv")
	edited(pots, func(_ int, c []string) []string { outside[c[0]] -= number(c[6]); return c })
	withColumn(pots, "", func(c []string) float64 {
		price, utility = append(price, number(c[5])), append(utility, math.Log(number(c[6])/(1+outside[c[0]])))
		return 0
	})
	r := estimate(t, "yogurt", "", "ols=true", "sides[0]={logit: {}, characteristics: constant}")
	constant, slope := stat.LinearRegression(price, utility, nil, false)
	near(t, "the slope", coefficient(t, r, "price").GetEstimate(), slope, 1e-10)
	near(t, "the constant", coefficient(t, r, "constant").GetEstimate(), constant, 1e-10)
	near(t, "a residual", r.GetProducts()[7].GetUnobservedQuality(), utility[7]-constant-slope*price[7], 1e-10)
}

// The first step's weights have no term across sides, so neither side bears on the other.
func TestOneStepEstimatesEachSideByItself(t *testing.T) {
	levels, logs := estimate(t, "publishing", "", "gmm_steps=1"), estimate(t, "publishing", "", "gmm_steps=1", "sides[1].multihoming.log_quality=true")
	for k, c := range levels.GetCoefficients()[:4] {
		near(t, c.GetName(), logs.GetCoefficients()[k].GetEstimate(), c.GetEstimate(), 1e-9)
	}
	near(t, "sigma in the closed form", coefficient(t, logs, "sigma").GetEstimate(), 0.8, 3*coefficient(t, logs, "sigma").GetStandardError())
}

func TestTheMarketSizeIsTheFirstAtWhichFirmsBreakEven(t *testing.T) {
	// With advertising this dear, readers are subsidised enough to make losses. As in the paper, one title
	// with nearly all advertisers makes sigma and profits rise with the size.
	titles := withColumn(calltest.Example(t, "publishing.csv"), "dear", func(c []string) float64 { return 8 * number(c[7]) })
	titles = edited(titles, func(row int, c []string) []string {
		if row == 901 {
			c[8] = "199.9"
		}
		return c
	})
	sets := []string{"sides[1].columns.price=dear", "sides[1].market_size="}
	r := estimate(t, "publishing", titles, append(sets, "market_size_search={loss_making_firms: 0, discount_factor: 0.999}")...)
	// The markets are named like 1992Q1, so as periods they follow one another as they do in the table.
	if dated := estimate(t, "publishing", titles, append(sets, "market_size_search={loss_making_firms: 0, discount_factor: 0.999, period: quarter}")...); !proto.Equal(dated, r) {
		t.Errorf("with the quarters as periods: %v, want %v", dated.GetMarketSizes(), r.GetMarketSizes())
	}
	worths := func(size float64) map[string]float64 {
		s, sums, period := load(t, "publishing-merger", "", "markets=", "bootstrap=", "mergers=", "solver.starts=1"), map[string]float64{}, map[string]int{}
		deal := s.Request.(*platformv1.SimulateMergerRequest)
		deal.Products.Data, deal.Demand = []byte(titles), estimate(t, "publishing", titles, append(sets, fmt.Sprint("sides[1].market_size=", size))...).GetDemand()
		for _, p := range call[*platformv1.SimulateMergerResponse](t, s).GetProducts() {
			if _, seen := period[p.GetMarket()]; !seen {
				period[p.GetMarket()] = len(period)
			}
			sums[p.GetFirm()] += math.Pow(0.999, float64(period[p.GetMarket()])) * (p.GetPrice() - p.GetCost()) * p.GetQuantity()
		}
		return sums
	}
	at, below, losing := worths(r.GetMarketSize()), worths(r.GetMarketSize()-1), false
	for _, firm := range r.GetFirmValues() {
		near(t, firm.GetFirm(), firm.GetPresentValue(), at[firm.GetFirm()], 1e-3)
		if losing = losing || below[firm.GetFirm()] < 0; firm.GetPresentValue() < 0 {
			t.Error(firm)
		}
	}
	if !losing || r.GetDemand().GetSides()[1].GetMarketSize() != r.GetMarketSize() {
		t.Error(below, r.GetMarketSizes())
	}
}

func TestEstimationStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	ctx = progress.WithListener(ctx, func(phase string, _, _ int) {
		if phase == "iterations" {
			cancel()
		}
	})
	if _, err := try(ctx, estimation(t, "yogurt", "")); status.Code(err) != codes.Canceled {
		t.Error(err)
	}
}

func TestTheExamplesDemandIsWhatItsEstimationGives(t *testing.T) {
	stored, fitted := load(t, "publishing-merger", "").Request.(*platformv1.SimulateMergerRequest).GetDemand(), estimate(t, "publishing", "").GetDemand()
	near(t, "sigma", stored.GetSides()[1].GetMultihoming().GetSigma(), fitted.GetSides()[1].GetMultihoming().GetSigma(), 1e-8)
	near(t, "a variance", stored.GetCovariances()[1].GetCovariances()[1], fitted.GetCovariances()[1].GetCovariances()[1], 1e-10)
}

// The files were fitted to the examples' synthetic panels, and saved in format 1. They must never be edited.
func TestDemandOfTheFirstFormatOpensWhole(t *testing.T) {
	for _, c := range []struct {
		panel, sets string
		surplus     float64
	}{{"publishing", "", -0.02180608928}, {"yogurt", "markets=town 1;mergers={firms: [A, B]}", -0.03925731193}} {
		data, err := os.ReadFile("testdata/" + c.panel + "-demand-1.json")
		if err != nil {
			t.Fatal(err)
		}
		s := load(t, "publishing-merger", "", append(splitSets(c.sets), "bootstrap.draw_count=10")...)
		deal := s.Request.(*platformv1.SimulateMergerRequest)
		if err := protojson.Unmarshal(data, deal.GetDemand()); err != nil {
			t.Fatal(err)
		}
		deal.Products.Data = []byte(calltest.Example(t, c.panel+".csv"))
		before := proto.Clone(deal)
		r := call[*platformv1.SimulateMergerResponse](t, s)
		near(t, c.panel, r.GetTotals()[0].GetSurplusChange(), c.surplus, 1e-9)
		if r.GetTotalIntervals()[0].GetDrawCount() != 10 || !proto.Equal(before, deal) {
			t.Error(r.GetTotalIntervals(), r.GetWarnings())
		}
		deal.Demand.FormatVersion = 2
		requireFault(t, s, "demand.format_version", "use a later release")
	}
}

func TestFittedDemandIsChecked(t *testing.T) {
	requireFault(t, load(t, "publishing-merger", "", "markets=2011Q4"), "markets[0]", `no market "2011Q4"`)
	requireFault(t, load(t, "publishing-merger", "", "sides={logit: {price_coefficient: -1}}"), "demand", "not both")
	requireFault(t, load(t, "publishing-merger", "", "demand="), "sides", "or else a fitted demand")
	requireFault(t, load(t, "coffee", "", "bootstrap={}"), "bootstrap", "a demand with covariances")
}
