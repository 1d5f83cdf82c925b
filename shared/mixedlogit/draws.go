package mixedlogit

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distmv"
	"gonum.org/v1/gonum/stat/distuv"
	"gonum.org/v1/gonum/stat/samplemv"
)

// Halton returns standard normal draws from Owen's scrambling of the Halton sequence, with a row for each dimension.
func Halton(dimensions, count int, source rand.Source) [][]float64 {
	points, draws := mat.NewDense(count, dimensions, nil), make([][]float64, dimensions)
	samplemv.Halton{Kind: samplemv.Owen, Q: distmv.NewUnitUniform(dimensions, nil), Src: source}.Sample(points)
	for d := range draws {
		draws[d] = mat.Col(nil, d, points)
		for k, p := range draws[d] {
			draws[d][k] = distuv.UnitNormal.Quantile(p)
		}
	}
	return draws
}

// ProductRule returns all combinations of the Gauss–Hermite nodes for a standard normal, with a row for
// each dimension, and their weights.
func ProductRule(dimensions, size int) (nodes [][]float64, weights []float64) {
	x, w := make([]float64, size), make([]float64, size)
	quad.Hermite{}.FixedLocations(x, w, math.Inf(-1), math.Inf(1))
	nodes, weights = make([][]float64, dimensions), make([]float64, int(math.Pow(float64(size), float64(dimensions))))
	for k := range weights {
		weights[k] = 1
		for d, rest := 0, k; d < dimensions; d, rest = d+1, rest/size {
			nodes[d] = append(nodes[d], math.Sqrt2*x[rest%size])
			weights[k] *= w[rest%size] / math.SqrtPi
		}
	}
	return nodes, weights
}
