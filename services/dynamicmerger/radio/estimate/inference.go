package estimate

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/mergerlab/mergerlab/shared/parallel"
)

// uncertainty describes the errors of the second stage's estimates.
type uncertainty struct {
	// The covariance full accounts for the first stage and the simulation, and the covariance alone for neither.
	full, alone *mat.Dense
	// undetermined lists the parameters in which the likelihood is flat.
	undetermined []int
	// noise is the root mean square of the simulation's error in a move's index.
	noise float64
}

// uncertainty returns the sandwich H⁻¹·S·H⁻¹. To first order the first stage's error is its covariance V
// times its own score, and moves the second stage's score by a Jacobian C. So S sums the outer products of
// score + C·V·(first stage's score) over intervals or markets. S also has C·V·precision·V·Cᵀ for the pull of the
// first stage's prior, and the covariance from simulation. What C's own noise adds is taken out.
func (l *layout) uncertainty(ctx context.Context, first *firstStage, second *summit, gains []gains) (*uncertainty, error) {
	parameters := len(second.x)
	coefficients := len(first.x)
	firstScores := l.clusters(first.scores)
	total, err := l.totalInfluence(ctx, first, second, gains, first.robustCovariance(firstScores))
	if err != nil {
		return nil, err
	}

	// carry is C·V, which carries a score of the first stage into the second stage's score.
	var carry mat.Dense
	carry.Mul(mat.NewDense(parameters, coefficients, total.FirstStage), first.covariance)

	// full is S. It starts from the simulation and the prior.
	full := make([]float64, parameters*parameters)
	floats.SubTo(full, total.Simulation, total.Inflation)
	for j, precision := range first.precision {
		pull := mat.Col(nil, j, &carry)
		floats.Scale(math.Sqrt(precision), pull)
		addOuter(full, pull, pull)
	}

	// Each cluster adds its score: to full with the first stage's part, and to alone without.
	alone := make([]float64, parameters*parameters)
	for n, score := range l.clusters(second.scores) {
		corrected := make([]float64, parameters)
		mat.NewVecDense(parameters, corrected).MulVec(&carry, mat.NewVecDense(coefficients, firstScores[n]))
		floats.Add(corrected, score)
		addOuter(full, corrected, corrected)
		addOuter(alone, score, score)
	}

	inverse, undetermined := invert(second.information, second.free)
	return &uncertainty{
		full:         sandwich(inverse, full),
		alone:        sandwich(inverse, alone),
		undetermined: undetermined,
		noise:        math.Sqrt(total.Noise / total.Moves),
	}, nil
}

// robustCovariance returns the sandwich covariance of the first stage's coefficients, from its clusters' scores and its
// prior.
func (f *firstStage) robustCovariance(scores [][]float64) *mat.Dense {
	n := len(f.x)
	spread := make([]float64, n*n)
	for _, score := range scores {
		addOuter(spread, score, score)
	}
	for j, precision := range f.precision {
		spread[j*n+j] += precision
	}
	return sandwich(f.covariance, spread)
}

// sandwich returns bread·meat·bread, where the meat is stored by rows.
func sandwich(bread *mat.SymDense, meat []float64) *mat.Dense {
	n := bread.SymmetricDim()
	var product mat.Dense
	product.Product(bread, mat.NewDense(n, n, meat), bread)
	return &product
}

// totalInfluence adds up the markets' influences, given the covariance of the first stage's coefficients.
func (l *layout) totalInfluence(
	ctx context.Context, first *firstStage, second *summit, gains []gains, covariance *mat.Dense,
) (influence, error) {
	parts, err := parallel.Map(ctx, "standard errors", len(l.markets), func(ctx context.Context, k int) (influence, error) {
		m := l.markets[k]
		s := l.structure(second.x, m, &gains[k])
		in, err := s.influence(ctx, first.policy(first.x, m), covariance, second.exposure[k], l.Seed)
		return in, m.blame(err)
	})
	if err != nil {
		return influence{}, err
	}
	total := parts[0]
	for _, part := range parts[1:] {
		total.add(part)
	}
	return total, nil
}

// clusters turns scores by market and interval into the scores that are taken to be uncorrelated.
func (s *sample) clusters(scores [][][]float64) [][]float64 {
	if !s.ClusterByMarket {
		return slices.Concat(scores...)
	}
	// The variance from n clusters gets the usual correction of n/(n − 1).
	n := float64(len(scores))
	correction := math.Sqrt(n / (n - 1))
	var sums [][]float64
	for _, market := range scores {
		sum := make([]float64, len(market[0]))
		for _, score := range market {
			floats.AddScaled(sum, correction, score)
		}
		sums = append(sums, sum)
	}
	return sums
}
