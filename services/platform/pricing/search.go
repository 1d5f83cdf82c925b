package pricing

import (
	"cmp"
	"context"
	"math/rand/v2"
	"slices"

	"github.com/mergerlab/mergerlab/services/platform/demand"
	"github.com/mergerlab/mergerlab/shared/parallel"
	"github.com/mergerlab/mergerlab/shared/roots"
)

const (
	// sameRoot is the distance in indices below which two roots count as one.
	sameRoot = 1e-5
	// localIterations bounds a run of Newton's method or least squares, which gain little later.
	localIterations = 300
)

// solver is [roots.Newton] or [roots.LeastSquares].
type solver func(context.Context, roots.System, []float64, roots.Settings) (roots.Result, error)

// run moves the solution to where a solver ends from start.
func (r *Solution) run(ctx context.Context, g Game, solve solver, start []float64, s Settings) error {
	end, err := solve(ctx, newEquations(g).system, start,
		roots.Settings{Tolerance: s.aim(), MaxIterations: min(s.MaxIterations, localIterations)})
	r.Point = g.Check(g.Demand.At(end.X), s)
	r.Iterations += end.Iterations
	return err
}

func (p Point) same(other Point) bool { return p.State.Distance(other.State) < sameRoot }

// setAside records a point that is no longer the answer among Others, if it is another root.
func (r *Solution) setAside(p Point) {
	if p.Converged && !slices.ContainsFunc(r.Others, p.same) {
		r.Others = slices.Insert(r.Others, 0, p)
	}
	r.Others = slices.DeleteFunc(r.Others, r.same)
}

// searchRoots returns the distinct roots that are found from the given starts, and from random ones
// scattered ever more widely round centre.
func (g Game) searchRoots(ctx context.Context, starts [][]float64, centre []float64, s Settings) ([]Point, int, error) {
	for k := range s.Starts {
		random := rand.New(rand.NewPCG(s.Seed, uint64(k)))
		spread := 0.05 + float64(k)/float64(s.Starts)
		start := slices.Clone(centre)
		for i := range start {
			start[i] += spread * random.NormFloat64()
		}
		starts = append(starts, start)
	}
	ends := make([]Solution, len(starts))
	err := parallel.For(ctx, "random starts", len(starts), func(ctx context.Context, k int) error {
		if err := ends[k].run(ctx, g, roots.Newton, starts[k], s); err != nil || ends[k].Converged {
			return err
		}
		return ends[k].run(ctx, g, roots.LeastSquares, starts[k], s)
	})
	var found []Point
	iterations := 0
	for _, end := range ends {
		iterations += end.Iterations
		if end.Converged && !slices.ContainsFunc(found, end.same) {
			found = append(found, end.Point)
		}
	}
	return found, iterations, err
}

// Solve finds an equilibrium from the primitives alone (the paper's appendix I).
//
// With two sides it searches from many starts. Among the roots it prefers those at which every firm
// is at a maximum, then stable allocations, then the highest industry profit. Without a root it
// returns the point of least squares.
func (g Game) Solve(ctx context.Context, s Settings) (Solution, error) {
	s = s.withDefaults()
	if err := g.Validate(); err != nil {
		return Solution{}, err
	}
	guess := g.Demand.At(g.guess())
	if g.oneSided() || len(g.Cost) == 0 {
		c, err := g.Continue(ctx, guess, g.Ownership, g.Cost, s)
		return c.Solution, err
	}
	e := newEquations(g)
	path, err := roots.Follow(ctx, blend(e, e, guess.Index), guess.Index, roots.PathSettings{MaxIterations: s.MaxIterations})
	if err != nil {
		return Solution{}, err
	}
	found, iterations, err := g.searchRoots(ctx, [][]float64{guess.Index, path.X}, guess.Index, s)
	r := Solution{Iterations: path.Iterations + iterations}
	if err != nil {
		return r, err
	}
	if len(found) == 0 {
		err := r.run(ctx, g, roots.LeastSquares, guess.Index, s)
		return r, err
	}
	faults := make(map[*demand.State]int, len(found))
	for _, p := range found {
		if err := ctx.Err(); err != nil {
			return r, err
		}
		faults[p.State] = g.faults(p.State, s)
	}
	slices.SortStableFunc(found, func(a, b Point) int {
		return cmp.Or(cmp.Compare(faults[a.State], faults[b.State]), cmp.Compare(b.State.Profit(g.Cost), a.State.Profit(g.Cost)))
	})
	r.Point, r.Others = found[0], found[1:]
	return r, nil
}

// faults ranks a root: 2 if some firm is not at a maximum, plus 1 if the allocation is unstable.
func (g Game) faults(at *demand.State, s Settings) int {
	faults := 0
	if slices.ContainsFunc(g.Optimality(at, s), func(o Optimality) bool { return !o.IsMaximum() }) {
		faults += 2
	}
	if feedback, err := at.Feedback(); err != nil || feedback.SpectralRadius >= 1 {
		faults++
	}
	return faults
}

// guess returns the indices of a small firm's markup on a single-homing side, with no network
// effect, and of a share of about 30% on a multi-homing one.
func (g Game) guess() []float64 {
	index := make([]float64, len(g.Cost))
	for i := range index {
		index[i] = -0.5
		if l := g.Demand.Sides[i/g.Demand.Products()].Logit; l != nil {
			price, fixed := g.Fixed[i]
			if !fixed {
				price = g.Cost[i] - 1/l.PriceCoefficient
			}
			index[i] = g.Demand.Quality[i] + l.PriceCoefficient*price
		}
	}
	return index
}
