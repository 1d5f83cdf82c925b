package estimate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// gainSlopes returns the gradient of each move's gain in the first stage's coefficients, by channel. The
// gradient of a value is
//
//	E ∫ e^(−ρt) Σ_moves rate·∇log rate·(what one more such move would add to the value) dt
//
// so each draw tries one more move at one random time, on paths that are otherwise the same.
func (w *walker) gainSlopes(n *node, prices []float64, coefficients, draws int) [][]float64 {
	d := w.newDifferences(n, coefficients)
	tally := make([]float64, len(prices))
	discountRate := w.Model.DiscountRate
	// The discount factor falls by this much up to the horizon.
	fall := 1 - w.end.discount
	for k := range draws {
		if w.err != nil {
			break
		}
		w.drawTicks()

		// The time has the density ρ·e^(−ρt)/fall, and each draw has a stratum of its own.
		quantile := (float64(k) + w.random.Float64()) / float64(draws)
		discount := 1 - quantile*fall
		extra := trial{
			time:    -math.Log(discount) / discountRate,
			channel: w.random.Float64(),
			height:  w.random.Float32(),
		}
		weight := fall / (discountRate * discount * float64(draws))
		d.add(w, n, func(gradient []float64, p path) { w.slope(gradient, p, extra, weight, prices, tally) })
	}
	return d.finish(&w.shape)
}

// trial is one more move. Its channel and height are uniform between 0 and 1, so that any path can turn them into a move
// of its own.
type trial struct {
	time, channel float64
	height        float32
}

// slope adds one draw of the gradient of an owner's value. tally is working memory.
func (w *walker) slope(gradient []float64, p path, extra trial, weight float64, prices, tally []float64) {
	// The path runs up to the trial. The price of each purchase on the way is a value, with a gradient of its own.
	for {
		t, found := w.nextMove(&p, extra.time)
		if !found {
			break
		}
		p.now = t
		e := w.event(&p, t)
		if e.own && e.kind == Acquisition {
			w.slope(gradient, w.target(p, e), extra, -weight, prices, tally)
		}
		w.advance(&p, e)
	}

	// The trial picks a move in proportion to its rate, so that one move stands for the whole rate of leaving.
	leaving := 0.0
	for _, rate := range p.node.rates {
		leaving += float64(rate)
	}
	if leaving == 0 || w.err != nil {
		return
	}
	p.now = w.trialTick(&p, extra, leaving)
	e := w.event(&p, p.now)
	w.tallyExtraMove(tally, p, e)
	w.addRateSlope(gradient, weight*leaving*floats.Dot(tally, prices), p.node, e)
}

// trialTick turns a trial into a move of a path, whose rates sum to leaving.
func (w *walker) trialTick(p *path, extra trial, leaving float64) tick {
	t := p.now
	rest := extra.channel * leaving
	for channel := range w.channels() {
		if !(rest >= 0) {
			break
		}
		if rate := w.rate(p, channel); rate > 0 {
			t = w.tickAt(extra.time, channel, extra.height*rate)
			rest -= float64(rate)
		}
	}
	return t
}

// tallyExtraMove sets a tally to what one more move, made now, adds to the value of a path's owner.
func (w *walker) tallyExtraMove(tally []float64, p path, e event) {
	clear(tally)
	if e.own {
		// Staying put loses the move's probability, and with that a part of the flow of shocks.
		f := w.flow(&p)
		lost := p.now.discount * float64(f.logStays[ownChance(e.kind)])
		tally[shockSum(e.kind)] = lost
		tally[shockProfitSum(e.kind)] = lost * f.profit
		w.pay(tally, p, e, 1)
	}
	moved := p
	w.advance(&moved, e)
	w.value(tally, moved, 1)
	w.value(tally, p, -1)
}

// addRateSlope adds a multiple of the gradient of the log rate of an event's move out of a node.
func (w *walker) addRateSlope(gradient []float64, multiple float64, n *node, e event) {
	for _, c := range w.menu.list(&w.shape, &n.position) {
		k := slices.IndexFunc(c.moves, func(m move) bool { return m.from == e.from && m.to == e.to })
		if k >= 0 && c.slot == e.slot {
			w.odds.weighWithSlopes(w.policy, 0, &n.position, &c)
			w.odds.addSlope(gradient, multiple, k)
		}
	}
}
