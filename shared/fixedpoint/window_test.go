package fixedpoint

import (
	"math"
	"runtime"
	"slices"
	"testing"
)

// A lazy walk on a ring, discounted by 0.99, has the eigenvectors cos(2πkj/n). So x = b + 0.99·P·x has
// a closed form when b is a sum of them. Plain iteration needs 2,300 steps.
func TestSlideSolvesASlowContractionAlikeOnAnyNumberOfCores(t *testing.T) {
	const n = 3*pieceLength + 5
	b, want := make([]float64, n), make([]float64, n)
	for k := 0; k < n/2; k += 97 {
		angle := 2 * math.Pi * float64(k) / n
		for j := range b {
			b[j] += math.Cos(angle*float64(j)) / 64
			want[j] += math.Cos(angle*float64(j)) / 64 / (1 - 0.99*(1+math.Cos(angle))/2)
		}
	}
	g := func(dst, x []float64) {
		for j := range x {
			dst[j] = b[j] + 0.99*(x[(j+n-1)%n]+2*x[j]+x[(j+1)%n])/4
		}
	}
	solve := func(cores int) Result {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(cores))
		r, err := Slide(t.Context(), g, make([]float64, n), Settings{Tolerance: 1e-10, MaxIterations: 400})
		if err != nil || !r.Converged {
			t.Fatal(err, r.Residual, r.Iterations)
		}
		return r
	}
	r := solve(1)
	for j, x := range r.X {
		if !(math.Abs(x-want[j]) <= 1e-8) {
			t.Fatalf("x[%d] = %v, want %v", j, x, want[j])
		}
	}
	if !slices.Equal(r.X, solve(4).X) {
		t.Error("four cores give another result")
	}
}

func TestSlideGivesUpAtItsBestPointWithoutAFixedOne(t *testing.T) {
	for name, g := range map[string]func(dst, x []float64){
		"drift":     func(dst, x []float64) { dst[0] = x[0] + 1 },
		"no root":   func(dst, x []float64) { dst[0] = x[0] + 1 + x[0]*x[0] },
		"undefined": func(dst, x []float64) { dst[0] = math.Sqrt(-x[0]) + 1 },
	} {
		r, err := Slide(t.Context(), g, []float64{0}, Settings{Tolerance: 1e-10, MaxIterations: 1e6})
		if err != nil || r.Converged || r.Iterations > 1000 || r.X[0] != 0 || r.Residual != 1 {
			t.Errorf("%s: %+v, %v", name, r, err)
		}
	}
}
