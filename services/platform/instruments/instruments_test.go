package instruments

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func TestInstrumentsMatchTheirSumsOverPairs(t *testing.T) {
	random, l, x := rand.New(rand.NewPCG(1, 2)), Layout{Bounds: []int{0, 1, 12, 40}}, make([]float64, 40)
	for j := range x {
		x[j], l.Group = float64(random.IntN(9))/4, append(l.Group, random.IntN(3))
	}
	brute := func(term func(own, other float64) float64) Pair {
		p := Pair{make([]float64, len(x)), make([]float64, len(x))}
		for m := range 3 {
			for j := l.Bounds[m]; j < l.Bounds[m+1]; j++ {
				for k := l.Bounds[m]; k < l.Bounds[m+1]; k++ {
					if l.Group[k] != l.Group[j] {
						p.Rival[j] += term(x[j], x[k])
					} else if k != j {
						p.Own[j] += term(x[j], x[k])
					}
				}
			}
		}
		return p
	}
	squares := brute(func(a, b float64) float64 { return (a - b) * (a - b) })
	deviation := math.Sqrt((floats.Sum(squares.Own) + floats.Sum(squares.Rival)) / (11*10 + 28*27))
	isNear := func(a, b float64) float64 {
		if math.Abs(a-b) < deviation {
			return 1
		}
		return 0
	}
	for name, c := range map[string][2]Pair{
		"sums":      {l.Sums(x), brute(func(_, b float64) float64 { return b })},
		"quadratic": {l.Quadratic(x), squares},
		"local":     {l.Local(x), brute(isNear)},
	} {
		if !floats.EqualApprox(c[0].Own, c[1].Own, 1e-12) || !floats.EqualApprox(c[0].Rival, c[1].Rival, 1e-12) {
			t.Errorf("%s: got %v, want %v", name, c[0], c[1])
		}
	}
}
