package valuation

import (
	"context"
	"errors"
	"math"

	"github.com/mergerlab/mergerlab/internal/stream"
	"github.com/mergerlab/mergerlab/shared/leastsquares"
)

// Tolerance bounds the distance left to the minimum, in about standard errors. The simulated quartiles have
// kinks, which a much finer tolerance would meet.
const Tolerance = 0.2

const (
	// firstShare is the retained share from which the searches start.
	firstShare = 0.4
	// firstSigmaPart is the first σ, as a part of the size of the median cash flows.
	firstSigmaPart = 0.25
	// revenuesPerLevel divides the mean revenue to give the size of a kind of moment that the survey lacks.
	revenuesPerLevel = 10
	// startStreams is multiplied by the number of a start to give the number of its stream.
	startStreams = 0xbf58476d1ce4e5b9

	// A descent has at most so many rounds, of so many iterations each. Rounds are short, since in large groups the
	// quartiles' slopes are too noisy for a round to reach its own, finer tolerance.
	maxRounds       = 64
	roundIterations = 12
	// leastUnitPart keeps the unit of the gaps above this part of the size of the mean cash flows, if the fit is exact.
	leastUnitPart = 1e-7
	// stalledPart is the part of the unit that is left after a round which made no headway.
	stalledPart = 0.9
)

// startSpreads holds the standard deviation by which a random start moves each equation's index.
var startSpreads = [3]float64{RetainedShare: 0.2, OtherRevenue: 0.7, FixedCost: 0.7}

// Search is where the search from one start ended. Its Objective is infinite if its start was undefined.
type Search struct {
	X                   []float64
	Objective, Distance float64
	Iterations          int
	Converged           bool
}

// bestSearch returns the position of the search with the lowest objective. Objectives that differ by less than the
// tolerance count as equal, and then the first search that has converged is preferred.
func bestSearch(searches []Search, moments int) int {
	slack := 1 + 4*Tolerance*Tolerance/float64(moments)
	best := 0
	for k, search := range searches {
		leader := searches[best]
		clearlyLower := search.Objective*slack < leader.Objective
		asLow := search.Objective < leader.Objective*slack
		if clearlyLower || asLow && search.Converged && !leader.Converged {
			best = k
		}
	}
	return best
}

// search begins with constants of about the right size. The first start then fits the means alone, which need no
// simulation, and the other starts move at random.
func (s *simulator) search(ctx context.Context, start int) (Search, error) {
	x := make([]float64, s.size)
	x[s.equations[RetainedShare].first] = firstShare
	x[s.equations[OtherRevenue].first] = math.Log(s.level(OtherRevenueMean))
	x[s.equations[FixedCost].first] = math.Log(s.level(FixedCostMean))
	x[s.sigma] = firstSigmaPart * s.level(Median)
	if start > 0 {
		s.perturb(x, start)
		return s.descend(ctx, x, true)
	}

	means, err := s.descend(ctx, x, false)
	if err != nil || math.IsInf(means.Objective, 0) {
		return means, err
	}
	// The means say nothing of σ.
	means.X[s.sigma] = x[s.sigma]
	return s.descend(ctx, means.X, true)
}

// perturb moves the parameters at random, in a way that depends only on the seed and the start.
func (s *simulator) perturb(x []float64, start int) {
	random := stream.Numbered(s.Seed, startStreams*uint64(start))
	for k, e := range s.equations {
		coefficients := e.part(x)
		for j := range coefficients {
			coefficients[j] += startSpreads[k] * random.NormFloat64() / math.Sqrt(float64(len(coefficients)))
		}
	}
	x[s.sigma] *= math.Exp(random.NormFloat64())
}

// level returns the mean size of the observed moments of a kind, or else a tenth of the mean revenue.
func (s *simulator) level(kind Kind) float64 {
	var total, count float64
	for _, m := range s.moments {
		if m.Kind == kind {
			total += math.Abs(m.Observed)
			count++
		}
	}
	if total > 0 {
		return total / count
	}
	for _, r := range s.Revenues {
		total += r.Amount / float64(revenuesPerLevel*len(s.Revenues))
	}
	return total
}

// descend minimises the squared gaps from one point. For distances to be in about standard errors, the gaps are measured
// in units of their own root mean square. That unit shrinks as the fit improves, so the descent goes in rounds.
func (s *simulator) descend(ctx context.Context, x []float64, withQuartiles bool) (Search, error) {
	settings := leastsquares.Settings{Tolerance: Tolerance / 2, MaxIterations: roundIterations}
	size := s.level(CashFlowMean)
	unit := size
	gaps := func(ctx context.Context, x []float64) ([]float64, [][]float64, error) {
		return s.gaps(ctx, x, unit, withQuartiles)
	}

	result := Search{X: x, Objective: math.Inf(1)}
	for range maxRounds {
		found, err := leastsquares.Minimise(ctx, gaps, result.X, settings)
		if errors.Is(err, leastsquares.ErrUndefined) && ctx.Err() == nil {
			return result, nil
		}
		if err != nil {
			return result, err
		}
		result.X = found.X
		result.Objective = found.SumOfSquares * unit * unit
		result.Iterations += found.Iterations

		// Restate the distance in the unit that this round's fit implies.
		rootMeanSquare := math.Sqrt(result.Objective / float64(len(s.moments)))
		nextUnit := max(rootMeanSquare, leastUnitPart*size)
		result.Distance = found.Distance * unit / nextUnit
		result.Converged = result.Distance <= Tolerance

		stalled := nextUnit > stalledPart*unit && found.Iterations < roundIterations
		if result.Converged || stalled {
			break
		}
		unit = nextUnit
	}
	return result, nil
}
