package pricing

import (
	"context"
	"slices"

	"github.com/mergerlab/mergerlab/services/platform/demand"
	"github.com/mergerlab/mergerlab/shared/roots"
)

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
		c.Connected = false // A guess is no earlier equilibrium to be connected to.
		return Equilibrium{Solution: c.Solution}, err
	}
	var r Equilibrium
	found, iterations, err := g.searchRoots(ctx, [][]float64{guess.Index}, guess.Index, s)
	r.Iterations = iterations
	if err != nil {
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

	// Among the local maxima with the fewest faults, take the first without deviators, or else the first of all.
	best := 0
	fewestFaults := faults[found[0].State]
	checksDeviations := fewestFaults < notMaximum && len(g.Cost) <= deviationLimit
	for k, p := range found {
		if !checksDeviations || faults[p.State] > fewestFaults {
			break
		}
		others := slices.Concat(found[:k], found[k+1:])
		firms, err := g.deviators(ctx, p.State, others, s)
		if err != nil {
			return r, err
		}
		if len(firms) == 0 {
			best = k
			r.Deviators = nil
			break
		}
		if k == 0 {
			r.Deviators = firms
		}
	}
	r.Point = found[best]
	r.Others = slices.Delete(found, best, best+1)
	return r, nil
}

// guess returns the indices of a small firm's markup on a single-homing side, with no network
// effect, and of a share of about 30% on a multi-homing one.
func (g Game) guess() []float64 {
	const multihomingIndex = -0.5 // Φ(−0.5) is 0.31.
	index := make([]float64, len(g.Cost))
	for i := range index {
		if isMultihoming(g.Demand, i) {
			index[i] = multihomingIndex
			continue
		}
		beta := logitOf(g.Demand, i).PriceCoefficient
		price, fixed := g.Fixed[i]
		if !fixed {
			price = g.Cost[i] - 1/beta
		}
		index[i] = g.Demand.Quality[i] + beta*price
	}
	return index
}
