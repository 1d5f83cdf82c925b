package platform_test

import (
	"context"
	"fmt"
	"math/rand/v2"
	"os"
	"runtime"
	"strings"
	"testing"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	"github.com/mergerlab/mergerlab/internal/calltest"
	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/result"
	"github.com/mergerlab/mergerlab/internal/scenario"
	"github.com/mergerlab/mergerlab/internal/tables"
	commonv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/common/v1"
	platformv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/platform/v1"
	"github.com/mergerlab/mergerlab/shared/progress"
)

// synthetic returns a logit merger of two of the firms, in markets of the given size.
func synthetic(t testing.TB, markets, products, firms int) *scenario.Scenario {
	random := rand.New(rand.NewPCG(1, 2))
	var columns []*commonv1.Column
	for _, name := range []string{"market", "product", "firm", "price", "share"} {
		columns = append(columns, &commonv1.Column{Name: name})
	}
	for m := range markets {
		for j := range products {
			for k, x := range []float64{float64(m), float64(j), float64(j % firms), 8 + 4*random.Float64(), (0.1 + random.Float64()) / float64(products) * 0.8} {
				columns[k].Numbers = append(columns[k].Numbers, x)
			}
		}
	}
	s := load(t, "coffee", "", "sides[0].logit.nesting_parameter=0", "mergers={firms: [0, 1]}", "efficiencies=")
	s.Request.(*platformv1.SimulateMergerRequest).Products = &commonv1.Table{Columns: columns}
	return s
}

// twoMarkets repeats the magazines as a second market, after an edit.
func twoMarkets(t testing.TB, edit *strings.Replacer) string {
	header, body, _ := strings.Cut(strings.TrimSpace(calltest.Example(t, "magazines.csv")), "\n")
	return "market," + header + strings.ReplaceAll("\n"+body, "\n", "\nfirst,") + strings.ReplaceAll("\n"+edit.Replace(body), "\n", "\nsecond,")
}

func TestAMarketThatDoesNotConvergeLosesNoOther(t *testing.T) {
	// In the second market the firms swap names, which makes the deal ASV+BMK.
	r := simulate(t, "magazines", twoMarkets(t, strings.NewReplacer(",ASV,", ",WAZ,", ",WAZ,", ",ASV,")), "solver.starts=2")
	alone := simulate(t, "magazines", "")
	if !r.GetMarkets()[0].GetConverged() || r.GetMarkets()[1].GetConverged() || len(r.GetProducts()) != 4*magazines {
		t.Fatalf("%v", r.GetMarkets())
	}
	for i, p := range alone.GetProducts() {
		near(t, p.GetProduct(), r.GetProducts()[i].GetPriceAfter(), p.GetPriceAfter(), 0)
	}
	if !proto.Equal(r.GetTotals()[0], alone.GetTotals()[0]) {
		t.Errorf("the totals %v count the failed market", r.GetTotals())
	}
}

func TestAMarketThatCannotBeCalibratedLosesNoOther(t *testing.T) {
	r := simulate(t, "magazines", twoMarkets(t, strings.NewReplacer("250000.000000,307968", "1e-300,1e100")))
	if first, second := r.GetMarkets()[0], r.GetMarkets()[1]; !first.GetConverged() || second.GetConverged() || second.GetFailure() == "" {
		t.Fatalf("%v", r.GetMarkets())
	}
	if p := r.GetProducts()[2*magazines+1]; p.GetPrice() != 18.59 || p.Cost != nil || p.PriceAfter != nil {
		t.Errorf("%v", p)
	}
	requireWarnings(t, r, "MARKET_FAILED")
}

func TestResultsDoNotDependOnTheNumberOfThreads(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for name, s := range map[string]*scenario.Scenario{
		"markets":     synthetic(t, 1000, 6, 4),
		"roots":       load(t, "magazines", "", "mergers[0].firms=[ASV, BMK]", "solver.starts=6", "seed=5"),
		"allocations": load(t, "tipping", ""),
		"equilibrium": load(t, "five-platforms", ""),
	} {
		runtime.GOMAXPROCS(1)
		serial := call[proto.Message](t, s)
		runtime.GOMAXPROCS(7)
		if !proto.Equal(serial, call[proto.Message](t, s)) {
			t.Errorf("%s: the results differ", name)
		}
	}
}

func TestWorkReportsProgressAndStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	furthest := 0
	ctx = progress.WithListener(ctx, func(phase string, done, _ int) {
		if phase == "solve prices" {
			furthest = done
			cancel()
		}
	})
	if _, err := try(ctx, synthetic(t, 1000, 6, 4)); status.Code(err) != codes.Canceled || furthest == 0 || furthest > runtime.GOMAXPROCS(0) {
		t.Errorf("got %v after %d markets", err, furthest)
	}
}

func TestMemoryIsLinearInProducts(t *testing.T) {
	allocated := func(products int) float64 {
		s := synthetic(t, 1, products, products/5)
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		r := call[*platformv1.SimulateMergerResponse](t, s)
		runtime.ReadMemStats(&after)
		if !r.GetMarkets()[0].GetConverged() {
			t.Errorf("%v", r.GetMarkets())
		}
		return float64(after.TotalAlloc - before.TotalAlloc)
	}
	allocated(100) // The first call compiles the validation rules.
	if small, large := allocated(1000), allocated(10000); large > 15*small {
		t.Errorf("%.0f bytes for 1,000 products, and %.0f for 10,000", small, large)
	}
}

// cereal returns the merger of firms 1 and 2 in Nevo's cereal data, as typed columns.
func cereal(t testing.TB, nested bool) *scenario.Scenario {
	data, err := os.ReadFile(calltest.Data(t, "cereal/products.csv"))
	if err != nil {
		t.Fatal(err)
	}
	file, err := tables.Read(t.Context(), "products", &commonv1.Table{Data: data}, new(fault.List), new(result.Warnings))
	if err != nil {
		t.Fatal(err)
	}
	typed := new(commonv1.Table)
	for k, names := range [][2]string{{"market", "market_ids"}, {"product", "product_ids"}, {"firm", "firm_ids"}, {"nest", "mushy"}, {"price", "prices"}, {"share", "shares"}} {
		column, source := &commonv1.Column{Name: names[0]}, file.Find(names[1])
		for row := range file.Rows() {
			if k < 4 {
				column.Texts = append(column.Texts, source.ID(row))
			} else {
				column.Numbers = append(column.Numbers, source.Number(row))
			}
		}
		typed.Columns = append(typed.Columns, column)
	}
	demand := map[bool]string{
		false: "{price_coefficient: -30.04710289402328}",
		true:  "{price_coefficient: -7.838283450225452, nesting_parameter: 0.8915427909232707}",
	}
	s := load(t, "coffee", "", "sides[0].logit="+demand[nested], "mergers={firms: [1, 2]}", "efficiencies=")
	s.Request.(*platformv1.SimulateMergerRequest).Products = typed
	return s
}

func TestCerealMatchesPyBLP(t *testing.T) {
	// The first product's cost and price after the merger, from PyBLP 1.2.0.
	for nested, want := range map[bool][2]float64{false: {0.03431439314, 0.08235695975}, true: {0.04944940257, 0.08941448606}} {
		r := call[*platformv1.SimulateMergerResponse](t, cereal(t, nested))
		near(t, "cost", r.GetProducts()[0].GetCost(), want[0], 1e-9)
		near(t, "price", r.GetProducts()[0].GetPriceAfter(), want[1], 1e-9)
		if got := r.GetTotals()[0].GetMarkets(); got != 94 || warns(r, "DISCONNECTED") {
			t.Errorf("%d markets converged; %v", got, r.GetWarnings())
		}
	}
}

func benchmark(b *testing.B, s *scenario.Scenario) {
	b.ReportAllocs()
	for b.Loop() {
		call[proto.Message](b, s)
	}
}

// BenchmarkCereal times the whole call: validation, costs, prices, diagnostics and result rows.
func BenchmarkCereal(b *testing.B) {
	b.Run("logit", func(b *testing.B) { benchmark(b, cereal(b, false)) })
	b.Run("nested", func(b *testing.B) { benchmark(b, cereal(b, true)) })
}

func BenchmarkOneLogitMarket(b *testing.B) {
	for _, products := range []int{1000, 10_000, 100_000} {
		b.Run(fmt.Sprint(products), func(b *testing.B) { benchmark(b, synthetic(b, 1, products, 10)) })
	}
}

func BenchmarkMagazines(b *testing.B) { benchmark(b, load(b, "magazines", "")) }
