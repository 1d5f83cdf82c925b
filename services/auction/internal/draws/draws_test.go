package draws_test

import (
	"hash/fnv"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/mergerlab/mergerlab/internal/numtest"
	"github.com/mergerlab/mergerlab/services/auction/internal/draws"
	"github.com/mergerlab/mergerlab/services/auction/valuation"
)

// ofStation returns one station's value in each draw.
func ofStation(drawn []draws.Draw, station int) []float64 {
	values := make([]float64, len(drawn))
	for n, d := range drawn {
		values[n] = d.Values[station]
	}
	return values
}

// A log-normal variable with mean m has a logarithm with mean log m − σ²/2. Each tolerance is four standard errors.
func TestLogNormalDrawsHaveTheGivenMeanAndSpread(t *testing.T) {
	const count, mean, sigma = 10_000, 200, 0.5
	drawn := draws.LogNormal([]string{"a", "b"}, []float64{mean, mean}, sigma, count, 1)
	values := ofStation(drawn, 0)
	logarithms := make([]float64, count)
	for n, value := range values {
		logarithms[n] = math.Log(value)
	}
	margin := 4 / math.Sqrt(count)
	numtest.Near(t, "the mean", stat.Mean(values, nil), mean, margin*mean*math.Sqrt(math.Expm1(sigma*sigma)))
	numtest.Near(t, "the deviation of the logarithm", stat.StdDev(logarithms, nil), sigma, margin*sigma/math.Sqrt2)
	numtest.Near(t, "the correlation of two stations", stat.Correlation(values, ofStation(drawn, 1), nil), 0, margin)
}

func TestAStationsDrawsDependOnlyOnItsIDAndTheSeed(t *testing.T) {
	alone := ofStation(draws.LogNormal([]string{"b"}, []float64{5}, 1, 3, 7), 0)
	inCompany := ofStation(draws.LogNormal([]string{"a", "b"}, []float64{9, 5}, 1, 4, 7), 1)
	if !slices.Equal(alone, inCompany[:3]) {
		t.Errorf("alone %v, and with another station %v", alone, inCompany)
	}
	reseeded := ofStation(draws.LogNormal([]string{"b"}, []float64{5}, 1, 3, 8), 0)
	if !(math.Abs(reseeded[0]-alone[0]) > 0) {
		t.Errorf("two seeds gave %v and %v", alone, reseeded)
	}
}

// The stick value is the business value at ε = 0, so the value is 60 + 20·max(ε, 0), whose mean is 60 + 20/√(2π).
func TestEstimatedValuesAreCensoredAtTheStickValue(t *testing.T) {
	const count = 10_000
	station := valuation.Station{
		CashFlow:         6,
		Sigma:            2,
		CashFlowMultiple: 10,
		StickMultiple:    1,
		Population:       10,
	}
	drawn := slices.Collect(draws.FromEstimates([]string{"a"}, []valuation.Station{station}, count, 1))
	values := ofStation(drawn, 0)
	numtest.Near(t, "the lowest value", slices.Min(values), 60, 0)
	numtest.Near(t, "the mean", stat.Mean(values, nil), 60+20/math.Sqrt(2*math.Pi), 4*stat.StdDev(values, nil)/math.Sqrt(count))
	if first := drawn[0].Name; first != "1" {
		t.Errorf("the first draw is named %q", first)
	}
}

// The released scheme is written out here with the standard library alone.
func TestTiesBreakByTheReleasedStream(t *testing.T) {
	hash := fnv.New64a()
	hash.Write([]byte("ties 101\n"))
	want := rand.New(rand.NewPCG(3, hash.Sum64())).Uint64()
	if got := draws.TiePriority(3, "101"); got != want {
		t.Errorf("got %d, want %d", got, want)
	}
}
