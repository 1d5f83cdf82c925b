package platform_test

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"strings"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/mergerlab/mergerlab/internal/calltest"
	commonv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/common/v1"
	platformv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/platform/v1"
)

var update = flag.Bool("update", false, "write the examples' synthetic panels again")

// sheet builds a CSV file.
type sheet struct{ strings.Builder }

func newSheet(header string) *sheet {
	s := new(sheet)
	s.add("%s", header)
	return s
}

func (s *sheet) add(format string, cells ...any) { fmt.Fprintf(s, format+"\n", cells...) }

func (s *sheet) table() *commonv1.Table { return &commonv1.Table{Data: []byte(s.String())} }

// solved returns the equilibrium rows of each product, by market and name.
func solved(t testing.TB, primitives *sheet, sides ...*platformv1.Side) map[string][]*platformv1.EquilibriumProduct {
	t.Helper()
	s := load(t, "five-platforms", "", "solver.starts=1")
	request := s.Request.(*platformv1.SolveEquilibriumRequest)
	request.Products, request.Sides = primitives.table(), sides
	rows := map[string][]*platformv1.EquilibriumProduct{}
	for _, p := range call[*platformv1.SolveEquilibriumResponse](t, s).GetProducts() {
		if !p.GetConverged() {
			t.Fatal("no equilibrium in", p.GetMarket())
		}
		rows[p.GetMarket()+","+p.GetProduct()] = append(rows[p.GetMarket()+","+p.GetProduct()], p)
	}
	return rows
}

var publishingTruth = map[string]float64{
	"readers readers_price": -0.4, "readers network_coefficient": 0.6, "readers nesting_parameter": 0.3, "readers pages": 0.5,
	"advertisers sigma": 0.8, "advertisers pages": -0.005,
}

func publishingSides() []*platformv1.Side {
	return []*platformv1.Side{
		{Name: "readers", MarketSize: new(1e6), Demand: &platformv1.Side_Logit{Logit: &platformv1.Logit{PriceCoefficient: -0.4, NetworkCoefficient: 0.6, NestingParameter: 0.3}}},
		{Name: "advertisers", MarketSize: new(150.0), Demand: &platformv1.Side_Multihoming{Multihoming: &platformv1.Multihoming{Sigma: 0.8}}},
	}
}

// publishing returns an equilibrium panel of the paper's size: 76 quarters of 10 and then up to 15 titles.
// A publisher's costs show in its prices in other segments, and the two sides' shocks are correlated.
func publishing(t testing.TB, seed uint64) (products, elsewhere *sheet) {
	random, publishers := rand.New(rand.NewPCG(seed, 1)), []string{"Arbor", "Beacon", "Crown", "Delta", "Ember"}
	primitives := newSheet("market,product,firm,readers_nest,readers_quality,readers_cost,advertisers_quality,advertisers_cost")
	elsewhere = newSheet("quarter,publisher,copy_price,ad_price")
	var (
		appeal, worth [15]float64
		rows          [][2]string
	)
	for j := range appeal {
		appeal[j], worth[j] = -0.8+0.2*random.NormFloat64(), 0.035+0.01*random.Float64()
	}
	for period := range 76 {
		quarter, mood := fmt.Sprintf("%dQ%d", 1992+period/4, 1+period%4), random.NormFloat64()
		var paper, sales [5]float64
		for f, name := range publishers {
			paper[f], sales[f] = random.NormFloat64(), random.NormFloat64()
			elsewhere.add("%s,%s,%.2f,%.0f", quarter, name, 6+0.5*paper[f]+0.1*random.NormFloat64(), 4000+400*sales[f]+80*random.NormFloat64())
		}
		for j := range min(15, 10+period/8) {
			f, frequency, pages := j%5, []string{"weekly", "fortnightly", "weekly", "monthly"}[j%4], math.Round(60+80*random.Float64())/100
			xi, key := random.NormFloat64(), fmt.Sprintf("%s,%s %d", quarter, publishers[f], 1+j/5)
			primitives.add("%s,%s,%s,%g,%g,%g,%g", key, publishers[f], frequency,
				appeal[j]-0.004*float64(period)+0.05*mood+0.5*pages+0.08*xi, 5+0.5*paper[f]+0.1*random.NormFloat64(),
				worth[j]+0.001*mood-0.005*pages+0.001*xi+0.0015*random.NormFloat64(), 200*math.Exp(0.4*sales[f]+0.05*random.NormFloat64()))
			rows = append(rows, [2]string{key, fmt.Sprintf("%s,%s,%g", publishers[f], frequency, pages)})
		}
	}
	found := solved(t, primitives, publishingSides()...)
	products = newSheet("quarter,title,publisher,frequency,pages,readers_price,readers_quantity,advertisers_price,advertisers_quantity")
	for _, row := range rows {
		a, b := found[row[0]][0], found[row[0]][1]
		products.add("%s,%s,%.3f,%.0f,%.1f,%.4g", row[0], row[1], a.GetPrice(), a.GetQuantity(), b.GetPrice(), b.GetQuantity())
	}
	return products, elsewhere
}

