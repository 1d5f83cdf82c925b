package pricing

import (
	"context"
	"math"
	"slices"

	"github.com/mergerlab/mergerlab/services/platform/demand"
	"github.com/mergerlab/mergerlab/shared/fixedpoint"
	"github.com/mergerlab/mergerlab/shared/roots"
)

const (
	// adjustments bounds the steps of adjust, which hands over to Newton's method at handover.
	adjustments = 150
	handover    = 1e-4
	// deviationLimit is the most prices in a game that is searched for profitable deviations.
	deviationLimit = 60
	// deviationStarts is the most other roots that serve as starts in that search.
	deviationStarts = 8
)

// adjust moves the solution as firms would. A product expands if the cost that would justify its
// price is above its true cost, and shrinks if it is below. Unlike Newton's method, that walks away
// from saddles, and can walk far.
func (r *Solution) adjust(ctx context.Context, g Game, start []float64, s Settings) error {
	known := make(map[int]float64, len(g.Fixed))
	for i := range g.Fixed {
		known[i] = g.Cost[i]
	}
	end, err := fixedpoint.Relax(ctx, func(dst, index []float64) {
		at := g.Demand.At(index)
		slopes, err := at.Slopes()
		var implied []float64
		if err == nil {
			implied, err = RecoverCosts(ctx, slopes, g.Ownership, known)
		}
		if err != nil {
			dst[0] = math.NaN()
			return
		}
		for i, v := range index {
			gap := implied[i] - g.Cost[i]
			if price, fixed := g.Fixed[i]; fixed {
				gap = at.Price[i] - price
			}
			dst[i] = v + math.Asinh(gap/priceUnit(g.Demand, i, at.Price[i]))
		}
	}, start, 0.5, fixedpoint.Settings{Tolerance: handover, MaxIterations: min(adjustments, s.MaxIterations)})
	if r.Iterations += end.Iterations; err != nil {
		return err
	}
	return r.run(ctx, g, roots.Newton, end.X, s)
}

// deviators returns the firms that are found to gain from a large change in their prices, with
// rivals' prices held. A platform can have one local maximum as a niche and another as a leader, so
// each firm climbs from a much larger size, a much smaller one, and its place at the other roots.
func (g Game) deviators(ctx context.Context, at *demand.State, others []Point, s Settings) ([]int, error) {
	var firms []int
	e := newEquations(g)
	for firm, free := range e.free {
		alone := g
		alone.Fixed = make(map[int]float64, len(at.Price))
		for i, price := range at.Price {
			alone.Fixed[i] = price
		}
		starts := make([][]float64, 2+min(len(others), deviationStarts))
		for k := range starts {
			starts[k] = slices.Clone(at.Index)
		}
		for _, i := range free {
			delete(alone.Fixed, i)
			if g.Demand.Sides[i/g.Demand.Products()].Logit != nil {
				starts[0][i], starts[1][i] = at.Index[i]+3, at.Index[i]-3
			}
			for k, start := range starts[2:] {
				start[i] = others[k].State.Index[i]
			}
		}
		now, scale := e.objective(at, firm)
		for _, start := range starts {
			var reply Solution
			if err := reply.adjust(ctx, alone, start, s); err != nil {
				return nil, err
			}
			if then, _ := e.objective(reply.State, firm); reply.Converged && then > now+1e-6*scale {
				firms = append(firms, firm)
				break
			}
		}
	}
	return firms, nil
}

// objective returns what a firm maximises, and the sum of its terms' sizes.
func (e equations) objective(s *demand.State, firm int) (value, scale float64) {
	for i, weight := range e.weights[firm] {
		term := weight * (s.Price[i] - e.game.Cost[i]) * s.Quantity[i]
		value, scale = value+term, scale+math.Abs(term)
	}
	return value, scale
}
