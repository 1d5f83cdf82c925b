package estimate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// gainSlopes returns the gradient of each move's gain in the first stage's coefficients, by channel. The
// gradient of a value is
//
//	E ∫ e^(−ρt) Σ_moves rate·∇log rate·(what one more such move would add to it) dt
//
// so each draw tries one more move at one random time, on paths that are otherwise the same.
func (w *walker) gainSlopes(n *node, prices []float64, coefficients, draws int) [][]float64 {
	d, tally := w.newDifferences(n, coefficients), make([]float64, len(prices))
	for k := 0; k < draws && w.err == nil; k++ {
		w.drawTicks()
		// The time has the density ρ·e^(−ρt)/(1 − e^(−horizon)).
		discount := 1 - (float64(k)+w.random.Float64())/float64(draws)*(1-w.end.discount)
		extra := trial{-math.Log(discount) / w.Model.DiscountRate, w.random.Float64(), w.random.Float32()}
		weight := (1 - w.end.discount) / (w.Model.DiscountRate * discount * float64(draws))
		d.add(w, n, func(gradient []float64, p path) { w.slope(gradient, p, extra, weight, prices, tally) })
	}
	return d.finish(&w.shape)
}

// trial is one more move. Its channel and height are uniform, so that any path can turn them into a move of its own.
type trial struct {
	time, channel float64
	height        float32
}

// slope adds one draw of the gradient of an owner's value.
func (w *walker) slope(gradient []float64, p path, extra trial, weight float64, prices, tally []float64) {
	for t, found := w.nextMove(&p, extra.time); found; t, found = w.nextMove(&p, extra.time) {
		p.now = t
		e := w.event(&p, t)
		if e.own && e.kind == Acquisition {
			w.slope(gradient, w.target(p, e), extra, -weight, prices, tally)
		}
		w.advance(&p, e)
	}
	leaving := 0.0
	for _, rate := range p.node.rates {
		leaving += float64(rate)
	}
	if leaving == 0 || w.err != nil {
		return
	}
	for channel, rest := 0, extra.channel*leaving; channel < w.channels() && rest >= 0; channel++ {
		if rate := w.rate(&p, channel); rate > 0 {
			p.now, rest = w.tickAt(extra.time, channel, extra.height*rate), rest-float64(rate)
		}
	}
	e, moved := w.event(&p, p.now), p
	clear(tally)
	if e.own {
		// Staying put loses the probability, and with it a part of the flow of shocks.
		f := w.flow(&p)
		lost := p.now.discount * float64(f.logStays[min(e.kind, NationalRepositioning)])
		tally[shockSums+int(e.kind)], tally[shockProfitSums+int(e.kind)] = lost, lost*f.profit
		w.pay(tally, p, e, 1)
	}
	w.advance(&moved, e)
	w.value(tally, moved, 1)
	w.value(tally, p, -1)
	for _, c := range w.menu.list(&w.shape, &p.node.position) {
		if k := slices.IndexFunc(c.moves, func(m move) bool { return m.from == e.from && m.to == e.to }); k >= 0 && c.slot == e.slot {
			w.odds.weigh(w.policy, 0, &p.node.position, &c, true)
			floats.AddScaled(gradient[w.odds.first:][:len(w.odds.slopes[k])], weight*leaving*floats.Dot(tally, prices), w.odds.slopes[k])
		}
	}
}
