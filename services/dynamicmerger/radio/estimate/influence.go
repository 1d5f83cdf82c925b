package estimate

import (
	"context"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// slopeDraws is the number of draws of the gains' gradients in a situation that lasted a month or more.
const slopeDraws = 16

// influence is how a market's part of the second stage's score depends on the first stage and on the simulation. Its
// fields are exported so that it can pass between workers, and its matrices are stored by rows.
type influence struct {
	// FirstStage is the score's Jacobian C in the first stage's coefficients.
	FirstStage []float64
	// Simulation is the score's covariance from the paths.
	Simulation []float64
	// Inflation is what C's own error from simulation adds to C·(the coefficients' covariance)·Cᵀ.
	Inflation []float64
	// Noise sums the squared error of the moves' indices over the moves that are predicted, and Moves counts those moves.
	Noise, Moves float64
}

// add adds another market's influence.
func (in *influence) add(other influence) {
	floats.Add(in.FirstStage, other.FirstStage)
	floats.Add(in.Simulation, other.Simulation)
	floats.Add(in.Inflation, other.Inflation)
	in.Noise += other.Noise
	in.Moves += other.Moves
}

// influence takes the first stage's policy and the covariance of its coefficients, and the months spent in each
// situation. The expected score's derivative in one move's gain is
//
//	−months/σ · (rate·∇log rate − probability·Σ_the chance's moves rate·∇log rate)
func (s *structure) influence(
	ctx context.Context, policy indexer, covariance *mat.Dense, exposure []float64, seed uint64,
) (influence, error) {
	w, err := s.newWalker(ctx, policy)
	if err != nil {
		return influence{}, err
	}
	parameters := s.parameters
	coefficients, _ := covariance.Dims()
	in := influence{
		FirstStage: make([]float64, parameters*coefficients),
		Simulation: make([]float64, parameters*parameters),
		Inflation:  make([]float64, parameters*parameters),
	}
	var (
		menu menu
		o    odds

		meanSlope = make([]float64, parameters)
		// response is the score's derivative in one move's gain.
		response = make([]float64, parameters)
		// The noise in one situation's paths gives these errors in the score and in C.
		scoreNoise    = make([]float64, parameters)
		jacobianNoise = mat.NewDense(parameters, coefficients, nil)
		inflation     = mat.NewDense(parameters, parameters, nil)
		// The gradients of one move's gain from the two halves of the draws have this sum and this difference.
		sum        = make([]float64, coefficients)
		difference = make([]float64, coefficients)
	)

	for k := range s.situations {
		n := w.seek(k, seed, forSlopes)
		if w.err != nil {
			break
		}
		draws := pathsPerHalf(slopeDraws, exposure[k])
		first := w.gainSlopes(n, s.prices, coefficients, draws)
		second := w.gainSlopes(n, s.prices, coefficients, draws)

		at := &s.situations[k]
		clear(scoreNoise)
		jacobianNoise.Zero()
		for _, c := range menu.list(&s.shape, at) {
			o.weighWithSlopes(s, k, at, &c)
			o.meanSlope(meanSlope)
			scale := shockScale(s.prices, c.kind, c.profit)
			for j, move := range c.moves {
				channel := s.channel(c.slot, move.from, move.to)
				predicted := exposure[k] * s.arrival[c.kind] * c.like * o.probabilities[j]
				floats.SubTo(response, o.slopes[j], meanSlope)
				floats.Scale(-predicted/scale, response)

				// The noise in the gain passes into the score.
				gainNoise := priced(s.gains.Noise[k][channel], s.prices)
				floats.AddScaled(scoreNoise, gainNoise, response)
				in.Noise += predicted * gainNoise * gainNoise / (scale * scale)
				in.Moves += predicted

				// Half the sum is the gain's gradient, which passes into C. Half the difference is that gradient's noise.
				floats.AddTo(sum, first[channel], second[channel])
				floats.SubTo(difference, first[channel], second[channel])
				floats.Scale(0.5, response)
				addOuter(in.FirstStage, response, sum)
				addOuter(jacobianNoise.RawMatrix().Data, response, difference)
			}
		}

		// Each situation has paths of its own, so the situations' covariances add up.
		addOuter(in.Simulation, scoreNoise, scoreNoise)
		inflation.Product(jacobianNoise, covariance, jacobianNoise.T())
		floats.Add(in.Inflation, inflation.RawMatrix().Data)
	}
	return in, w.err
}

// addOuter adds a·bᵀ to a matrix that is stored by rows.
func addOuter(matrix, a, b []float64) {
	for i, x := range a {
		row := matrix[i*len(b):][:len(b)]
		floats.AddScaled(row, x, b)
	}
}
