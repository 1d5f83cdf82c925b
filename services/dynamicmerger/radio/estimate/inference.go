package estimate

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/mergerlab/mergerlab/shared/parallel"
)

// slopeDraws is the draws of the gains' gradients in a situation that lasted a month or more.
const slopeDraws = 16

// invert returns the inverse of some rows and columns of an information matrix, with zeros in the others.
// Directions without information are left out, and it lists the parameters that take part in them.
func invert(information *mat.SymDense, free []int) (inverse *mat.SymDense, undetermined []int) {
	inverse = mat.NewSymDense(information.SymmetricDim(), nil)
	if len(free) == 0 {
		return inverse, nil
	}
	scaled, scale := correlation(information, free)
	var (
		eigen   mat.EigenSym
		vectors mat.Dense
	)
	if !eigen.Factorize(scaled, true) {
		return inverse, free
	}
	eigen.VectorsTo(&vectors)
	direction := make([]float64, inverse.SymmetricDim())
	for j, value := range eigen.Values(nil) {
		for i, k := range free {
			if direction[k] = vectors.At(i, j) * scale[i]; value < 1e-9 && math.Abs(vectors.At(i, j)) > 1e-3 && !slices.Contains(undetermined, k) {
				undetermined = append(undetermined, k)
			}
		}
		if value >= 1e-9 {
			inverse.SymRankOne(inverse, 1/value, mat.NewVecDense(len(direction), direction))
		}
	}
	return inverse, undetermined
}

// influence is how a market's part of the second stage's score depends on what came before.
type influence struct {
	// FirstStage is its Jacobian C in the coefficients, and Simulation its covariance from the paths, by rows.
	// Inflation is what C's own error from simulation adds to C·(the coefficients' covariance)·Cᵀ.
	FirstStage, Simulation, Inflation []float64
	// Noise sums the squared error of the moves' indices over the moves that are predicted, which Moves sums.
	Noise, Moves float64
}

// influence uses that the expected score's derivative in one move's gain is
//
//	−months/σ · (rate·∇log rate − probability·Σ_the chance's moves rate·∇log rate)
func (s *structure) influence(ctx context.Context, policy indexer, covariance *mat.Dense, exposure []float64, seed uint64) (in influence, err error) {
	w, err := s.newWalker(ctx, policy)
	if err != nil {
		return in, err
	}
	coefficients, _ := covariance.Dims()
	in.FirstStage, in.Simulation, in.Inflation = make([]float64, s.parameters*coefficients), make([]float64, s.parameters*s.parameters), make([]float64, s.parameters*s.parameters)
	wobble, inflation := mat.NewDense(s.parameters, coefficients, nil), mat.NewDense(s.parameters, s.parameters, nil)
	var (
		menu menu
		o    odds
	)
	drift, weights, noise := make([]float64, s.parameters), make([]float64, s.parameters), make([]float64, s.parameters)
	for k := range s.situations {
		n := w.seek(k, seed, 1)
		if w.err != nil {
			break
		}
		each := pathCount(slopeDraws, exposure[k]) / 2
		halves := [2][][]float64{w.gainSlopes(n, s.prices, coefficients, each), w.gainSlopes(n, s.prices, coefficients, each)}
		clear(noise)
		wobble.Zero()
		for _, c := range menu.list(&s.shape, &s.situations[k]) {
			o.weigh(s, k, &s.situations[k], &c, true)
			clear(drift)
			for j, slope := range o.slopes {
				floats.AddScaled(drift, o.probabilities[j], slope)
			}
			for j, move := range c.moves {
				channel, scale := s.channel(c.slot, move.from, move.to), shockScale(s.prices, c.kind, c.profit)
				predicted, miss := exposure[k]*s.arrival[c.kind]*c.like*o.probabilities[j], priced(s.gains.Noise[k][channel], s.prices)
				floats.Scale(-predicted/scale, floats.SubTo(weights, o.slopes[j], drift))
				floats.AddScaled(noise, miss, weights)
				floats.Scale(0.5, weights)
				sum, difference := halves[0][channel], floats.SubTo(make([]float64, coefficients), halves[0][channel], halves[1][channel])
				floats.Add(sum, halves[1][channel])
				addOuter(in.FirstStage, weights, sum)
				addOuter(wobble.RawMatrix().Data, weights, difference)
				in.Noise, in.Moves = in.Noise+predicted*miss*miss/(scale*scale), in.Moves+predicted
			}
		}
		addOuter(in.Simulation, noise, noise)
		inflation.Product(wobble, covariance, wobble.T())
		floats.Add(in.Inflation, inflation.RawMatrix().Data)
	}
	return in, w.err
}

