package policy

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

const (
	// A series moves to a wider grid if the mass at the grid's edges is above doubt, or if the rescaled probability of
	// an action is below it.
	doubt = 1e-6
	// An action whose rescaled probability is below leastChance counts as impossible. That is close to underflow.
	leastChance = 1e-290
)

// filter runs the forward and backward passes over one series. Densities of x are relative to the stationary density.
// The filter keeps its memory from series to series.
type filter struct {
	*path
	*grid
	// Each of these tables has a row of nodes for each step. chance is the probability of the step's action given x, and
	// atLower and atUpper are the densities at the action's bounds. All three are divided by the action's probability
	// given the past.
	chance, atLower, atUpper []float64
	// These tables have the same shape. prior is the density of x given the past. future is the likelihood of the later
	// actions, scaled so that weights·prior·chance·future sums to 1.
	prior, future []float64
	// scratch has one row.
	scratch []float64
}

// row returns step t's row of a table.
func (f *filter) row(table []float64, t int) []float64 { return rowOf(table, t, len(f.nodes)) }

// forward returns the series' log-likelihood, on the narrowest grid that is wide enough.
func (f *filter) forward(p *path, grids *ladder) float64 {
	f.path = p
	for level := 0; ; level++ {
		f.grid = grids[level]()
		widest := level == len(grids)-1 || len(f.nodes) == 1
		if logLikelihood, done := f.forwardOnGrid(widest); done {
			return logLikelihood
		}
	}
}

// forwardOnGrid runs the forward pass. Unless the grid is the widest, it gives up once the grid proves too narrow.
func (f *filter) forwardOnGrid(widest bool) (logLikelihood float64, done bool) {
	nodes := len(f.nodes)
	size := nodes * len(f.steps)
	f.chance = resize(f.chance, size)
	f.atLower = resize(f.atLower, size)
	f.atUpper = resize(f.atUpper, size)
	f.prior = resize(f.prior, size)
	f.scratch = resize(f.scratch, nodes)
	posterior := f.scratch

	// In the units of the index, the nodes are gap apart and run from −reach to reach.
	gap := f.sigma * f.spacing
	reach := f.sigma * f.nodes[nodes-1]
	shrink := math.Exp(-gap * gap)
	for t := range f.steps {
		// Predict x from the past. It starts from its stationary distribution.
		prior := f.row(f.prior, t)
		if t == 0 {
			setToOnes(prior)
		} else {
			f.kernel.apply(prior, posterior)
		}

		// Find the action's probability at each node and in total, all scaled up by exp(logFactor).
		chance := f.row(f.chance, t)
		atLower, atUpper := f.row(f.atLower, t), f.row(f.atUpper, t)
		lower, upper := f.lower[t], f.upper[t]
		logFactor := rescaling(lower, upper, -reach, reach)
		densities(atLower, lower+reach, gap, shrink, logFactor)
		densities(atUpper, upper+reach, gap, shrink, logFactor)
		total := 0.0
		for j, x := range f.nodes {
			chance[j] = between(lower-f.sigma*x, upper-f.sigma*x, atLower[j], atUpper[j])
			total += f.weights[j] * prior[j] * chance[j]
		}
		if !(total > leastChance) {
			return math.Inf(-1), widest
		}

		// Update x by Bayes's rule.
		scale := 1 / total
		for j := range chance {
			chance[j] *= scale
			atLower[j] *= scale
			atUpper[j] *= scale
			posterior[j] = prior[j] * chance[j]
		}
		massAtEdges := f.weights[0] * (posterior[0] + posterior[nodes-1])
		if !widest && (total < doubt || massAtEdges > doubt) {
			return 0, false
		}
		logLikelihood += math.Log(total) - logFactor
	}
	return logLikelihood, true
}

// backward sets future. It follows forward.
func (f *filter) backward() {
	f.future = resize(f.future, len(f.chance))
	last := len(f.steps) - 1
	setToOnes(f.row(f.future, last))
	for t := last; t > 0; t-- {
		fromHereOn := floats.MulTo(f.scratch, f.row(f.chance, t), f.row(f.future, t))
		f.kernel.apply(f.row(f.future, t-1), fromHereOn)
	}
}

func setToOnes(row []float64) {
	for j := range row {
		row[j] = 1
	}
}
