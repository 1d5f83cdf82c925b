package pricing

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/mergerlab/mergerlab/services/platform/demand"
	"github.com/mergerlab/mergerlab/shared/progress"
	"github.com/mergerlab/mergerlab/shared/roots"
)

// Continuation is the solution of a game that was reached from another.
type Continuation struct {
	Solution
	// Reached is how far, from 0 to 1, the start could be followed.
	Reached float64
}

// Continue solves the game from a state of its demand, at which the ownership and the costs were
// those given. The state need not have been an equilibrium.
//
// With two sides, it follows the roots of
//
//	(1−t)·(F_before(v) − F_before(start)) + t·F(v)
//
// from t = 0 to 1. For a plain merger this moves the profit weights in a straight line. Where the
// path turns back, no equilibrium continues the start. The answer is then the point of least
// squares that is reached from the start, which may or may not be a root, and a search looks for
// Others. Local maxima come first among them, then stable allocations, then the nearest.
//
// With one side it iterates on the markups. It calls the root connected if undoing the change and
// iterating from there leads back to the start. Plain logit with no stakes or fixed prices needs no
// such test, since its root is unique (Nocke and Schutz 2018).
func (g Game) Continue(ctx context.Context, start *demand.State, owners Ownership, cost []float64, s Settings) (Continuation, error) {
	s = s.withDefaults()
	before := Game{Demand: g.Demand, Ownership: owners, Cost: cost, Fixed: g.Fixed}
	if err := cmp.Or(g.Validate(), before.Validate()); err != nil {
		return Continuation{}, err
	}
	if len(start.Index) != len(g.Cost) {
		return Continuation{}, errors.New("the start must have the game's products")
	}
	if len(g.Demand.Sides) == 1 && len(g.Cost) > 0 {
		return g.continueOneSided(ctx, before, start, s)
	}
	if at := g.check(start, s); at.Residual <= s.aim() {
		return unmoved(at), nil
	}
	return g.continueDense(ctx, before, start, s)
}

// continueOneSided iterates on the markups, and falls back on the dense equations if the game is small enough.
func (g Game) continueOneSided(ctx context.Context, before Game, start *demand.State, s Settings) (Continuation, error) {
	iterated, err := g.continueMarkups(ctx, before, start, s)
	if err != nil || iterated.Connected || len(g.Cost) > denseLimit {
		return iterated, err
	}
	c, err := g.continueDense(ctx, before, start, s)
	if !c.Converged && iterated.Residual < c.Residual {
		c.Point = iterated.Point
	}
	c.Iterations += iterated.Iterations
	return c, err
}

// unmoved returns the continuation of a start that solves the new game too.
func unmoved(start Point) Continuation {
	c := Continuation{Solution: Solution{Point: start}}
	c.connect()
	return c
}

// connect records that the start leads all the way to the solution.
func (c *Continuation) connect() {
	c.Connected = true
	c.Reached = 1
}

// continueMarkups iterates on a one-sided game's markups from those of the start.
func (g Game) continueMarkups(ctx context.Context, before Game, start *demand.State, s Settings) (Continuation, error) {
	after := newOneSided(g)
	if at := s.judge(start, after.conditions(start.Price)); at.Residual <= s.aim() {
		return unmoved(at), nil
	}
	forward, err := iterate(ctx, after, g.markups(start.Price), nil, s)
	if err != nil {
		return Continuation{}, err
	}
	end := after.state(forward.X)
	var c Continuation
	c.Point = s.judge(end, after.conditions(end.Price))
	c.Iterations = forward.Iterations
	if !c.Converged {
		return c, nil
	}
	if g.hasUniqueRoot() {
		c.connect()
		return c, nil
	}
	leadsBack, err := before.leadsBack(ctx, end, start, s)
	if leadsBack {
		c.connect()
	}
	return c, err
}

