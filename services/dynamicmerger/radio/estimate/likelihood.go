package estimate

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/mergerlab/mergerlab/shared/parallel"
	"github.com/mergerlab/mergerlab/shared/progress"
)

// withoutSlopes is the number of parameters that asks an evaluation for the log-likelihood alone.
const withoutSlopes = 0

// evaluation is the likelihood at some parameters. Only logLikelihood is set unless slopes were asked for.
type evaluation struct {
	logLikelihood float64
	// scores holds the gradient of each interval's log-likelihood, by market and interval.
	scores [][][]float64
	// information is the Fisher information of the complete data. It exceeds that of the observed data only by the little
	// that the order of events holds.
	information *mat.SymDense
	// exposure holds the expected months in each situation, by market and situation.
	exposure [][]float64
	// moves holds the moves that are expected given the data, and predicted holds the moves that the rates give over the
	// same months. Both are by kind and by the pair of formats.
	moves, predicted [kinds][]float64
}

func (e *evaluation) hasSlopes() bool { return e.information != nil }

// evaluator returns the likelihood at x, with its slopes unless parameters is withoutSlopes.
type evaluator func(ctx context.Context, x []float64, parameters int) (*evaluation, error)

// newEvaluator returns the evaluator of the markets' joint likelihood, given each market's indices at x.
func newEvaluator(markets []*market, indexerAt func(x []float64, m *market) indexer) evaluator {
	return func(ctx context.Context, x []float64, parameters int) (*evaluation, error) {
		parts := make([]*evaluation, len(markets))
		quiet := progress.WithListener(ctx, nil)
		err := parallel.For(quiet, "", len(markets), func(ctx context.Context, k int) error {
			m := markets[k]
			parts[k] = m.evaluate(ctx, parameters, indexerAt(x, m))
			return ctx.Err()
		})
		if err != nil {
			return nil, err
		}
		// The markets are added in order, so that the sum does not depend on the number of threads.
		total := parts[0]
		for _, part := range parts[1:] {
			total.join(part)
		}
		return total, nil
	}
}

// join adds the evaluation of further markets.
func (e *evaluation) join(other *evaluation) {
	e.logLikelihood += other.logLikelihood
	if !e.hasSlopes() {
		return
	}
	e.scores = append(e.scores, other.scores...)
	e.exposure = append(e.exposure, other.exposure...)
	e.information.AddSym(e.information, other.information)
	for kind := range kinds {
		floats.Add(e.moves[kind], other.moves[kind])
		floats.Add(e.predicted[kind], other.predicted[kind])
	}
}

// add adds a multiple of the likelihood, scores and information of another evaluation of the same markets.
func (e *evaluation) add(multiple float64, other *evaluation) {
	e.logLikelihood += multiple * other.logLikelihood
	if !e.hasSlopes() {
		return
	}
	floats.AddScaled(e.information.RawSymmetric().Data, multiple, other.information.RawSymmetric().Data)
	for m, market := range e.scores {
		for k, score := range market {
			floats.AddScaled(score, multiple, other.scores[m][k])
		}
	}
}

// gradient returns the sum of the scores.
func (e *evaluation) gradient() []float64 {
	total := make([]float64, e.information.SymmetricDim())
	for _, market := range e.scores {
		for _, score := range market {
			floats.Add(total, score)
		}
	}
	return total
}

// expectation is an interval's expected moves through a channel of some situation, or its expected months there.
type expectation struct {
	interval int
	channel  int32
	amount   float64
}

// evaluate returns the market's likelihood. The result is incomplete if ctx ends.
func (m *market) evaluate(ctx context.Context, parameters int, x indexer) *evaluation {
	r := m.rates(x)
	if parameters == withoutSlopes {
		e := new(evaluation)
		for _, in := range m.intervals {
			if ctx.Err() != nil {
				break
			}
			e.logLikelihood += in.logLikelihood(r, nil)
		}
		return e
	}

	// The intervals give the likelihood, and say what is expected to have happened in each situation.
	e := m.newEvaluation(parameters)
	exposure := e.exposure[0]
	expected := make([][]expectation, len(m.situations))
	for k, in := range m.intervals {
		if ctx.Err() != nil {
			break
		}
		e.logLikelihood += in.logLikelihood(r, func(situation, channel int32, amount float64) {
			expected[situation] = append(expected[situation], expectation{interval: k, channel: channel, amount: amount})
			if channel == staying {
				exposure[situation] += amount
			}
		})
	}
	if !math.IsInf(e.logLikelihood, 0) {
		m.addSlopes(ctx, e, x, r, expected)
	}
	return e
}

// newEvaluation returns zeros for this market alone.
func (m *market) newEvaluation(parameters int) *evaluation {
	scores := make([][]float64, len(m.intervals))
	for k := range scores {
		scores[k] = make([]float64, parameters)
	}
	e := &evaluation{
		scores:      [][][]float64{scores},
		information: mat.NewSymDense(parameters, nil),
		exposure:    [][]float64{make([]float64, len(m.situations))},
	}
	for kind := range kinds {
		e.moves[kind] = make([]float64, m.pairs())
		e.predicted[kind] = make([]float64, m.pairs())
	}
	return e
}

// addSlopes fills in the scores, the information and the counts of moves of this market's evaluation, from the
// expectations in each situation. The score of the observed data is the expected score of the complete data:
//
//	Σ_moves (expected passes − rate·expected months)·∇log rate
func (m *market) addSlopes(ctx context.Context, e *evaluation, x indexer, r *rates, expected [][]expectation) {
	var (
		menu menu
		o    odds
	)
	scores := e.scores[0]
	exposure := e.exposure[0]
	// drift is Σ rate·∇log rate over the moves out of a situation.
	drift := make([]float64, e.information.SymmetricDim())

	for s := range m.situations {
		if ctx.Err() != nil {
			return
		}
		at := &m.situations[s]
		clear(drift)
		for _, c := range menu.list(&m.shape, at) {
			o.weighWithSlopes(x, s, at, &c)
			for k, move := range c.moves {
				channel := m.channel(c.slot, move.from, move.to)
				pair := m.pair(move.from, move.to)
				rate := r.byChannel[s][channel]
				predicted := exposure[s] * rate
				e.predicted[c.kind][pair] += predicted
				o.addSlope(drift, rate, k)
				addInformation(e.information, o.first, predicted, o.slopes[k])

				// The expected passes add to their intervals' scores.
				for _, passes := range expected[s] {
					if int(passes.channel) == channel {
						e.moves[c.kind][pair] += passes.amount
						o.addSlope(scores[passes.interval], passes.amount, k)
					}
				}
			}
		}

		// The expected months take away from their intervals' scores.
		for _, months := range expected[s] {
			if months.channel == staying {
				floats.AddScaled(scores[months.interval], -months.amount, drift)
			}
		}
	}
}

// addInformation adds weight·slope·slopeᵀ to the block of the information that begins at the parameter first. Only the
// upper triangle is stored.
func addInformation(information *mat.SymDense, first int, weight float64, slope []float64) {
	raw := information.RawSymmetric()
	for i, z := range slope {
		diagonal := (first + i) * (raw.Stride + 1)
		rest := slope[i:]
		floats.AddScaled(raw.Data[diagonal:][:len(rest)], weight*z, rest)
	}
}