var yogurtTruth = map[string]float64{"shoppers price": -2, "shoppers constant": 1, "shoppers sugar": 0.3, "shoppers price:income": 0.4, "shoppers sigma:sugar": 1.5}

// yogurt returns 60 markets in equilibrium, with five income groups in each, and the mean income of those
// who buy, which it adds up by itself.
func yogurt(t testing.TB, seed uint64) (products, agents *sheet, buyersIncome float64) {
	type product struct {
		key                  string
		sugar, milk, quality float64
	}
	random, primitives := rand.New(rand.NewPCG(seed, 2)), newSheet("market,product,firm,sugar,quality,cost")
	markets, incomes := make([][]product, 60), make([][5]float64, 60)
	products, agents = newSheet("market,product,firm,sugar,milk_price,price,share"), newSheet("market,income")
	for m := range markets {
		level := 0.4 * random.NormFloat64()
		for i := range incomes[m] {
			incomes[m][i] = math.Round(100*(level+0.6*float64(i-2))) / 100
			agents.add("town %d,%g", m+1, incomes[m][i])
		}
		for j := range 5 + random.IntN(8) {
			p := product{key: fmt.Sprintf("town %d,%c%d", m+1, 'A'+j%4, 1+j/4), sugar: math.Round(200*random.Float64()-100) / 100, milk: math.Round(50+100*random.Float64()) / 100}
			xi := 0.2 * random.NormFloat64()
			p.quality, markets[m] = 1+0.3*p.sugar+xi, append(markets[m], p)
			markets[m][j].quality = p.quality
			primitives.add("%s,%c,%g,%g,%g", p.key, 'A'+j%4, p.sugar, p.quality, 0.3+p.milk+0.3*xi)
		}
	}
	found := solved(t, primitives, &platformv1.Side{Demand: &platformv1.Side_RandomCoefficients{RandomCoefficients: &platformv1.RandomCoefficients{
		PriceCoefficient: -2, Agents: agents.table(), Draws: &platformv1.Draws{Rule: platformv1.DrawRule_DRAW_RULE_GAUSS_HERMITE, Count: new(int32(15))},
		Tastes: []*platformv1.Taste{{Characteristic: "price", Demographics: map[string]float64{"income": 0.4}}, {Characteristic: "sugar", Sigma: new(1.5)}},
	}}})
	buyers := 0.0
	for m, market := range markets {
		for j, p := range market {
			products.add("%s,%c,%g,%g,%.4f,%.6f", p.key, 'A'+j%4, p.sugar, p.milk, found[p.key][0].GetPrice(), found[p.key][0].GetShare())
		}
		for _, income := range incomes[m] {
			buying := quad.Fixed(func(draw float64) float64 {
				sum := 0.0
				for _, p := range market {
					sum += math.Exp(p.quality + (0.4*income-2)*found[p.key][0].GetPrice() + 1.5*draw*p.sugar)
				}
				return sum / (1 + sum) * math.Exp(-draw*draw/2)
			}, -8, 8, 60, nil, 0)
			buyers, buyersIncome = buyers+buying, buyersIncome+buying*income
		}
	}
	return products, agents, buyersIncome / buyers
}

func TestTheExamplesPanelsAreWhatTheirModelsGive(t *testing.T) {
	titles, elsewhere := publishing(t, 0)
	pots, agents, income := yogurt(t, 0)
	for name, s := range map[string]*sheet{"publishing": titles, "publishing-other-segments": elsewhere, "yogurt": pots, "yogurt-agents": agents} {
		if *update {
			if err := os.WriteFile("../../examples/data/"+name+".csv", []byte(s.String()), 0o600); err != nil {
				t.Fatal(err)
			}
		} else if calltest.Example(t, name+".csv") != s.String() {
			t.Errorf("%s differs; run this test with -update", name)
		}
	}
	moment := load(t, "yogurt-estimate", "").Request.(*platformv1.EstimateDemandRequest).GetSides()[0].GetRandomCoefficients().GetMicroMoments()[0]
	near(t, "the example's micro moment", moment.GetValue(), income, 0.005)
}
