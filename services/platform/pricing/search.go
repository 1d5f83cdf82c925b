package pricing

import (
	"cmp"
	"context"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/mergerlab/mergerlab/services/platform/demand"
	"github.com/mergerlab/mergerlab/shared/parallel"
	"github.com/mergerlab/mergerlab/shared/progress"
	"github.com/mergerlab/mergerlab/shared/roots"
)

const (
	// sameRoot is the distance in indices below which two roots count as one.
	sameRoot = 1e-5
	// localIterations bounds a run of Newton's method or least squares, which gain little later.
	localIterations = 300
	// patientLimit is the most prices for which slow runs are worth their cubic cost. A larger game
	// gets a fifth of the iterations, and no least squares from random starts.
	patientLimit = 120
)

// solver is [roots.Newton] or [roots.LeastSquares].
type solver func(context.Context, roots.System, []float64, roots.Settings) (roots.Result, error)

// run moves the solution to where a solver ends from start.
func (r *Solution) run(ctx context.Context, g Game, solve solver, start []float64, s Settings) error {
	iterations := localIterations
	if len(start) > patientLimit {
		iterations /= 5
	}
	e, limits, done := newEquations(g), roots.Settings{Tolerance: s.aim(), MaxIterations: min(s.MaxIterations, iterations)}, 0
	end, err := solve(ctx, func(f []float64, jacobian *mat.Dense, index []float64) {
		if e.system(f, jacobian, index); jacobian != nil {
			done++
			progress.Report(ctx, "iterations", done, limits.MaxIterations)
		}
	}, start, limits)
	r.Point = g.check(g.Demand.At(end.X), s)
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
// scattered ever more widely round centre. Newton's method finds the root next to a start, of any
// kind. The given starts and every fourth random one are also adjusted toward a maximum.
func (g Game) searchRoots(ctx context.Context, starts [][]float64, centre []float64, s Settings) ([]Point, int, error) {
	given, n := len(starts), len(centre)
	count := cmp.Or(s.Starts, max(1, min(40, 40*60*60/(n*n))))
	for k := range count {
		random := rand.New(rand.NewPCG(s.Seed, uint64(k)))
		spread := 0.05 + float64(k)/float64(count)
		start := slices.Clone(centre)
		for i := range start {
			start[i] += spread * random.NormFloat64()
		}
		starts = append(starts, start)
	}
	ends := make([]Solution, 2*len(starts))
	err := parallel.For(ctx, "starts", len(ends), func(ctx context.Context, k int) error {
		end, at := &ends[k], k/2
		if k%2 == 1 {
			if at < given || (at-given)%4 == 3 {
				return end.adjust(ctx, g, starts[at], s)
			}
			return nil
		}
		if err := end.run(ctx, g, roots.Newton, starts[at], s); err != nil || end.Converged || n > patientLimit {
			return err
		}
		return end.run(ctx, g, roots.LeastSquares, starts[at], s)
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

// rank sorts roots by their faults, and then by rising key.
func (g Game) rank(ctx context.Context, found []Point, s Settings, key func(*demand.State) float64) (map[*demand.State]int, error) {
	faults := make(map[*demand.State]int, len(found))
	for _, p := range found {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		faults[p.State] = g.faults(p.State, s)
	}
	slices.SortStableFunc(found, func(a, b Point) int {
		return cmp.Or(cmp.Compare(faults[a.State], faults[b.State]), cmp.Compare(key(a.State), key(b.State)))
	})
	return faults, nil
}

// Equilibrium is the answer of [Game.Solve].
type Equilibrium struct {
	Solution
	// Deviators lists the firms that were found to gain from a large change in their prices. They
	// are looked for only at local maxima of two-sided games with up to 30 products.
	Deviators []int
}

// Solve finds an equilibrium from the primitives alone (the paper's appendix I).
//
// With two sides it searches from many starts. Among the roots it prefers those at which every firm
// is at a local maximum, then stable allocations, then those without deviators, then the highest
// industry profit. Without a root it returns the point of least squares.
func (g Game) Solve(ctx context.Context, s Settings) (Equilibrium, error) {
	s = s.withDefaults()
	if err := g.Validate(); err != nil {
		return Equilibrium{}, err
	}
	guess := g.Demand.At(g.guess())
	if len(g.Demand.Sides) == 1 || len(g.Cost) == 0 {
		c, err := g.Continue(ctx, guess, g.Ownership, g.Cost, s)
		c.Connected = false
		return Equilibrium{Solution: c.Solution}, err
	}
	var r Equilibrium
	found, iterations, err := g.searchRoots(ctx, [][]float64{guess.Index}, guess.Index, s)
	if r.Iterations = iterations; err != nil {
		return r, err
	}
	if len(found) == 0 {
		err := r.run(ctx, g, roots.LeastSquares, guess.Index, s)
		return r, err
	}
	faults, err := g.rank(ctx, found, s, func(at *demand.State) float64 { return -at.Profit(g.Cost) })
	if err != nil {
		return r, err
	}
	best := 0
	for k, p := range found {
		if faults[p.State] >= notMaximum || faults[p.State] > faults[found[0].State] || len(g.Cost) > deviationLimit {
			break
		}
		firms, err := g.deviators(ctx, p.State, slices.Delete(slices.Clone(found), k, k+1), s)
		if err != nil {
			return r, err
		}
		if k == 0 || len(firms) == 0 {
			best, r.Deviators = k, firms
		}
		if len(firms) == 0 {
			break
		}
	}
	r.Point = found[best]
	r.Others = slices.Delete(found, best, best+1)
	return r, nil
}

// The faults that a root may have, in rising order of seriousness.
const (
	unstable = 1 << iota
	notMaximum
)

// faults returns the sum of those that a root has.
func (g Game) faults(at *demand.State, s Settings) int {
	faults := 0
	if !AllAtMaximum(g.Optimality(at, s)) {
		faults += notMaximum
	}
	if feedback, err := at.Feedback(); err != nil || feedback.SpectralRadius >= 1 {
		faults += unstable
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
