package pricing

import (
	"cmp"
	"context"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/mergerlab/mergerlab/internal/stream"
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
	// gets hastyIterations, and no least squares from random starts.
	patientLimit    = 120
	hastyIterations = localIterations / 5
	// A game of up to smallGame prices gets defaultStarts random starts, and a larger game gets fewer.
	defaultStarts = 40
	smallGame     = 60
	// narrowestSpread is the standard deviation of the first random start's indices round the centre.
	narrowestSpread = 0.05
	// adjustEvery is how many random starts there are for each that is also adjusted.
	adjustEvery = 4
)

// solver is [roots.Newton] or [roots.LeastSquares].
type solver func(context.Context, roots.System, []float64, roots.Settings) (roots.Result, error)

// run moves the solution to where a solver ends from start.
func (r *Solution) run(ctx context.Context, g Game, solve solver, start []float64, s Settings) error {
	iterations := localIterations
	if len(start) > patientLimit {
		iterations = hastyIterations
	}
	limits := roots.Settings{Tolerance: s.aim(), MaxIterations: min(s.MaxIterations, iterations)}

	// The solvers ask for one Jacobian in each iteration, so Jacobians measure their progress.
	e := newEquations(g)
	done := 0
	system := func(f []float64, jacobian *mat.Dense, index []float64) {
		e.system(f, jacobian, index)
		if jacobian != nil {
			done++
			progress.Report(ctx, "iterations", done, limits.MaxIterations)
		}
	}
	end, err := solve(ctx, system, start, limits)
	r.Point = g.check(g.Demand.At(end.X), s)
	r.Iterations += end.Iterations
	return err
}

// descend runs Newton's method from start, and least squares if that fails in a game that is small enough.
func (r *Solution) descend(ctx context.Context, g Game, start []float64, s Settings) error {
	if err := r.run(ctx, g, roots.Newton, start, s); err != nil {
		return err
	}
	if r.Converged || len(start) > patientLimit {
		return nil
	}
	return r.run(ctx, g, roots.LeastSquares, start, s)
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
func (g Game) searchRoots(ctx context.Context, given [][]float64, centre []float64, s Settings) ([]Point, int, error) {
	starts := slices.Concat(given, randomStarts(centre, s))
	isAdjusted := func(at int) bool {
		return at < len(given) || (at-len(given))%adjustEvery == adjustEvery-1
	}

	// Each start has two places in ends: the first for its descent, and the second for its adjustment.
	ends := make([]Solution, 2*len(starts))
	err := parallel.For(ctx, "starts", len(ends), func(ctx context.Context, k int) error {
		at := k / 2
		switch {
		case k%2 == 0:
			return ends[k].descend(ctx, g, starts[at], s)
		case isAdjusted(at):
			return ends[k].adjust(ctx, g, starts[at], s)
		}
		return nil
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

// randomStarts scatters indices round centre, ever more widely.
func randomStarts(centre []float64, s Settings) [][]float64 {
	n := len(centre)
	affordable := defaultStarts * smallGame * smallGame / (n * n)
	count := cmp.Or(s.Starts, max(1, min(defaultStarts, affordable)))
	var starts [][]float64
	for k := range count {
		random := stream.Numbered(s.Seed, uint64(k))
		spread := narrowestSpread + float64(k)/float64(count)
		start := slices.Clone(centre)
		for i := range start {
			start[i] += spread * random.NormFloat64()
		}
		starts = append(starts, start)
	}
	return starts
}

// rank sorts roots by their faults, and then by rising key. It returns each root's faults.
func (g Game) rank(
	ctx context.Context, found []Point, s Settings, key func(*demand.State) float64,
) (map[*demand.State]int, error) {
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

// The faults that a root may have, in rising order of seriousness.
const (
	unstable = 1 << iota
	notMaximum
)

// faults returns the sum of the faults that a root has.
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
