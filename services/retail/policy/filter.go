package policy

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// doubt is the mass at a grid's edge above which, and the probability of an action below which, a
// series moves to a wider grid.
const doubt = 1e-6

// filter runs the forward and backward passes over one series. Densities of x are relative to the
// stationary one. It keeps its memory from series to series.
type filter struct {
	*path
	*grid
	// Each of these has a row of nodes for each step. chance is the probability of the step's action
	// given x, and atLower and atUpper the densities at its bounds; all three are divided by the
	// action's probability given the past. prior is the density of x given the past, and future the
	// likelihood of the later actions, scaled so that weights·prior·chance·future sums to 1.
	chance, atLower, atUpper, prior, future []float64
	scratch                                 []float64
}

func (f *filter) row(table []float64, t int) []float64 {
	return table[t*len(f.nodes):][:len(f.nodes)]
}

// forward returns the series' log-likelihood.
func (f *filter) forward(p *path, grids *ladder) float64 {
	f.path = p
	for level := 0; ; level++ {
		f.grid = grids[level]()
		last := level == len(grids)-1 || len(f.nodes) == 1
		if logLikelihood, safe := f.forwardOnGrid(last); safe {
			return logLikelihood
		}
	}
}

func (f *filter) forwardOnGrid(last bool) (logLikelihood float64, safe bool) {
	n := len(f.nodes)
	size := n * len(f.steps)
	f.chance, f.atLower, f.atUpper = resize(f.chance, size), resize(f.atLower, size), resize(f.atUpper, size)
	f.prior, f.scratch = resize(f.prior, size), resize(f.scratch, n)
	gap, reach := f.sigma*f.spacing, f.sigma*f.nodes[n-1]
	shrink, posterior := math.Exp(-gap*gap), f.scratch
	for t := range f.steps {
		prior, chance, atLower, atUpper := f.row(f.prior, t), f.row(f.chance, t), f.row(f.atLower, t), f.row(f.atUpper, t)
		if t == 0 {
			clear(prior)
			floats.AddConst(1, prior)
		} else {
			f.kernel[0].apply(prior, posterior)
		}
		lower, upper := f.lower[t], f.upper[t]
		logFactor := rescaling(lower, upper, -reach, reach)
		densities(atLower, lower+reach, gap, shrink, logFactor)
		densities(atUpper, upper+reach, gap, shrink, logFactor)
		total := 0.0
		for j, x := range f.nodes {
			chance[j] = between(lower-f.sigma*x, upper-f.sigma*x, atLower[j], atUpper[j])
			total += f.weights[j] * prior[j] * chance[j]
		}
		if !(total > 1e-290) {
			return math.Inf(-1), last
		}
		scale := 1 / total
		for j := range chance {
			chance[j], atLower[j], atUpper[j] = scale*chance[j], scale*atLower[j], scale*atUpper[j]
			posterior[j] = prior[j] * chance[j]
		}
		if !last && (total < doubt || f.weights[0]*(posterior[0]+posterior[n-1]) > doubt) {
			return 0, false
		}
		logLikelihood += math.Log(total) - logFactor
	}
	return logLikelihood, true
}

// backward sets future, after forward.
func (f *filter) backward() {
	f.future = resize(f.future, len(f.chance))
	for t := len(f.steps) - 1; t >= 0; t-- {
		if future := f.row(f.future, t); t == len(f.steps)-1 {
			clear(future)
			floats.AddConst(1, future)
		} else {
			f.kernel[0].apply(future, floats.MulTo(f.scratch, f.row(f.chance, t+1), f.row(f.future, t+1)))
		}
	}
}
