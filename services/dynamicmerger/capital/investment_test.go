package capital

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat"
)

func TestOrderStatisticsAreIncompleteBetaFunctions(t *testing.T) {
	for _, n := range []int{1, 2, 7, CapitalLimit} {
		for i := 1; i <= n; i++ {
			for _, x := range []float64{1e-9, 0.02, 0.5, 0.51, 0.97, 1 - 1e-12} {
				p, mean := orderBelow(i, n, x)
				a, b := float64(i), float64(n-i+1)
				near(t, fmt.Sprint("P ", i, n, x), p, mathext.RegIncBeta(a, b, x), 1e-12)
				near(t, fmt.Sprint("mean ", i, n, x), mean, a/(a+b)*mathext.RegIncBeta(a+1, b, x), 1e-12)
			}
		}
	}
}

func withBenefits(benefit ...float64) []float64 {
	return floats.CumSum(make([]float64, len(benefit)+1), append([]float64{10}, benefit...))
}

func TestInvestmentMatchesBruteForce(t *testing.T) {
	const (
		draws = 200_000
		// quadrature bounds the lattice's error where the continuation value is not concave. Against ten
		// million draws, the largest in these cases is 0.0042 in a probability and 0.0017 in a value.
		quadrature = 0.005
	)
	m := market(30)
	for name, c := range map[string]struct {
		capital int
		w       []float64
	}{
		"concave":                      {3, withBenefits(8, 6.8, 6.5, 6.3, 5)},
		"concave, by augmentation":     {6, withBenefits(5, 4.5, 4.2, 3.5, 2)},
		"an entrant's lump":            {0, withBenefits(5, 8, 6.6, 6.2, 1)},
		"a rising pair":                {4, withBenefits(3.5, 4.8, 3.1, 1)},
		"a long rise":                  {8, withBenefits(3, 3.6, 4.2, 4.8, 5, 5.4, 2)},
		"two bumps":                    {7, withBenefits(4, 5, 3.8, 3.9, 5.2, 1)},
		"into greenfield":              {2, withBenefits(4, 3, 7.5, 7.2, 6.1, 1)},
		"a dip before a lump":          {1, withBenefits(2, 5, 10.5, 6.4)},
		"at the limit of capital":      {19, withBenefits(4)},
		"nothing is worth its cost":    {5, withBenefits(1, 2.9, -4)},
		"everything is worth its cost": {2, withBenefits(7, 9, 12)},
	} {
		got, want, cost := make([]float64, len(c.w)), make([]float64, len(c.w)), make([]float64, len(c.w))
		value, outlay := newInvestor(m).choose(got, c.w, c.capital)
		random, values, outlays := rand.New(rand.NewPCG(1, 1)), make([]float64, draws), make([]float64, draws)
		for d := range draws {
			drawCosts(cost, m, c.capital, random)
			k := bestChoice(c.w, cost)
			want[k] += 1.0 / draws
			values[d], outlays[d] = c.w[k]-cost[k], cost[k]
		}
		for k, p := range got {
			near(t, fmt.Sprint(name, ": probability of ", k), p, want[k], quadrature+4*math.Sqrt(p*(1-p)/draws))
		}
		mean, deviation := stat.MeanStdDev(values, nil)
		near(t, name+": value", value, mean, quadrature+4*deviation/math.Sqrt(draws))
		mean, deviation = stat.MeanStdDev(outlays, nil)
		near(t, name+": cost", outlay, mean, quadrature*m.GreenfieldCost.High+4*deviation/math.Sqrt(draws))
		near(t, name+": total probability", floats.Sum(got), 1, 1e-14)
		near(t, name+": value and cost", value+outlay, floats.Dot(got, c.w), 1e-12)
	}
}

// Two units with benefits b₁ < b₂ are bought together if their costs sum to less than b₁ + b₂, and
// the first alone only if it is cheap and the second dear. With uniform costs those are a triangle
// and a rectangle in the unit square.
func TestARisingPairHasItsClosedForm(t *testing.T) {
	got := make([]float64, 3)
	newInvestor(market(30)).choose(got, withBenefits(3+3*0.2, 3+3*0.6), 2)
	near(t, "both", got[2], 0.8*0.8/2-0.2*0.2, 1e-4)
	near(t, "one", got[1], 2*0.2*0.4, 1e-4)
}

func TestInvestmentIsContinuousAsConcavityIsLost(t *testing.T) {
	const step = 1e-3
	v := newInvestor(market(30))
	for _, capital := range []int{2, 3, 6} {
		var last []float64
		for bump := -0.5; bump < 3.5; bump += step {
			now := make([]float64, 7)
			now[6], _ = v.choose(now[:6], withBenefits(5, 4, 4+bump, 3.5+bump, 3.2), capital)
			if last != nil && (floats.HasNaN(now) || !(floats.Distance(now, last, math.Inf(1)) <= 3*step)) {
				t.Fatalf("capital %d: a jump at %g from %v to %v", capital, bump, last, now)
			}
			last = now
		}
	}
}

func BenchmarkInvestment(b *testing.B) {
	v, probability := newInvestor(market(30)), make([]float64, 6)
	for name, w := range map[string][]float64{"concave": withBenefits(5, 4.5, 4.2, 3.5, 2), "pooled": withBenefits(5, 4, 4.5, 3.5, 2)} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				v.choose(probability, w, 6)
			}
		})
	}
}
