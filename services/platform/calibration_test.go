package platform_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/mergerlab/mergerlab/internal/calltest"
	platformv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/platform/v1"
)

func calibrated(t testing.TB, table string, sets ...string) *platformv1.CalibrateDemandResponse {
	t.Helper()
	return call[*platformv1.CalibrateDemandResponse](t, load(t, "coffee-calibrate", table, sets...))
}

// A logit firm's markup is 1/(|β|·(1 − its share)).
func TestOneMarginGivesTheLogitCoefficient(t *testing.T) {
	r := calibrated(t, "product,firm,price,share,margin\na,A,10,0.2,0.4\nb,A,8,0.1,\nc,C,7,0.3,")
	near(t, "the coefficient", r.GetDemand().GetSides()[0].GetLogit().GetPriceCoefficient(), -1/(4*0.7), 1e-8)
}

func TestCalibrationRecoversTheParametersBehindSomeMargins(t *testing.T) {
	for _, c := range []struct {
		example, table string
		sets           []string
		// known holds the products whose margins are given.
		known []string
		want  []float64
	}{
		{"coffee", "coffee", nil, []string{"Alba beans", "Cima pods"}, []float64{-0.35, 0.4}},
		{"magazines", "magazines", []string{
			"columns={product: magazine, firm: publisher}",
			"sides[0]={name: readers, columns: {price: reader_price, quantity: readers, nest: issues}, market_size: 4e7, logit: {}}",
			"sides[1]={name: advertisers, columns: {price: advertiser_price, quantity: advertisers}, market_size: 152, multihoming: {}}",
		}, []string{"BMK1", "ASV2", "WAZ3"}, []float64{-0.14, 2.855, 0.292, 1.359}},
	} {
		table, rows := calltest.Example(t, c.table+".csv"), simulate(t, c.example, "").GetProducts()
		for _, side := range slices.Compact([]string{rows[0].GetSide(), rows[len(rows)-1].GetSide()}) {
			name := strings.TrimPrefix(side+"_margin", "shoppers_")
			table = withColumn(table, name, func(cells []string) float64 {
				for _, p := range rows {
					if p.GetSide() == side && slices.Contains(c.known, p.GetProduct()) && slices.Contains(cells, p.GetProduct()) && (p.GetMarket() == "" || p.GetMarket() == cells[0]) {
						return 1 - p.GetCost()/p.GetPrice()
					}
				}
				return math.NaN()
			})
		}
		r := calibrated(t, table, c.sets...)
		if !r.GetConverged() || !(r.GetLargestGap() <= 1e-7) || len(r.GetParameters()) != len(c.want) {
			t.Fatal(r)
		}
		for k, p := range r.GetParameters() {
			near(t, p.GetName(), p.GetValue(), c.want[k], 1e-6)
		}
		s := load(t, c.example, table, "sides=")
		s.Request.(*platformv1.SimulateMergerRequest).Demand = r.GetDemand()
		requireSamePrices(t, call[*platformv1.SimulateMergerResponse](t, s), simulate(t, c.example, ""))
	}
}

func TestCalibrationSaysWhatTheMarginsCannotTell(t *testing.T) {
	const header = "product,firm,nest,price,share,margin\n"
	for table, want := range map[string]string{
		"a,A,x,10,0.2,0.4\nb,B,x,8,0.1,":                  "needs at least one for each parameter to calibrate (price_coefficient, nesting_parameter)",
		"a,A,x,10,0.2,0.4\nb,A,x,8,0.1,0.5\nc,C,x,8,0.1,": "cannot tell nesting_parameter from the other parameters",
		"a,A,x,10,0.2,0.4\nb,B,x,8,0.1,-0.1":              "a cost below it",
		"a,A,x,10,0.6,0.4\nb,B,x,8,0.4,0.3":               "reach 1 here",
	} {
		requireFault(t, load(t, "coffee-calibrate", header+table), "products", want)
	}
	// The smaller firm has the larger markup, which no nesting can give.
	requireWarnings(t, calibrated(t, header+"a,A,x,10,0.4,0.2\nb,B,x,10,0.1,0.5"), "NESTING_AT_ZERO", "MARGINS_DO_NOT_FIT")
}
