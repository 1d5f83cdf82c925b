package logit_test

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/mergerlab/mergerlab/shared/logit"
)

var (
	model   = logit.Nested{Nest: []int{0, 2, 0, 2, 3}, Correlation: 0.6} // nest 1 is empty
	utility = []float64{0.3, -1, 0.1, -0.4, -2}
)

// plainShares is the textbook formula, with no care for overflow.
func plainShares(m logit.Nested, v []float64) (share []float64, surplus float64) {
	sum := map[int]float64{}
	for j := range v {
		sum[m.Nest[j]] += math.Exp(v[j] / (1 - m.Correlation))
	}
	total := 1.0
	for _, d := range sum {
		total += math.Pow(d, 1-m.Correlation)
	}
	for j := range v {
		share = append(share, math.Exp(v[j]/(1-m.Correlation))*math.Pow(sum[m.Nest[j]], -m.Correlation)/total)
	}
	return share, math.Log(total)
}

func TestSharesMatchTheTextbookFormula(t *testing.T) {
	want, surplus := plainShares(model, utility)
	got := model.Choose(utility)
	if !floats.EqualApprox(got.Share, want, 1e-14) || !(math.Abs(got.Surplus-surplus) <= 1e-14) {
		t.Errorf("got %v and %v, want %v and %v", got.Share, got.Surplus, want, surplus)
	}
}

func TestInvertUndoesChoose(t *testing.T) {
	got := make([]float64, len(utility))
	model.Invert(got, model.Choose(utility).Share)
	if !floats.EqualApprox(got, utility, 1e-13) {
		t.Errorf("got %v, want %v", got, utility)
	}
}

func TestExtremeUtilitiesDoNotOverflow(t *testing.T) {
	c := logit.Nested{Nest: []int{0, 0, 1}, Correlation: 0.99}.Choose([]float64{5000, 5000, -5000})
	if want := []float64{0.5, 0.5, 0}; !floats.EqualApprox(c.Share, want, 1e-12) {
		t.Errorf("shares %v, want %v", c.Share, want)
	}
	if want := 5000 + 0.01*math.Ln2; !(math.Abs(c.Surplus-want) < 1e-9) {
		t.Errorf("surplus %v, want %v", c.Surplus, want)
	}
}

func TestDerivativesMatchFiniteDifferences(t *testing.T) {
	n := len(utility)
	x, y := []float64{1, -2, 0.5, 3, -1}, []float64{0.2, 0.9, -1.5, 0.4, 2}
	along := func(f func(*logit.Choice) []float64) []float64 {
		const h = 1e-6
		up := f(model.Choose(floats.AddScaledTo(make([]float64, n), utility, h, x)))
		floats.Sub(up, f(model.Choose(floats.AddScaledTo(make([]float64, n), utility, -h, x))))
		floats.Scale(1/(2*h), up)
		return up
	}
	c := model.Choose(utility)
	slope, byElement, curvature := make([]float64, n), make([]float64, n), make([]float64, n)
	c.Slope(slope, x)
	c.Curvature(curvature, y, x)
	for j := range n {
		for k := range n {
			byElement[j] += c.Share[j] * c.LogSlope(j, k) * x[k]
		}
	}

	want := along(func(c *logit.Choice) []float64 { return c.Share })
	if !floats.EqualApprox(slope, want, 1e-8) || !floats.EqualApprox(byElement, want, 1e-8) {
		t.Errorf("Slope %v and LogSlope %v, want %v", slope, byElement, want)
	}
	want = along(func(c *logit.Choice) []float64 {
		dst := make([]float64, n)
		c.Slope(dst, y)
		return dst
	})
	if !floats.EqualApprox(curvature, want, 1e-8) {
		t.Errorf("Curvature %v, want %v", curvature, want)
	}
}

func ExampleNested_Choose() {
	c := logit.Nested{}.Choose([]float64{0, math.Ln2})
	fmt.Printf("%.2f\n", c.Share)
	// Output: [0.25 0.50]
}

func BenchmarkUpdate(b *testing.B) {
	v, nest := make([]float64, 1000), make([]int, 1000)
	for j := range v {
		v[j], nest[j] = math.Sin(float64(j)), j%10
	}
	c := logit.Nested{Nest: nest, Correlation: 0.5}.Choose(v)
	for b.Loop() {
		c.Update(v)
	}
}
