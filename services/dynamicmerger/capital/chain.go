package capital

import (
	"cmp"
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mergerlab/mergerlab/shared/fixedpoint"
)

const (
	// linearIterations bounds each linear solve.
	linearIterations = 5000
	// valuationTolerance is the loosest tolerance of a valuation, in the game's unit.
	valuationTolerance = 1e-10
	// The search for the long-run distribution aims for longRunTolerance, but has converged within longRunAccepted.
	longRunTolerance = 1e-14
	longRunAccepted  = 1e-12
)

// window is a distribution over the levels from first on.
type window struct {
	first       int
	probability []float64
}

// trimmed returns a copy without the zeros at either end.
func (w window) trimmed() window {
	first := w.first
	p := w.probability
	for len(p) > 1 && p[len(p)-1] == 0 {
		p = p[:len(p)-1]
	}
	for len(p) > 1 && p[0] == 0 {
		first++
		p = p[1:]
	}
	return window{first: first, probability: slices.Clone(p)}
}

// of returns the elements of a row of levels that the window covers.
func (w window) of(row []float64) []float64 { return row[w.first:][:len(w.probability)] }

// move is a product of the two firms' distributions of capital after investment. Firms invest
// independently, so a state has one move; a planner's choices take a sum of several.
type move struct{ own, rival window }

// average returns the sum of z, which has the rival's level as its row, weighted by a move.
func (g *grid) average(m move, z []float64) float64 {
	sum := 0.0
	for k, p := range m.rival.probability {
		if p != 0 {
			row := g.row(z, m.rival.first+k)
			sum += p * floats.Dot(m.own.probability, m.own.of(row))
		}
	}
	return sum
}

// chain is how the industry evolves under given behaviour. Its transition matrix is never formed.
type chain struct {
	*industry
	moves [][]move
	// merger is the probability of a merger in each state.
	merger []float64
	// tolerance, if not 0, tightens the tolerance of valuations.
	tolerance float64
}

// valuation is a discounted sum of flows, from the start of a period and from its production on.
type valuation struct{ start, production []float64 }

// evaluate values flows that are the same from either firm's side. The flows at the start of a period may be nil.
//
// Write B for the expectation over mergers and entry, and T for that over investment and depreciation. The value z at
// the start of a period solves
//
//	z = atStart + B·atProduction + δ·B·T·z
func (c *chain) evaluate(ctx context.Context, atStart, atProduction []float64) (valuation, error) {
	flow := c.perState()
	c.beforeMergers(flow, atProduction)
	if atStart != nil {
		floats.Add(flow, atStart)
	}

	// discount writes δ·T·z to production.
	future := c.perState()
	work := c.perState()
	production := c.perState()
	discount := func(z []float64) {
		c.expect(future, z, work)
		for s, moves := range c.moves {
			production[s] = 0
			for _, m := range moves {
				production[s] += c.model.DiscountFactor * c.average(m, future)
			}
		}
	}
	nextPeriod := func(dst, z []float64) {
		discount(z)
		c.beforeMergers(dst, production)
	}
	settings := fixedpoint.Settings{
		Tolerance:     min(cmp.Or(c.tolerance, c.unit), valuationTolerance*c.unit),
		MaxIterations: linearIterations,
	}
	solved, err := fixedpoint.Linear(ctx, nextPeriod, flow, flow, settings)

	discount(solved.X)
	floats.Add(production, atProduction)
	return valuation{start: solved.X, production: production}, err
}

// beforeMergers takes z at a period's production, and writes its expectation at the start of the period.
func (c *chain) beforeMergers(dst, z []float64) {
	for s, p := range c.merger {
		dst[s] = c.beforeEntry(z, s)
		if p > 0 {
			dst[s] += p * (c.afterMerger(z, s) - z[s])
		}
	}
}

// afterMerger returns the expectation of a symmetric z after a merger in state s.
func (g *industry) afterMerger(z []float64, s int) float64 {
	return g.beforeEntry(z, g.at(g.merged(s), g.absent))
}

// mergerFate says what a distribution does with the industries that merge.
type mergerFate int

const (
	// keepMerged follows them into the state after the merger.
	keepMerged mergerFate = iota
	// dropMerged takes them out, which leaves the industries that have never merged.
	dropMerged
)

// produce takes a distribution at the start of a period, and writes the distribution at its production.
func (c *chain) produce(dst, start []float64, fate mergerFate) {
	clear(dst)
	awaitEntrant := func(s int, mass float64) {
		dst[s] += c.model.EntryDelay * mass
		dst[c.entered(s)] += (1 - c.model.EntryDelay) * mass
	}
	for s, mass := range start {
		merging := mass * c.merger[s]
		awaitEntrant(s, mass-merging)
		if c.merged(s) == 0 || fate == dropMerged {
			continue
		}
		own, rival := c.levels(s)
		buys := chanceOfBuying(own, rival)
		awaitEntrant(c.at(own+rival, c.absent), buys*merging)
		awaitEntrant(c.at(c.absent, own+rival), (1-buys)*merging)
	}
}

// chanceOfBuying makes the larger firm the buyer. A coin decides between equals.
func chanceOfBuying(own, rival int) float64 {
	if own == rival {
		return 0.5
	}
	return indicator(own > rival)
}

// invest writes the distribution after investment, with the rival's level as the row.
func (c *chain) invest(dst, production []float64) {
	clear(dst)
	for s, mass := range production {
		if mass == 0 {
			continue
		}
		for _, m := range c.moves[s] {
			for k, p := range m.rival.probability {
				row := c.row(dst, m.rival.first+k)
				floats.AddScaled(m.own.of(row), mass*p, m.own.probability)
			}
		}
	}
}

// stepper returns the map from a distribution at the start of one period to that of the next.
func (c *chain) stepper(fate mergerFate) func(dst, start []float64) {
	production := c.perState()
	invested := c.perState()
	return func(dst, start []float64) {
		c.produce(production, start, fate)
		c.invest(invested, production)
		c.depreciate(dst, invested, production)
	}
}

// longRun returns the distribution at the start of a period, long after the industry was in a state.
func (c *chain) longRun(ctx context.Context, origin int) (fixedpoint.Result, error) {
	start := c.perState()
	start[origin] = 1
	// Any mass that rounding adds or loses is made up at the origin, which fixes the scale.
	step := c.stepper(keepMerged)
	stepLessMass := func(dst, p []float64) {
		step(dst, p)
		dst[origin] -= floats.Sum(p)
	}
	settings := fixedpoint.Settings{Tolerance: longRunTolerance, MaxIterations: linearIterations}
	solved, err := fixedpoint.Linear(ctx, stepLessMass, start, start, settings)

	// The solver can leave probabilities slightly below 0.
	for s, p := range solved.X {
		solved.X[s] = max(p, 0)
	}
	floats.Scale(1/floats.Sum(solved.X), solved.X)
	solved.Converged = solved.Residual <= longRunAccepted
	return solved, err
}
