package policy

import (
	"math"
	"sync"
)

// reaches are the half-widths of the grids, in standard deviations of x. A series gets the first on
// which its posterior stays clear of the edges.
var reaches = [...]float64{6.5, 10, 16, 24}

// grid is an even lattice for x, whose transition is x′ = δ·x + √(1−δ²)·u.
type grid struct {
	nodes []float64
	// weights is the stationary distribution.
	weights []float64
	spacing float64
	// kernel[0] is the transition, and the others its first and second derivatives in δ. The chain
	// is reversible, so the one operator moves both a density relative to weights forwards, and a
	// likelihood backwards.
	kernel [3]operator
}

// operator is a banded matrix. Row j starts at column from[j].
type operator struct {
	from []int
	rows [][]float64
}

// ladder builds a firm's grids as they are needed.
type ladder [len(reaches)]func() *grid

// newLadder takes δ, σ and the number of nodes to put in place of each one that integration needs.
func newLadder(delta, sigma, refinement float64) *ladder {
	var l ladder
	for level, reach := range reaches {
		l[level] = sync.OnceValue(func() *grid { return newGrid(delta, sigma, reach, refinement) })
	}
	return &l
}

func newGrid(delta, sigma, reach, refinement float64) *grid {
	g := &grid{}
	if sigma == 0 {
		g.nodes, g.weights = []float64{0}, []float64{1}
		for order, entry := range []float64{1, 0, 0} {
			g.kernel[order] = operator{[]int{0}, [][]float64{{entry}}}
		}
		return g
	}
	// An integrand is no narrower than a normal density with this precision, for which the
	// trapezoid rule errs by 2·exp(−2π²/(precision·spacing²)), or 1e-7.
	variance := 1 - delta*delta
	precision, sd := (1+delta*delta)/variance+sigma*sigma, math.Sqrt(variance)
	g.spacing = 1.08 / math.Sqrt(precision) / refinement
	half := int(math.Ceil(reach / g.spacing))
	for j := -half; j <= half; j++ {
		x := float64(j) * g.spacing
		g.nodes, g.weights = append(g.nodes, x), append(g.weights, g.spacing*density(x, 0))
	}
	band := reach * sd
	for _, x := range g.nodes {
		from := max(0, half+int(math.Ceil((delta*x-band)/g.spacing)))
		to := min(2*half, half+int(math.Floor((delta*x+band)/g.spacing)))
		var rows [3][]float64
		for order := range rows {
			rows[order] = make([]float64, to-from+1)
			g.kernel[order].from, g.kernel[order].rows = append(g.kernel[order].from, from), append(g.kernel[order].rows, rows[order])
		}
		for i, y := range g.nodes[from : to+1] {
			u := y - delta*x
			entry := g.spacing / sd * density(u/sd, 0)
			// These are the first two derivatives of its logarithm.
			slope := (delta + u*x - delta*u*u/variance) / variance
			curve := (1 - x*x + (2*delta*delta+4*delta*u*x-u*u-4*delta*delta*u*u/variance)/variance) / variance
			rows[0][i], rows[1][i], rows[2][i] = entry, entry*slope, entry*(curve+slope*slope)
		}
	}
	return g
}

// apply sets dst to the product with x.
func (o *operator) apply(dst, x []float64) {
	for j, row := range o.rows {
		part := x[o.from[j]:][:len(row)]
		var even, odd float64
		i := 1
		for ; i < len(row); i += 2 {
			even += row[i-1] * part[i-1]
			odd += row[i] * part[i]
		}
		if i == len(row) {
			even += row[i-1] * part[i-1]
		}
		dst[j] = even + odd
	}
}

// lanes is the derivatives in four parameters at one node. Moving four at once keeps the
// processor's pipelines full.
type lanes [4]float64

func (o *operator) applyLanes(dst, x []lanes) {
	for j, row := range o.rows {
		part := x[o.from[j]:][:len(row)]
		var a, b, c, d float64
		for i, entry := range row {
			v := &part[i]
			a += entry * v[0]
			b += entry * v[1]
			c += entry * v[2]
			d += entry * v[3]
		}
		dst[j] = lanes{a, b, c, d}
	}
}
