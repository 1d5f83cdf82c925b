package radio

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distmv"
	"gonum.org/v1/gonum/stat/distuv"
	"gonum.org/v1/gonum/stat/samplemv"
)

// Tastes are the normal random coefficients of equation 5.2.
type Tastes struct {
	// FormatDeviation is the standard deviation of the utility of each format.
	FormatDeviation []float64
	// Draws is the least number of draws of those utilities, over all groups.
	Draws int
	// CoefficientDeviation is that of the coefficient on advertising, which takes Nodes values.
	CoefficientDeviation float64
	Nodes                int
}

// shape returns the pairs of opposite draws for each of some groups, and the nodes.
func (t Tastes) shape(groups int) (pairs, nodes int) {
	if floats.Norm(t.FormatDeviation, 1) > 0 {
		pairs = max(1, (t.Draws+2*groups-1)/(2*groups))
	}
	if t.CoefficientDeviation == 0 {
		return pairs, 1
	}
	return pairs, t.Nodes
}

// Count returns the number of listeners that Spread makes of some groups.
func (t Tastes) Count(groups int) int {
	pairs, nodes := t.shape(groups)
	return groups * max(1, 2*pairs) * nodes
}

// Spread turns demographic groups, each with its mean tastes, into listeners. The utilities take
// scrambled Halton draws in opposite pairs, scaled to have exactly the right variance, and the
// coefficient takes Gauss–Hermite nodes. The result does not depend on the order of the groups.
func (t Tastes) Spread(groups []Listener) []Listener {
	groups = slices.SortedFunc(slices.Values(groups), func(a, b Listener) int {
		return cmp.Or(cmp.Compare(a.Coefficient, b.Coefficient), cmp.Compare(a.Weight, b.Weight), slices.Compare(a.Utility, b.Utility))
	})
	pairs, count := t.shape(len(groups))
	if pairs > 0 {
		groups = t.spreadUtilities(groups, pairs)
	}
	nodes, weights := make([]float64, count), make([]float64, count)
	quad.Hermite{}.FixedLocations(nodes, weights, math.Inf(-1), math.Inf(1))
	var listeners []Listener
	for k, node := range nodes {
		for _, g := range groups {
			listeners = append(listeners, Listener{g.Weight * weights[k] / math.SqrtPi, g.Utility, g.Coefficient + math.Sqrt2*node*t.CoefficientDeviation})
		}
	}
	return listeners
}

func (t Tastes) spreadUtilities(groups []Listener, pairs int) []Listener {
	formats := len(t.FormatDeviation)
	draws := mat.NewDense(len(groups)*pairs, formats, nil)
	samplemv.Halton{Kind: samplemv.Owen, Q: distmv.NewUnitUniform(formats, nil), Src: rand.NewPCG(0, 0)}.Sample(draws)
	draws.Apply(func(_, _ int, p float64) float64 { return distuv.UnitNormal.Quantile(p) }, draws)
	scale := slices.Clone(t.FormatDeviation)
	for f := range scale {
		variance := 0.0
		for k, z := range mat.Col(nil, f, draws) {
			variance += groups[k/pairs].Weight / float64(pairs) * z * z
		}
		scale[f] /= math.Sqrt(variance)
	}
	var listeners []Listener
	for k := range len(groups) * pairs {
		g, shock := groups[k/pairs], floats.MulTo(make([]float64, formats), draws.RawRowView(k), scale)
		for _, sign := range []float64{1, -1} {
			listeners = append(listeners, Listener{g.Weight / float64(2*pairs), floats.AddScaledTo(make([]float64, formats), g.Utility, sign, shock), g.Coefficient})
		}
	}
	return listeners
}
