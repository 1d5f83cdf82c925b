package estimate

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/mergerlab/mergerlab/shared/parallel"
	"github.com/mergerlab/mergerlab/shared/progress"
)

// indexer gives the logit indices in one market, at some parameters. It is for one goroutine.
type indexer interface {
	// span returns the parameters on which a kind's indices depend.
	span(Kind) (first, end int)
	// index returns that of a move in a situation, and writes its gradient over the span unless that is nil.
	index(situation int, p *position, c *chance, m move, gradient []float64) float64
}

// odds are the moves of one chance at some parameters.
type odds struct {
	// probabilities holds each move's, and logStay that of staying put.
	probabilities []float64
	logStay       float64
	// slopes holds the gradient of each move's log rate, over the parameters from first on.
	slopes [][]float64
	first  int
	memory []float64
}

func (o *odds) weigh(x indexer, situation int, p *position, c *chance, withSlopes bool) {
	first, end := x.span(c.kind)
	n := end - first
	if need := (len(c.moves) + 1) * n; withSlopes && len(o.memory) < need {
		o.memory = make([]float64, need)
	}
	o.probabilities, o.slopes, o.first = o.probabilities[:0], o.slopes[:0], first
	for k, m := range c.moves {
		var gradient []float64
		if withSlopes {
			gradient = o.memory[(k+1)*n:][:n]
			o.slopes = append(o.slopes, gradient)
		}
		o.probabilities = append(o.probabilities, x.index(situation, p, c, m, gradient))
	}
	if o.logStay = c.choose(o.probabilities); !withSlopes {
		return
	}
	mean := o.memory[:n]
	clear(mean)
	for k, slope := range o.slopes {
		floats.AddScaled(mean, o.probabilities[k], slope)
	}
	for _, slope := range o.slopes {
		floats.Sub(slope, mean)
	}
}

func (m *market) rates(x indexer) *rates {
	var (
		menu menu
		o    odds
	)
	r := &rates{make([][]float64, len(m.situations)), make([]float64, len(m.situations))}
	for s := range m.situations {
		r.byChannel[s] = make([]float64, m.channels())
		for _, c := range menu.list(&m.shape, &m.situations[s]) {
			o.weigh(x, s, &m.situations[s], &c, false)
			for k, move := range c.moves {
				rate := m.arrival[c.kind] * c.like * o.probabilities[k]
				r.byChannel[s][m.channel(c.slot, move.from, move.to)] = rate
				r.leaving[s] += rate
			}
		}
	}
	return r
}

// evaluation is the likelihood at some parameters. Only its logarithm is set unless slopes were asked for.
type evaluation struct {
	logLikelihood float64
	// scores holds the gradient of each interval's part, by market.
	scores [][][]float64
	// information is that of the complete data, which is all but the little that the order of events holds.
	information *mat.SymDense
	// exposure holds the expected months in each market's situations.
	exposure [][]float64
	// moves holds those that are expected given the data, and predicted those that the rates give over the
	// same months, by kind and by the pair of formats.
	moves, predicted [kinds][]float64
}

func newEvaluation(formats, parameters int) *evaluation {
	e := &evaluation{information: mat.NewSymDense(parameters, nil)}
	for kind := range kinds {
		e.moves[kind], e.predicted[kind] = make([]float64, formats*formats), make([]float64, formats*formats)
	}
	return e
}

// evaluate adds up the markets in order. With no parameters it leaves out the slopes.
func evaluate(ctx context.Context, markets []*market, parameters int, indexerOf func(*market) indexer) (*evaluation, error) {
	parts := make([]*evaluation, len(markets))
	err := parallel.For(progress.WithListener(ctx, nil), "", len(markets), func(ctx context.Context, k int) error {
		parts[k] = markets[k].evaluate(ctx, parameters, indexerOf(markets[k]))
		return ctx.Err()
	})
	if err != nil {
		return nil, err
	}
	total := parts[0]
	for _, part := range parts[1:] {
		if total.logLikelihood += part.logLikelihood; parameters == 0 {
			continue
		}
		total.scores, total.exposure = append(total.scores, part.scores...), append(total.exposure, part.exposure...)
		total.information.AddSym(total.information, part.information)
		for kind := range kinds {
			floats.Add(total.moves[kind], part.moves[kind])
			floats.Add(total.predicted[kind], part.predicted[kind])
		}
	}
	return total, nil
}

// expectation is an interval's moves through a channel of some situation, or its months there.
type expectation struct {
	interval int
	channel  int32
	amount   float64
}

// evaluate uses that the score is the expected one of the complete data:
//
//	Σ_moves (expected passes − rate·expected months)·∇log rate
func (m *market) evaluate(ctx context.Context, parameters int, x indexer) *evaluation {
	r, e := m.rates(x), new(evaluation)
	if parameters == 0 {
		for k := 0; k < len(m.intervals) && ctx.Err() == nil; k++ {
			e.logLikelihood += m.intervals[k].logLikelihood(r, nil)
		}
		return e
	}
	e = newEvaluation(m.formats, parameters)
	expected, exposure, scores := make([][]expectation, len(m.situations)), make([]float64, len(m.situations)), make([][]float64, len(m.intervals))
	for k := 0; k < len(m.intervals) && ctx.Err() == nil; k++ {
		scores[k] = make([]float64, parameters)
		e.logLikelihood += m.intervals[k].logLikelihood(r, func(s, channel int32, amount float64) {
			if expected[s] = append(expected[s], expectation{k, channel, amount}); channel == staying {
				exposure[s] += amount
			}
		})
	}
	e.scores, e.exposure = [][][]float64{scores}, [][]float64{exposure}
	var (
		menu menu
		o    odds
	)
	drift, information := make([]float64, parameters), e.information.RawSymmetric()
	for s := 0; s < len(m.situations) && ctx.Err() == nil && !math.IsInf(e.logLikelihood, 0); s++ {
		clear(drift)
		for _, c := range menu.list(&m.shape, &m.situations[s]) {
			o.weigh(x, s, &m.situations[s], &c, true)
			for k, move := range c.moves {
				channel, pair, slope := m.channel(c.slot, move.from, move.to), move.from*m.formats+move.to, o.slopes[k]
				predicted := exposure[s] * r.byChannel[s][channel]
				e.predicted[c.kind][pair] += predicted
				floats.AddScaled(drift[o.first:][:len(slope)], r.byChannel[s][channel], slope)
				for i, z := range slope {
					floats.AddScaled(information.Data[(o.first+i)*(information.Stride+1):][:len(slope)-i], predicted*z, slope[i:])
				}
				for _, seen := range expected[s] {
					if int(seen.channel) == channel {
						e.moves[c.kind][pair] += seen.amount
						floats.AddScaled(scores[seen.interval][o.first:][:len(slope)], seen.amount, slope)
					}
				}
			}
		}
		for _, seen := range expected[s] {
			if seen.channel == staying {
				floats.AddScaled(scores[seen.interval], -seen.amount, drift)
			}
		}
	}
	return e
}

// add adds a multiple of another's likelihood, scores and information.
func (e *evaluation) add(multiple float64, other *evaluation) {
	if e.logLikelihood += multiple * other.logLikelihood; e.information == nil {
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
