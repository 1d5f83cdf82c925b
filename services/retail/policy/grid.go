package policy

import (
	"math"
	"sync"
)

const (
	// unitSpacing is the distance between nodes for a normal density of unit precision. For any precision, the trapezoid
	// rule errs by 2·exp(−2π²/(precision·spacing²)), which this spacing makes about 1e-7.
	unitSpacing = 1.08
	// unrefined is the refinement of a grid that is just fine enough for integrals.
	unrefined = 1
)

// reaches are the half-widths of the grids, in standard deviations of x. A series gets the first grid on which its
// posterior stays clear of the edges.
var reaches = [...]float64{6.5, 10, 16, 24}

// grid is an even lattice for x, whose transition is x′ = δ·x + √(1−δ²)·u.
type grid struct {
	nodes []float64
	// weights is the stationary distribution.
	weights []float64
	spacing float64
	// kernel is the transition, and kernelSlope and kernelBend are its first and second derivatives in δ. The chain is
	// reversible, so the same operator moves a density relative to weights forwards, and a likelihood backwards.
	kernel, kernelSlope, kernelBend operator
}

// ladder holds a firm's grids, from the narrowest to the widest. Each grid is built when it is first needed.
type ladder [len(reaches)]func() *grid

// newLadder takes δ and σ. refinement is the number of nodes to put in place of each node that integration needs.
func newLadder(delta, sigma, refinement float64) *ladder {
	var l ladder
	for level, reach := range reaches {
		l[level] = sync.OnceValue(func() *grid { return newGrid(delta, sigma, reach, refinement) })
	}
	return &l
}

func newGrid(delta, sigma, reach, refinement float64) *grid {
	if sigma == 0 {
		return singleNode()
	}
	// The transitions into and out of a period, and the period's action, make an integrand no narrower than a normal
	// density with this precision.
	variance := 1 - delta*delta
	precision := (1+delta*delta)/variance + sigma*sigma
	g := &grid{spacing: unitSpacing / math.Sqrt(precision) / refinement}
	middle := int(math.Ceil(reach / g.spacing))
	for j := -middle; j <= middle; j++ {
		x := float64(j) * g.spacing
		g.nodes = append(g.nodes, x)
		g.weights = append(g.weights, g.spacing*density(x, 0))
	}

	// The row of a node x covers the nodes within reach of δ·x, in standard deviations of the innovation.
	sd := math.Sqrt(variance)
	band := reach * sd
	for _, x := range g.nodes {
		first := max(0, middle+int(math.Ceil((delta*x-band)/g.spacing)))
		last := min(2*middle, middle+int(math.Floor((delta*x+band)/g.spacing)))
		entries := g.kernel.addRow(first, last)
		slopes := g.kernelSlope.addRow(first, last)
		bends := g.kernelBend.addRow(first, last)
		for i, next := range g.nodes[first : last+1] {
			u := next - delta*x
			entry := g.spacing / sd * density(u/sd, 0)
			// These are the first two derivatives in δ of the entry's logarithm.
			logSlope := (delta + u*x - delta*u*u/variance) / variance
			logBend := (1 - x*x + (2*delta*delta+4*delta*u*x-u*u-4*delta*delta*u*u/variance)/variance) / variance
			entries[i] = entry
			slopes[i] = entry * logSlope
			bends[i] = entry * (logBend + logSlope*logSlope)
		}
	}
	return g
}

// singleNode returns the grid of a Z that never leaves its known path.
func singleNode() *grid {
	g := &grid{nodes: []float64{0}, weights: []float64{1}}
	stay := g.kernel.addRow(0, 0)
	stay[0] = 1
	g.kernelSlope.addRow(0, 0)
	g.kernelBend.addRow(0, 0)
	return g
}
