package platform_test

import (
	"math"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/mergerlab/mergerlab/internal/calltest"
	"github.com/mergerlab/mergerlab/internal/scenario"
	platformv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/platform/v1"
)

// The figures in this file are PyBLP 1.3.0's, as `make check-pyblp` prints them.

func peerFile(t testing.TB, name string) string {
	t.Helper()
	data, err := os.ReadFile(calltest.Data(t, name))
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

// peerModel loads a scenario of testdata, whose agents may get further columns.
func peerModel(t testing.TB, name string, derived map[string]func(cells []string) float64) *scenario.Scenario {
	t.Helper()
	data, err := os.ReadFile("testdata/" + name + ".yaml")
	if err != nil {
		t.Fatal(err)
	}
	s, err := scenario.Parse(data)
	if err == nil {
		err = s.Attach(func(path string, _ bool) ([]byte, error) {
			table := peerFile(t, path)
			for name, value := range derived {
				if strings.HasSuffix(path, "agents.csv") {
					table = withColumn(table, name, value)
				}
			}
			return []byte(table), nil
		})
	}
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func cerealMerger(t testing.TB) *scenario.Scenario {
	fitted, s := call[*platformv1.EstimateDemandResponse](t, peerModel(t, "cereal", nil)), load(t, "publishing-merger", "", "markets=", "bootstrap=", "mergers={firms: [1, 2]}")
	near(t, "the objective", fitted.GetObjective(), 4.561514165, 1e-8)
	deal := s.Request.(*platformv1.SimulateMergerRequest)
	deal.Products.Data, deal.Demand = []byte(peerFile(t, "cereal/products.csv")), fitted.GetDemand()
	return s
}

func TestTheCerealMergerWithRandomCoefficientsMatchesPyBLP(t *testing.T) {
	r := call[*platformv1.SimulateMergerResponse](t, cerealMerger(t))
	near(t, "the first cost", r.GetProducts()[0].GetCost(), 0.03592520317, 1e-8)
	near(t, "its price", r.GetProducts()[0].GetPriceAfter(), 0.08537607804, 1e-8)
	near(t, "its market's surplus", r.GetWelfare()[0].GetSurplusChange(), -0.1320150217, 1e-7)
	if r.GetTotals()[0].GetMarkets() != 94 {
		t.Error(r.GetWarnings())
	}
}

func TestTheMinivansMicroMomentsMatchPyBLP(t *testing.T) {
	const fv, income, low, mid, high, size = 8, 9, 10, 11, 12, 13
	perIncome := func(group int) func([]string) float64 {
		return func(c []string) float64 { return number(c[group]) / number(c[income]) }
	}
	s := peerModel(t, "minivans", map[string]func([]string) float64{
		"low/income": perIncome(low), "mid/income": perIncome(mid), "high/income": perIncome(high),
		"log(fs)*fv": func(c []string) float64 { return math.Log(number(c[size])) * number(c[fv]) },
	})
	values, covariances := strings.Split(peerFile(t, "minivans/values.csv"), "\n")[1:], strings.Split(peerFile(t, "minivans/covariances.csv"), "\n")[1:]
	for k := range 10 {
		moment := tastes + ".micro_moments[" + strconv.Itoa(k) + "]"
		for _, set := range []string{moment + ".value=" + strings.Split(values[k], ",")[1], moment + ".covariances=[" + strings.SplitN(covariances[k], ",", 2)[1] + "]"} {
			if err := s.Set(set); err != nil {
				t.Fatal(err)
			}
		}
	}
	r := call[*platformv1.EstimateDemandResponse](t, s)
	near(t, "the age of minivan buyers", r.GetMicroMoments()[0].GetModelValue(), 0.7714553099, 1e-9)
	near(t, "the objective", r.GetObjective(), 233.0736437, 1e-6)
	near(t, "a standard error", coefficient(t, r, "prices:high/income").GetStandardError(), 4.17320654, 1e-7)
}

func BenchmarkRandomCoefficients(b *testing.B) {
	b.Run("cereal", func(b *testing.B) { benchmark(b, peerModel(b, "cereal", nil)) })
	b.Run("cereal_merger", func(b *testing.B) { benchmark(b, cerealMerger(b)) })
	b.Run("cars", func(b *testing.B) {
		benchmark(b, peerModel(b, "cars", map[string]func([]string) float64{"1/income": func(c []string) float64 { return 1 / number(c[7]) }}))
	})
}
