package estimate

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// indexer gives the logit indices in one market, at some parameters. It is for one goroutine.
type indexer interface {
	// span returns the parameters on which a kind's indices depend.
	span(Kind) (first, end int)
	// index returns the index of a move in a situation. Unless gradient is nil, it also writes the index's gradient
	// over the span.
	index(situation int, p *position, c *chance, m move, gradient []float64) float64
}

// odds are the probabilities of one chance's moves, at some parameters. Their memory is reused.
type odds struct {
	// probabilities holds each move's probability, and logStay is the logarithm of the probability of staying put.
	probabilities []float64
	logStay       float64
	// slopes holds the gradient of each move's log rate, over the parameters from first on.
	slopes [][]float64
	first  int
	memory []float64
}

// weigh sets the probabilities of a chance's moves, without their slopes.
func (o *odds) weigh(x indexer, situation int, p *position, c *chance) {
	o.probabilities = o.probabilities[:0]
	for _, m := range c.moves {
		o.probabilities = append(o.probabilities, x.index(situation, p, c, m, nil))
	}
	o.logStay = c.choose(o.probabilities)
}

// weighWithSlopes sets the probabilities of a chance's moves, and their slopes.
func (o *odds) weighWithSlopes(x indexer, situation int, p *position, c *chance) {
	first, end := x.span(c.kind)
	parameters := end - first
	// The memory has a row for the mean gradient, and then a row for each move.
	if need := (1 + len(c.moves)) * parameters; len(o.memory) < need {
		o.memory = make([]float64, need)
	}
	row := func(k int) []float64 { return o.memory[k*parameters:][:parameters] }

	o.first = first
	o.probabilities = o.probabilities[:0]
	o.slopes = o.slopes[:0]
	for k, m := range c.moves {
		gradient := row(1 + k)
		o.slopes = append(o.slopes, gradient)
		o.probabilities = append(o.probabilities, x.index(situation, p, c, m, gradient))
	}
	o.logStay = c.choose(o.probabilities)

	// In a logit, the gradient of a log probability is the gradient of its index less the mean gradient.
	mean := row(0)
	o.meanSlope(mean)
	for _, slope := range o.slopes {
		floats.Sub(slope, mean)
	}
}

// meanSlope writes the sum of the slopes, each times its move's probability.
func (o *odds) meanSlope(dst []float64) {
	clear(dst)
	for k, slope := range o.slopes {
		floats.AddScaled(dst, o.probabilities[k], slope)
	}
}

// addSlope adds a multiple of a move's slope to a gradient over all the parameters.
func (o *odds) addSlope(gradient []float64, multiple float64, move int) {
	slope := o.slopes[move]
	floats.AddScaled(gradient[o.first:][:len(slope)], multiple, slope)
}

// choose turns the indices of a chance's moves into the probabilities of taking any of their like
// alternatives, in place. It returns the logarithm of the probability of staying put.
func (c *chance) choose(indices []float64) (logStay float64) {
	// Indices are measured from the highest, so that no exponential overflows. Staying put has the index 0.
	top := 0.0
	for _, u := range indices {
		top = max(top, u)
	}
	total := math.Exp(-top)
	for k, u := range indices {
		indices[k] = c.moves[k].count * math.Exp(u-top)
		total += indices[k]
	}
	for k := range indices {
		indices[k] /= total
	}
	return -top - math.Log(total)
}

// rates holds the rates of the moves out of a market's situations.
type rates struct {
	// byChannel is by situation and channel.
	byChannel [][]float64
	// leaving is the sum over the channels, by situation.
	leaving []float64
}

// rates returns the rates that an indexer gives in the market.
func (m *market) rates(x indexer) *rates {
	var (
		menu menu
		o    odds
	)
	r := &rates{
		byChannel: make([][]float64, len(m.situations)),
		leaving:   make([]float64, len(m.situations)),
	}
	for s := range m.situations {
		at := &m.situations[s]
		r.byChannel[s] = make([]float64, m.channels())
		for _, c := range menu.list(&m.shape, at) {
			o.weigh(x, s, at, &c)
			for k, move := range c.moves {
				rate := m.arrival[c.kind] * c.like * o.probabilities[k]
				r.byChannel[s][m.channel(c.slot, move.from, move.to)] = rate
				r.leaving[s] += rate
			}
		}
	}
	return r
}
