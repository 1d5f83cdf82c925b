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
	sampler := samplemv.Halton{
		Kind: samplemv.Owen,
		Q:    distmv.NewUnitUniform(dimensions, nil),
		Src:  source,
	}
	points := mat.NewDense(count, dimensions, nil)
	sampler.Sample(points)

	draws := make([][]float64, dimensions)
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
	// Hermite's rule integrates against exp(−x²). For a normal, its nodes grow by √2 and its weights shrink by √π.
	hermiteNodes := make([]float64, size)
	hermiteWeights := make([]float64, size)
	quad.Hermite{}.FixedLocations(hermiteNodes, hermiteWeights, math.Inf(-1), math.Inf(1))

	combinations := int(math.Pow(float64(size), float64(dimensions)))
	nodes = make([][]float64, dimensions)
	weights = make([]float64, combinations)
	for k := range weights {
		weights[k] = 1
		// The digits of k in base size choose a node in each dimension.
		digits := k
		for d := range dimensions {
			node := digits % size
			digits /= size
			nodes[d] = append(nodes[d], math.Sqrt2*hermiteNodes[node])
			weights[k] *= hermiteWeights[node] / math.SqrtPi
		}
	}
	return nodes, weights
}
