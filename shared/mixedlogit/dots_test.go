package mixedlogit

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// A row by itself takes the portable path.
func TestDotsGiveTheSameBitsOnEitherPath(t *testing.T) {
	numbers := make([]float64, 400)
	for k := range numbers {
		numbers[k] = rand.NormFloat64()
	}
	for n := 1; n < 30; n++ {
		x, matrix, got, alone := numbers[:n], numbers[n:], make([]float64, 11), make([]float64, 1)
		dots(got, matrix, x)
		for k := range got {
			if dots(alone, matrix[k*n:], x); got[k] != alone[0] || !(math.Abs(got[k]-floats.Dot(matrix[k*n:][:n], x)) <= 1e-13) {
				t.Fatalf("row %d of length %d gives %v, and alone %v", k, n, got[k], alone[0])
			}
		}
	}
}
