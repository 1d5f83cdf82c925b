package capital

import (
	"cmp"
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mergerlab/mergerlab/shared/fixedpoint"
)

// window is a distribution over the levels from first on.
type window struct {
	first       int
	probability []float64
}

// trimmed returns a copy without the zeros at either end.
func (w window) trimmed() window {
	p := w.probability
	for len(p) > 1 && p[len(p)-1] == 0 {
		p = p[:len(p)-1]
	}
	for len(p) > 1 && p[0] == 0 {
		w.first, p = w.first+1, p[1:]
	}
	return window{w.first, slices.Clone(p)}
}

// move is a product of the two firms' distributions of capital after investment. Firms invest
// independently, so a state has one move; a planner's choices take a sum of several.
type move struct{ own, rival window }

// average returns the sum of z, which has the rival's level as its row, weighted by a move.
func (g *grid) average(m move, z []float64) float64 {
	sum := 0.0
	for k, p := range m.rival.probability {
		if p != 0 {
			sum += p * floats.Dot(m.own.probability, g.row(z, m.rival.first+k)[m.own.first:][:len(m.own.probability)])
		}
	}
	return sum
}

// chain is how the industry evolves under given behaviour. Its transition matrix is never formed.
type chain struct {
	*industry
	moves [][]move
	// merger is the probability that one happens.
	merger []float64
	// tolerance, if not 0, tightens that of valuations.
	tolerance float64
}

// valuation is a discounted sum of flows, from the start of a period and from its production on.
type valuation struct{ start, production []float64 }

// linearIterations bounds each linear solve.
const linearIterations = 5000

// evaluate values flows that are the same from either firm's side. Those at the start of a period
// may be nil.
func (c *chain) evaluate(ctx context.Context, atStart, atProduction []float64) (valuation, error) {
	n := c.states()
	future, work, production, constant := make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n)
	if c.beforeMergers(constant, atProduction); atStart != nil {
		floats.Add(constant, atStart)
	}
	discounted := func(z []float64) {
		c.expect(future, z, work)
		for s, moves := range c.moves {
			production[s] = 0
			for _, m := range moves {
				production[s] += c.model.DiscountFactor * c.average(m, future)
			}
		}
	}
	r, err := fixedpoint.Linear(ctx, func(dst, z []float64) {
		discounted(z)
		c.beforeMergers(dst, production)
	}, constant, constant, fixedpoint.Settings{Tolerance: min(cmp.Or(c.tolerance, c.unit), 1e-10*c.unit), MaxIterations: linearIterations})
	discounted(r.X)
	floats.Add(production, atProduction)
	return valuation{start: r.X, production: production}, err
}

// beforeMergers writes the expectation at the start of a period of z at its production.
func (c *chain) beforeMergers(dst, z []float64) {
	for s, p := range c.merger {
		if dst[s] = c.beforeEntry(z, s); p > 0 {
			dst[s] += p * (c.afterMerger(z, s) - z[s])
		}
	}
}

// afterMerger returns the expectation of a symmetric z after a merger in state s.
func (g *industry) afterMerger(z []float64, s int) float64 {
	return g.beforeEntry(z, g.at(g.merged(s), g.absent))
}

// produce writes the distribution at production that follows one at the start of a period. The
// larger firm is the buyer, and a coin decides between equals. Without keep, mergers leave it.
func (c *chain) produce(dst, start []float64, keep bool) {
	clear(dst)
	enter := func(s int, mass float64) {
		dst[s] += c.model.EntryDelay * mass
		dst[c.entered(s)] += (1 - c.model.EntryDelay) * mass
	}
	for s, mass := range start {
		merging := mass * c.merger[s]
		if enter(s, mass-merging); c.merged(s) == 0 || !keep {
			continue
		}
		own, rival := c.levels(s)
		buys := (indicator(own > rival) + indicator(own >= rival)) / 2
		enter(c.at(own+rival, c.absent), buys*merging)
		enter(c.at(c.absent, own+rival), (1-buys)*merging)
	}
}

// invest writes the distribution after investment, with the rival's level as the row.
func (c *chain) invest(dst, production []float64) {
	clear(dst)
	for s, mass := range production {
		for k := 0; mass != 0 && k < len(c.moves[s]); k++ {
			m := c.moves[s][k]
			for units, p := range m.rival.probability {
				floats.AddScaled(c.row(dst, m.rival.first+units)[m.own.first:][:len(m.own.probability)], mass*p, m.own.probability)
			}
		}
	}
}

// stepper returns the map from a distribution at the start of one period to that of the next.
func (c *chain) stepper(keep bool) func(dst, start []float64) {
	production, invested := make([]float64, c.states()), make([]float64, c.states())
	return func(dst, start []float64) {
		c.produce(production, start, keep)
		c.invest(invested, production)
		c.depreciate(dst, invested, production)
	}
}

// longRun returns the distribution at the start of a period, long after state s.
func (c *chain) longRun(ctx context.Context, s int) (fixedpoint.Result, error) {
	start := make([]float64, c.states())
	start[s] = 1
	// Any mass that rounding adds or loses is made up at the start, which fixes the scale.
	step := c.stepper(true)
	r, err := fixedpoint.Linear(ctx, func(dst, p []float64) {
		step(dst, p)
		dst[s] -= floats.Sum(p)
	}, start, start, fixedpoint.Settings{Tolerance: 1e-14, MaxIterations: linearIterations})
	for s, p := range r.X {
		r.X[s] = max(p, 0)
	}
	floats.Scale(1/floats.Sum(r.X), r.X)
	r.Converged = r.Residual <= 1e-12
	return r, err
}
