package radio

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distmv"
	"gonum.org/v1/gonum/stat/distuv"
	"gonum.org/v1/gonum/stat/samplemv"

	"github.com/mergerlab/mergerlab/internal/stream"
)

// Tastes are the normal random coefficients of equation 5.2.
type Tastes struct {
	// FormatDeviation is the standard deviation of the utility of each format.
	FormatDeviation []float64
	// Draws is the least number of draws of those utilities, over all groups.
	Draws int
	// CoefficientDeviation is the standard deviation of the coefficient on advertising, which takes Nodes values.
	CoefficientDeviation float64
	Nodes                int
}

// pairsPerGroup returns how many pairs of opposite draws each group gets, or 0 if the utilities do not vary.
func (t Tastes) pairsPerGroup(groups int) int {
	varies := floats.Norm(t.FormatDeviation, 1) > 0
	if !varies {
		return 0
	}
	return max(1, divideRoundingUp(t.Draws, 2*groups))
}

func divideRoundingUp(n, divisor int) int { return (n + divisor - 1) / divisor }

// nodeCount returns the number of values that the coefficient takes.
func (t Tastes) nodeCount() int {
	if t.CoefficientDeviation == 0 {
		return 1
	}
	return t.Nodes
}

// Count returns the number of listeners that Spread makes from a number of groups.
func (t Tastes) Count(groups int) int {
	draws := max(1, 2*t.pairsPerGroup(groups))
	return groups * draws * t.nodeCount()
}

// Spread turns demographic groups, each with its mean tastes, into listeners. The utilities take
// scrambled Halton draws in opposite pairs, scaled to have exactly the right variance, and the
// coefficient takes Gauss–Hermite nodes. The result does not depend on the order of the groups.
func (t Tastes) Spread(groups []Listener) []Listener {
	listeners := slices.SortedFunc(slices.Values(groups), compareListeners)
	if pairs := t.pairsPerGroup(len(groups)); pairs > 0 {
		listeners = t.spreadUtilities(listeners, pairs)
	}
	return t.spreadCoefficient(listeners)
}

func compareListeners(a, b Listener) int {
	return cmp.Or(
		cmp.Compare(a.Coefficient, b.Coefficient),
		cmp.Compare(a.Weight, b.Weight),
		slices.Compare(a.Utility, b.Utility),
	)
}

// spreadUtilities replaces each group by pairs of listeners whose utilities lie on opposite sides of the group's.
func (t Tastes) spreadUtilities(groups []Listener, pairs int) []Listener {
	formats := len(t.FormatDeviation)
	draws := normalHalton(len(groups)*pairs, formats)
	groupOf := func(draw int) Listener { return groups[draw/pairs] }

	// Each format's draws are scaled so that their variance over the market is exact.
	scale := slices.Clone(t.FormatDeviation)
	for f := range scale {
		variance := 0.0
		for draw, z := range mat.Col(nil, f, draws) {
			variance += groupOf(draw).Weight / float64(pairs) * z * z
		}
		scale[f] /= math.Sqrt(variance)
	}

	var listeners []Listener
	shock := make([]float64, formats)
	for draw := range len(groups) * pairs {
		group := groupOf(draw)
		floats.MulTo(shock, draws.RawRowView(draw), scale)
		for _, sign := range []float64{1, -1} {
			listeners = append(listeners, Listener{
				Weight:      group.Weight / float64(2*pairs),
				Utility:     floats.AddScaledTo(make([]float64, formats), group.Utility, sign, shock),
				Coefficient: group.Coefficient,
			})
		}
	}
	return listeners
}

// normalHalton returns standard normal draws from a scrambled Halton sequence. The draws are a rule of integration, so
// their scrambling is the same in every request.
func normalHalton(rows, columns int) *mat.Dense {
	draws := mat.NewDense(rows, columns, nil)
	halton := samplemv.Halton{
		Kind: samplemv.Owen,
		Q:    distmv.NewUnitUniform(columns, nil),
		Src:  stream.Numbered(0, 0),
	}
	halton.Sample(draws)
	draws.Apply(func(_, _ int, p float64) float64 { return distuv.UnitNormal.Quantile(p) }, draws)
	return draws
}

// spreadCoefficient replaces each listener by one for each Gauss–Hermite node of the coefficient.
func (t Tastes) spreadCoefficient(listeners []Listener) []Listener {
	nodes := make([]float64, t.nodeCount())
	weights := make([]float64, len(nodes))
	quad.Hermite{}.FixedLocations(nodes, weights, math.Inf(-1), math.Inf(1))

	// The rule integrates against exp(−x²). The factors √2 and √π turn that into the normal density.
	var spread []Listener
	for k, node := range nodes {
		for _, l := range listeners {
			spread = append(spread, Listener{
				Weight:      l.Weight * weights[k] / math.SqrtPi,
				Utility:     l.Utility,
				Coefficient: l.Coefficient + math.Sqrt2*node*t.CoefficientDeviation,
			})
		}
	}
	return spread
}
