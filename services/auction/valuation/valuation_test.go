package valuation

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/mergerlab/mergerlab/internal/numtest"
)

var near = numtest.Near

func TestQuartilesAreThoseOfTheSortedList(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for trial := range 2000 {
		values, list := make([]float64, 1+trial%40), []ranked(nil)
		for k := range values {
			values[k] = float64(random.IntN([]int{1, 3, 1000}[trial%3]))
			list = append(list, ranked{values[k], int32(k)})
		}
		sorted := slices.Sorted(slices.Values(values))
		for q, b := range quartiles(list) {
			low, part := math.Modf(float64((len(values)-1)*(q+1)) / 4)
			if want := (1-part)*sorted[int(low)] + part*sorted[min(int(low)+1, len(sorted)-1)]; b.value() != want || values[b.low.member] != b.low.value || values[b.high.member] != b.high.value {
				t.Fatal(values, q, b, want)
			}
		}
	}
}

// Two standardised variables with correlation r have the components (1, ±1)/√2, with variances 1 ± r.
func TestComponentsOfTwoVariables(t *testing.T) {
	x, y := []float64{1, 2, 4, 7, 8}, []float64{900, 500, 600, 100, 300}
	c, err := Components([][]float64{x, y}, 2)
	if err != nil {
		t.Fatal(err)
	}
	r := stat.Correlation(x, y, nil)
	for k, sign := range []float64{-1, 1} {
		near(t, "a loading", c[k].Loadings[0], math.Sqrt2/2, 1e-12)
		near(t, "the other", c[k].Loadings[1], sign*math.Sqrt2/2, 1e-12)
		near(t, "its share", c[k].VarianceShare, (1+sign*r)/2, 1e-12)
		near(t, "its variance", stat.Variance(c[k].Scores, nil), 1+sign*r, 1e-12)
	}
	if _, err := Components([][]float64{x, x}, 2); err == nil {
		t.Error("one direction gave two components")
	}
}

func TestImputedRevenueIsTheLogNormalsMean(t *testing.T) {
	random, d, revenues, each := rand.New(rand.NewPCG(1, 2)), Design{nil}, []float64(nil), []int(nil)
	for k := range 50_000 {
		d[0], revenues, each = append(d[0], 1), append(revenues, math.Exp(3+0.8*random.NormFloat64())), append(each, k)
	}
	r, err := Regress(t.Context(), d, revenues, each)
	if err != nil {
		t.Fatal(err)
	}
	near(t, "the imputed revenue", r.Impute(d)[0], stat.Mean(revenues, nil), 0.2)
}

func TestTheMomentsJacobianMatchesFiniteDifferences(t *testing.T) {
	random, c := rand.New(rand.NewPCG(1, 2)), CashFlows{Draws: 10, Designs: [3]Design{{nil, nil}, {nil, nil}, {nil, nil}}, Groups: make([]Group, 3)}
	for i := range 50 {
		c.Revenues = append(c.Revenues, Revenue{5 * random.ExpFloat64(), 0.3 * float64(i%2), i / 3})
		for _, d := range c.Designs {
			d[0], d[1] = append(d[0], 1), append(d[1], random.NormFloat64())
		}
		c.Groups[0].Members, c.Groups[1+i%2].Members = append(c.Groups[0].Members, i), append(c.Groups[1+i%2].Members, i)
	}
	s, x := c.newSimulator(), []float64{0.4, 0.1, 0.5, 0.2, 0.3, -0.2, -0.7}
	_, jacobian, _ := s.gaps(t.Context(), x, 2, true)
	for k := range x {
		const h = 1e-7
		x[k] += h
		above, _, _ := s.gaps(t.Context(), x, 2, true)
		x[k] -= 2 * h
		below, _, _ := s.gaps(t.Context(), x, 2, true)
		x[k] += h
		for n := range above {
			near(t, "a slope", jacobian[k][n], (above[n]-below[n])/(2*h), 1e-6)
		}
	}
}
