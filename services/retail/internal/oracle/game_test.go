package oracle

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/mergerlab/mergerlab/internal/numtest"
)

// A firm that ignores the future and its rivals opens its first store if 3 − Entry − Opened + Shock·ν is above 0, and
// closes its only store if −Closed − Shock·ν is above 3.
func TestAMyopicFirmHasTheStaticCutoffs(t *testing.T) {
	e := Game{
		Firms:      1,
		MaxStores:  1,
		Transition: [][]float64{{1}},
		Flow:       func(_, stores, _ int) float64 { return 3 * float64(stores) },
		Entry:      1,
		Opened:     5,
		Closed:     -2,
		Shock:      2,
	}.Solve()
	numtest.Near(t, "the cutoff for entry", e.cutoffs[e.position(0, 0, 0)].openAbove, (1+5-3)/2.0, 1e-12)
	numtest.Near(t, "the cutoff for exit", e.cutoffs[e.position(0, 1, 0)].closeBelow, (2-3)/2.0, 1e-12)
}

// The check tells the three firms apart, and so uses no lineups. It evaluates the equilibrium's policy over all triples
// of counts, and requires that a firm on a cutoff is indifferent between the actions on either side.
func TestAFirmOnItsCutoffIsIndifferent(t *testing.T) {
	g := Costs
	g.Firms = 3
	g.MaxStores = 2
	g.Transition = [][]float64{{1}}
	g.Flow = func(_, stores, rivals int) float64 { return float64(stores) * (1.5 - 0.2*float64(stores+rivals)) }
	e := g.Solve()
	numtest.Near(t, "residual", e.Residual, 0, tolerance)

	normal := distuv.UnitNormal
	cutoffsAt := func(own, a, b int) cutoffs { return e.cutoffs[e.position(0, own, e.lineups.find([]int{a, b}))] }
	// chanceOf returns the probability that a firm goes from own stores to next, against rivals with a and b.
	chanceOf := func(next, own, a, b int) float64 {
		c := cutoffsAt(own, a, b)
		switch next - own {
		case -1:
			return normal.CDF(c.closeBelow)
		case 0:
			return normal.CDF(c.openAbove) - normal.CDF(c.closeBelow)
		case 1:
			return normal.Survival(c.openAbove)
		}
		return 0
	}
	var values [3][3][3]float64
	worth := func(next, own, a, b int) (w float64) {
		for nextA := range 3 {
			for nextB := range 3 {
				chance := chanceOf(nextA, a, own, b) * chanceOf(nextB, b, own, a)
				w += chance * (g.Flow(0, next, nextA+nextB) + g.Discount*values[next][nextA][nextB])
			}
		}
		switch {
		case next < own:
			w -= g.Closed
		case next > own && own == 0:
			w -= g.Opened + g.Entry
		case next > own:
			w -= g.Opened
		}
		return w
	}
	eachTriple := func(visit func(own, a, b int)) {
		for k := range 27 {
			visit(k/9, k/3%3, k%3)
		}
	}

	// The discount factor is 0.9, so these sweeps leave an error of 0.9²⁰⁰, or 1e-9.
	for range 200 {
		eachTriple(func(own, a, b int) {
			c := cutoffsAt(own, a, b)
			value := g.Shock * (normal.Prob(c.closeBelow) + normal.Prob(c.openAbove))
			for next := range 3 {
				value += chanceOf(next, own, a, b) * worth(next, own, a, b)
			}
			values[own][a][b] = value
		})
	}
	eachTriple(func(own, a, b int) {
		c := cutoffsAt(own, a, b)
		staying := worth(own, own, a, b)
		if !math.IsInf(c.closeBelow, 0) {
			numtest.Near(t, fmt.Sprint("closing at ", own, a, b), worth(own-1, own, a, b)-g.Shock*c.closeBelow, staying, 1e-6)
		}
		if !math.IsInf(c.openAbove, 0) {
			numtest.Near(t, fmt.Sprint("opening at ", own, a, b), worth(own+1, own, a, b)+g.Shock*c.openAbove, staying, 1e-6)
		}
	})
}
