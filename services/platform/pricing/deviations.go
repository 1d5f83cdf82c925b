package pricing

import (
	"context"
	"math"
	"slices"

	"github.com/mergerlab/mergerlab/services/platform/demand"
)

const (
	// deviationLimit is the most prices in a game that is searched for profitable deviations.
	deviationLimit = 60
	// deviationStarts is the most other roots that serve as starts in that search.
	deviationStarts = 8
	// deviationLeap is how far a firm's single-homing indices move to make it much larger or much smaller.
	deviationLeap = 3
	// leastGain is the relative gain above which a deviation counts as profitable.
	leastGain = 1e-6
)

// deviators returns the firms that are found to gain from a large change in their prices, with
// rivals' prices held. A platform can have one local maximum as a niche and another as a leader, so
// each firm climbs from a much larger size, a much smaller one, and its place at the other roots.
func (g Game) deviators(ctx context.Context, at *demand.State, others []Point, s Settings) ([]int, error) {
	var firms []int
	e := newEquations(g)
	for firm, free := range e.free {
		alone := g.holdingAllBut(free, at.Price)
		current, scale := e.objective(at, firm)
		for _, start := range g.startsOfDeviation(free, at, others) {
			var reply Solution
			if err := reply.adjust(ctx, alone, start, s); err != nil {
				return nil, err
			}
			deviating, _ := e.objective(reply.State, firm)
			if reply.Converged && deviating > current+leastGain*scale {
				firms = append(firms, firm)
				break
			}
		}
	}
	return firms, nil
}

// holdingAllBut returns the game in which every element but the free ones is fixed at its price.
func (g Game) holdingAllBut(free []int, price []float64) Game {
	g.Fixed = make(map[int]float64, len(price))
	for i, p := range price {
		g.Fixed[i] = p
	}
	for _, i := range free {
		delete(g.Fixed, i)
	}
	return g
}

// startsOfDeviation returns the indices from which the firm that sets the free prices climbs.
func (g Game) startsOfDeviation(free []int, at *demand.State, others []Point) [][]float64 {
	larger, smaller := slices.Clone(at.Index), slices.Clone(at.Index)
	for _, i := range free {
		if !isMultihoming(g.Demand, i) {
			larger[i] += deviationLeap
			smaller[i] -= deviationLeap
		}
	}
	starts := [][]float64{larger, smaller}
	for _, other := range others[:min(len(others), deviationStarts)] {
		start := slices.Clone(at.Index)
		for _, i := range free {
			start[i] = other.State.Index[i]
		}
		starts = append(starts, start)
	}
	return starts
}

// objective returns what a firm maximises, and the sum of its terms' sizes.
func (e equations) objective(s *demand.State, firm int) (value, scale float64) {
	for i, weight := range e.weights[firm] {
		term := weight * (s.Price[i] - e.game.Cost[i]) * s.Quantity[i]
		value += term
		scale += math.Abs(term)
	}
	return value, scale
}
