package platform_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/mergerlab/mergerlab/internal/scenario"
)

// logitPanel returns a table drawn from logit demand with a price coefficient of -2, in which milk_price moves prices.
func logitPanel(markets, products, firms int) string {
	random := rand.New(rand.NewPCG(1, 2))
	var table strings.Builder
	table.WriteString("market,product,firm,sugar,milk_price,price,share")
	for m := range markets {
		rows, appeal := make([]string, products), make([]float64, products)
		for j := range rows {
			sugar, milk, quality := random.NormFloat64(), random.Float64(), 0.2*random.NormFloat64()
			price := 2 + milk + quality/2
			rows[j] = fmt.Sprintf("\n%d,%d,%d,%.4f,%.4f,%.4f", m, j, j%firms, sugar, milk, price)
			appeal[j] = math.Exp(5+sugar/2-2*price+quality) / float64(products)
		}
		total := 1 + floats.Sum(appeal)
		for j, row := range rows {
			fmt.Fprintf(&table, "%s,%.8g", row, appeal[j]/total)
		}
	}
	return table.String()
}

// BenchmarkTenfold times whole calls at a usual size and at ten times it.
func BenchmarkTenfold(b *testing.B) {
	simulate(b, "coffee", "") // The first call compiles the validation rules.
	for _, c := range []struct {
		name    string
		request func(b *testing.B, scale int) *scenario.Scenario
	}{
		// A logit merger in 100 markets of 25 products and 5 firms, and then in 1,000.
		{"merger_markets", func(b *testing.B, scale int) *scenario.Scenario { return synthetic(b, 100*scale, 25, 5) }},
		// A merger with 500 draws of tastes in 5 markets of 25 products and 5 firms, and then of 250 and 50.
		{"random_products", func(b *testing.B, scale int) *scenario.Scenario {
			return load(b, "coffee", logitPanel(5, 25*scale, 5*scale), "mergers={firms: [0, 1]}", "efficiencies=",
				"sides={random_coefficients: {price_coefficient: -2, tastes: {characteristic: sugar, sigma: 1}}}")
		}},
		// Logit demand with product and market effects from 200 markets of 50 products, and then from 2,000.
		{"estimation_rows", func(b *testing.B, scale int) *scenario.Scenario {
			return load(b, "yogurt-estimate", logitPanel(200*scale, 50, 5),
				"sides[0].random_coefficients=", "sides[0].logit={}", "sides[0].fixed_effects=[product, market]", "clusters=market")
		}},
	} {
		b.Run(c.name+"/usual", func(b *testing.B) { benchmark(b, c.request(b, 1)) })
		b.Run(c.name+"/tenfold", func(b *testing.B) { benchmark(b, c.request(b, 10)) })
	}
}