// hasUniqueRoot reports whether the game is plain logit with no stakes or fixed prices. A nesting parameter that is
// lost in the rounding of 1 − ρ counts as 0.
func (g Game) hasUniqueRoot() bool {
	isPlainLogit := g.Demand.IsNestedLogit() && 1-onlyLogit(g.Demand).NestingParameter == 1
	return isPlainLogit && len(g.Fixed) == 0 && len(g.Ownership.Weights) == 0
}

// leadsBack reports whether iterating on a one-sided game's markups leads from the end of a continuation to its start.
func (g Game) leadsBack(ctx context.Context, end, start *demand.State, s Settings) (bool, error) {
	// The start need not be an equilibrium, so the map is shifted to make it a fixed point.
	z := newOneSided(g)
	origin := g.markups(start.Price)
	offset := make([]float64, len(origin))
	z.apply(offset, origin)
	floats.Sub(offset, origin)

	// The answer need only be close enough to tell one root from another.
	s.Tolerance = sameRoot / 10
	back, err := iterate(ctx, z, g.markups(end.Price), offset, s)
	return floats.Distance(back.X, origin, math.Inf(1)) < sameRoot, err
}

// continueDense follows the homotopy in the demand indices, and searches for other roots if the path turns back.
func (g Game) continueDense(ctx context.Context, before Game, start *demand.State, s Settings) (Continuation, error) {
	path, err := g.followPath(ctx, before, start, s)
	c := Continuation{Solution: Solution{Iterations: path.Iterations}, Reached: max(path.T, 0)}
	if err != nil {
		return c, err
	}

	// The end of a whole path needs only polishing.
	if path.T == 1 {
		err := c.run(ctx, g, roots.Newton, path.X, s)
		c.Connected = c.Converged
		if c.Connected || err != nil {
			return c, err
		}
	}

	// With agents, a search for further roots takes many seconds, so it has to be asked for.
	if start.Agents() != nil && s.Starts <= 0 {
		c.Point = g.check(start, s)
		return c, nil
	}

	// No root continues the start. The answer is the nearest miss, and any roots elsewhere are listed beside it.
	if err := c.run(ctx, g, roots.LeastSquares, start.Index, s); err != nil {
		return c, err
	}
	found, iterations, err := g.searchRoots(ctx, [][]float64{start.Index, path.X, g.guess()}, start.Index, s)
	c.Iterations += iterations
	if err != nil {
		return c, err
	}
	c.Others = slices.DeleteFunc(found, c.same)
	_, err = g.rank(ctx, c.Others, s, start.Distance)
	return c, err
}

// followPath phases the change in, from the start until the path ends or turns back.
func (g Game) followPath(ctx context.Context, before Game, start *demand.State, s Settings) (roots.Path, error) {
	homotopy := blend(newEquations(before), newEquations(g), start.Index)
	reporting := func(h []float64, jacobian *mat.Dense, index []float64, t float64) {
		// A trial step may leave [0, 1], and the work is not done until the path is accepted.
		percent := int(100 * min(max(t, 0), 0.99))
		progress.Report(ctx, "percent phased in", percent, 100)
		homotopy(h, jacobian, index, t)
	}
	return roots.Follow(ctx, reporting, start.Index, roots.PathSettings{MaxIterations: s.MaxIterations, StopAtFold: true})
}

// blend returns the homotopy from one set of equations, shifted to hold at start, to another.
func blend(before, after equations, start []float64) roots.Homotopy {
	n := len(start)
	offset, old := make([]float64, n), make([]float64, n)
	before.system(offset, nil, start)
	return func(h []float64, jacobian *mat.Dense, index []float64, t float64) {
		slopes := after.begin(h, jacobian, index)
		if slopes == nil {
			return
		}
		before.add(old, jacobian, slopes, 1-t)
		after.add(h, jacobian, slopes, t)
		for i, current := range h {
			shifted := old[i] - offset[i]
			h[i] = (1-t)*shifted + t*current
			jacobian.Set(i, n, current-shifted) // The last column is the derivative by t.
		}
	}
}
