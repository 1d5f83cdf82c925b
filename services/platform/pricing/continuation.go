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
	var tried Continuation
	if len(g.Demand.Sides) == 1 && len(g.Cost) > 0 {
		var err error
		if tried, err = g.continueMarkups(ctx, before, start, s); err != nil || tried.Connected || len(g.Cost) > denseLimit {
			return tried, err
		}
	} else if at := g.check(start, s); at.Residual <= s.aim() {
		return unmoved(at), nil
	}
	// With agents, a search for further roots takes many seconds, so it has to be asked for.
	c, err := g.continueDense(ctx, before, start, s, start.Agents() == nil || s.Starts > 0)
	if tried.State != nil && !c.Converged && tried.Residual < c.Residual {
		c.Point = tried.Point
	}
	c.Iterations += tried.Iterations
	return c, err
}

// unmoved returns the continuation of a start that solves the new game too.
func unmoved(start Point) Continuation {
	start.Connected = true
	return Continuation{Solution: Solution{Point: start}, Reached: 1}
}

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
	c := Continuation{Solution: Solution{Point: s.judge(end, after.conditions(end.Price)), Iterations: forward.Iterations}}
	if !c.Converged {
		return c, nil
	}
	if g.Demand.IsNestedLogit() && after.slack() == 1 && len(g.Fixed)+len(g.Ownership.Weights) == 0 {
		c.Connected, c.Reached = true, 1
		return c, nil
	}
	undo := newOneSided(before)
	origin, offset := before.markups(start.Price), make([]float64, len(g.Cost))
	undo.apply(offset, origin)
	floats.Sub(offset, origin)
	s.Tolerance = sameRoot / 10
	back, err := iterate(ctx, undo, before.markups(c.State.Price), offset, s)
	if floats.Distance(back.X, origin, math.Inf(1)) < sameRoot {
		c.Connected, c.Reached = true, 1
	}
	return c, err
}

func (g Game) continueDense(ctx context.Context, before Game, start *demand.State, s Settings, search bool) (Continuation, error) {
	homotopy := blend(newEquations(before), newEquations(g), start.Index)
	path, err := roots.Follow(ctx, func(h []float64, jacobian *mat.Dense, index []float64, t float64) {
		progress.Report(ctx, "percent phased in", int(100*min(max(t, 0), 0.99)), 100)
		homotopy(h, jacobian, index, t)
	}, start.Index, roots.PathSettings{MaxIterations: s.MaxIterations, StopAtFold: true})
	c := Continuation{Solution: Solution{Iterations: path.Iterations}, Reached: max(path.T, 0)}
	if err != nil {
		return c, err
	}
	if path.T == 1 {
		err := c.run(ctx, g, roots.Newton, path.X, s)
		if c.Connected = c.Converged; c.Connected || err != nil {
			return c, err
		}
	}
	if !search {
		c.Point = g.check(start, s)
		return c, nil
	}
	if err := c.run(ctx, g, roots.LeastSquares, start.Index, s); err != nil {
		return c, err
	}
	found, iterations, err := g.searchRoots(ctx, [][]float64{start.Index, path.X, g.guess()}, start.Index, s)
	if c.Iterations += iterations; err != nil {
		return c, err
	}
	c.Others = slices.DeleteFunc(found, c.same)
	_, err = g.rank(ctx, c.Others, s, start.Distance)
	return c, err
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
			jacobian.Set(i, n, current-shifted)
		}
	}
}