func addOuter(matrix, a, b []float64) {
	for i, x := range a {
		floats.AddScaled(matrix[i*len(b):][:len(b)], x, b)
	}
}

// uncertainty is the second stage's.
type uncertainty struct {
	// full accounts for the first stage and the simulation, and alone for neither.
	full, alone  *mat.Dense
	undetermined []int
	noise        float64
}

// uncertainty returns the sandwich H⁻¹·S·H⁻¹. To first order the first stage's error is its covariance V
// times its own score, and moves the second stage's score by a Jacobian C. So S sums the outer products of
// score + C·V·(first stage's score) over intervals or markets. It adds C·V·precision·V·Cᵀ for the pull of the
// first stage's prior, and the covariance from simulation. It takes out what C's own noise adds.
func (l *layout) uncertainty(ctx context.Context, first *firstStage, second *summit, gains []gains) (*uncertainty, error) {
	p, k, firstScores := len(second.x), len(first.x), l.clusters(first.scores)
	spread, covariance := make([]float64, k*k), new(mat.Dense)
	for _, score := range firstScores {
		addOuter(spread, score, score)
	}
	for j, precision := range first.precision {
		spread[j*(k+1)] += precision
	}
	covariance.Product(first.covariance, mat.NewDense(k, k, spread), first.covariance)
	parts, err := parallel.Map(ctx, "standard errors", len(l.markets), func(ctx context.Context, n int) (influence, error) {
		m := l.markets[n]
		in, err := l.structure(second.x, m, &gains[n]).influence(ctx, first.policy(first.x, m), covariance, second.exposure[n], l.Seed)
		return in, m.blame(err)
	})
	if err != nil {
		return nil, err
	}
	total := parts[0]
	for _, part := range parts[1:] {
		floats.Add(total.FirstStage, part.FirstStage)
		floats.Add(total.Simulation, part.Simulation)
		floats.Add(total.Inflation, part.Inflation)
		total.Noise, total.Moves = total.Noise+part.Noise, total.Moves+part.Moves
	}
	var carry mat.Dense
	carry.Mul(mat.NewDense(p, k, total.FirstStage), first.covariance)
	full, alone := floats.SubTo(make([]float64, p*p), total.Simulation, total.Inflation), make([]float64, p*p)
	for j, precision := range first.precision {
		pull := mat.Col(nil, j, &carry)
		floats.Scale(math.Sqrt(precision), pull)
		addOuter(full, pull, pull)
	}
	for n, score := range l.clusters(second.scores) {
		corrected := make([]float64, p)
		mat.NewVecDense(p, corrected).MulVec(&carry, mat.NewVecDense(k, firstScores[n]))
		floats.Add(corrected, score)
		addOuter(full, corrected, corrected)
		addOuter(alone, score, score)
	}
	u := &uncertainty{full: new(mat.Dense), alone: new(mat.Dense), noise: math.Sqrt(total.Noise / total.Moves)}
	var inverse *mat.SymDense
	inverse, u.undetermined = invert(second.information, second.free)
	u.full.Product(inverse, mat.NewDense(p, p, full), inverse)
	u.alone.Product(inverse, mat.NewDense(p, p, alone), inverse)
	return u, nil
}

// clusters returns the scores that are taken to be uncorrelated.
func (s *sample) clusters(scores [][][]float64) (list [][]float64) {
	if !s.ClusterByMarket {
		return slices.Concat(scores...)
	}
	n := float64(len(scores))
	for _, market := range scores {
		sum := make([]float64, len(market[0]))
		for _, score := range market {
			floats.AddScaled(sum, math.Sqrt(n/(n-1)), score)
		}
		list = append(list, sum)
	}
	return list
}
