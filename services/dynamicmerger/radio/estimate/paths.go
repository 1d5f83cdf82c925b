package estimate

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
)

// horizon, over ρ, is how long a path runs. Its last state then lasts for ever.
const horizon = 3.5

// tick is a point of a Poisson process over time, channels and heights below the channel's bound. It is a
// move on any path whose rate in that channel is above its height. Paths that share their ticks so make the
// same moves at the same times wherever they can, and the differences of their values are precise.
type tick struct {
	time, discount float64
	height         float32
	// owner is a national owner, or after them the local owners. pair is from·F + to.
	owner, pair, from, to uint8
}

// walker follows one owner at a time through a graph. Its first error stays, and ends every path.
type walker struct {
	*graph
	ctx    context.Context
	err    error
	source *rand.PCG
	random *rand.Rand
	// cumulative sums the bounds over the channels.
	cumulative []float64
	ticks      []tick
	end        tick
}

func (m *market) newWalker(ctx context.Context, policy indexer) (*walker, error) {
	g, err := m.newGraph(ctx, policy)
	w := &walker{graph: g, ctx: ctx, source: new(rand.PCG), end: tick{time: horizon / m.Model.DiscountRate, discount: math.Exp(-horizon)}}
	w.random = rand.New(w.source)
	total := 0.0
	for channel := range m.channels() {
		total += float64(*g.bound(channel))
		w.cumulative = append(w.cumulative, total)
	}
	return w, err
}

func (w *walker) tickRate() float64 { return w.cumulative[len(w.cumulative)-1] }

func (w *walker) tickAt(time float64, channel int, height float32) tick {
	pairs := w.formats * w.formats
	return tick{time, math.Exp(-w.Model.DiscountRate * time), height, uint8(channel / pairs), uint8(channel % pairs), uint8(channel % pairs / w.formats), uint8(channel % w.formats)}
}

// drawTicks begins a new set of paths.
func (w *walker) drawTicks() {
	w.ticks = w.ticks[:0]
	for time := w.random.ExpFloat64() / w.tickRate(); time < w.end.time; time += w.random.ExpFloat64() / w.tickRate() {
		channel, _ := slices.BinarySearch(w.cumulative, (1-w.random.Float64())*w.tickRate())
		w.ticks = append(w.ticks, w.tickAt(time, channel, *w.bound(channel)*w.random.Float32()))
	}
	if w.err == nil {
		w.err = w.ctx.Err()
	}
}

// path is a place and time, seen by one owner. If that is a local one, it has a format and is never bought.
type path struct {
	node          *node
	seats         seating
	owner, format int
	// now is the last move, and next the first tick after it.
	now  tick
	next int
}

func (w *walker) start(n *node, owner, format int) path {
	return path{node: n, seats: unmoved(), owner: owner, format: format, now: tick{discount: 1}}
}

// nextMove returns the first move before a time, if there is one. Rates above the bounds have a clock of their own.
func (w *walker) nextMove(p *path, before float64) (t tick, found bool) {
	limit := before
	if p.node.excess > 0 {
		limit = min(before, p.now.time+w.random.ExpFloat64()/p.node.excess)
	}
	pairs, rates, ticks := w.formats*w.formats, p.node.rates, w.ticks
	k := p.next
	for ; k < len(ticks) && ticks[k].time < limit; k++ {
		if t := &ticks[k]; t.height < rates[int(p.seats[t.owner])*pairs+int(t.pair)] {
			p.next = k + 1
			return *t, w.err == nil
		}
	}
	if p.next = k; limit == before {
		return t, false
	}
	rest := w.random.Float64() * p.node.excess
	for channel := 0; channel < len(rates) && rest >= 0; channel++ {
		bound := *w.bound(channel)
		if above := w.rate(p, channel) - bound; above > 0 {
			t, rest = w.tickAt(limit, channel, bound+above*w.random.Float32()), rest-float64(above)
		}
	}
	return t, w.err == nil
}

// rate returns that of a channel whose slot stands for an owner.
func (w *walker) rate(p *path, channel int) float32 {
	pairs := w.formats * w.formats
	return p.node.rates[int(p.seats[channel/pairs])*pairs+channel%pairs]
}

// event is a tick's move on a path.
type event struct {
	kind           Kind
	slot, from, to int
	// rate is that of one of its like alternatives for one of its like movers.
	rate float64
	// own says that the path's owner is the mover, and void that it would be the one bought.
	own, void bool
}

// event gives a local owner the top part of the heights that take a station in its format, so that the
// other local owners have the same ones whether it is in that format or not.
func (w *walker) event(p *path, t tick) event {
	e := event{slot: int(p.seats[t.owner]), from: int(t.from), to: int(t.to)}
	e.kind, e.rate = w.kind(e.slot, e.from, e.to), float64(p.node.rates[w.channel(e.slot, e.from, e.to)])
	if e.own = int(t.owner) == p.owner; e.kind == NationalRepositioning {
		return e
	}
	like := float64(p.node.counts[w.owners*w.formats+e.from])
	if e.rate /= like; p.owner == w.owners {
		taken := e.from == p.format && float64(t.height) >= (like-1)*e.rate
		e.own, e.void = e.own && taken, e.kind == Acquisition && taken
	}
	return e
}

// advance makes a move.
func (w *walker) advance(p *path, e event) {
	if e.void {
		return
	}
	l, err := w.link(w.ctx, p.node, e.slot, e.from, e.to)
	if err != nil {
		w.err = err
		return
	}
	if p.node = w.nodes[l.next]; int(l.slot) != e.slot {
		p.seats.shift(uint8(e.slot), l.slot)
	}
	if e.own {
		p.format = e.to
	}
}

// target returns the path of the local owner that an acquisition would take, if it were not made.
func (w *walker) target(p path, e event) path {
	p.owner, p.format = w.owners, e.to
	return p
}

func (w *walker) flow(p *path) *flow { return &p.node.flows[w.player(int(p.seats[p.owner]), p.format)] }

// value adds a multiple of an owner's sums from now on to a tally. At the end, the chances to move are worth
// −λ·σ·log P a month, where P is the probability of staying put.
func (w *walker) value(tally []float64, p path, weight float64) {
	repositioning := w.kind(min(p.owner, w.owners), 0, 1)
	weight /= w.Model.DiscountRate
	earn := func(span, profit, acquisition, change float64) {
		tally[profitSum] += span * profit
		tally[shockSums] += span * acquisition
		tally[shockProfitSums] += span * acquisition * profit
		tally[shockSums+int(repositioning)] += span * change
		tally[shockProfitSums+int(repositioning)] += span * change * profit
	}
	for held := p.now.discount; ; {
		t, found := w.nextMove(&p, w.end.time)
		if !found {
			t = w.end
		}
		f := w.flow(&p)
		earn(weight*(p.now.discount-t.discount), f.profit, float64(f.shock[0]), float64(f.shock[1]))
		if p.now = t; !found {
			earn(weight*t.discount, f.profit, -w.arrival[Acquisition]*float64(f.logStays[0]), -w.arrival[repositioning]*float64(f.logStays[1]))
			w.hold(tally, &p, weight*held)
			return
		}
		e := w.event(&p, t)
		if e.own {
			w.hold(tally, &p, weight*(held-t.discount))
			w.pay(tally, p, e, weight*w.Model.DiscountRate)
			held = t.discount
		}
		w.advance(&p, e)
	}
}

// hold tallies the fixed costs of the owner's stations over a discounted span of time.
func (w *walker) hold(tally []float64, p *path, span float64) {
	if p.owner == w.owners {
		tally[localCostSum] += span * w.costBase[p.format]
		return
	}
	slot := int(p.seats[p.owner])
	size, _ := w.holding(&p.node.position, slot)
	for f, n := range w.row(p.node.counts, slot) {
		if n > 0 {
			tally[w.portfolioSum(int(n), size)] += span * w.costBase[f]
		}
	}
}

// pay tallies the owner's own move: its cost, the shock −log(its probability), and the target's price.
func (w *walker) pay(tally []float64, p path, e event, weight float64) {
	k, profit, now := int(e.kind), w.flow(&p).profit, weight*p.now.discount
	shock := -now * math.Log(e.rate/w.arrival[k])
	tally[w.moveSum(e.kind, e.from, e.to)] += now
	tally[moveProfitSums+k] += now * profit
	tally[shockSums+k] += shock
	tally[shockProfitSums+k] += shock * profit
	if e.kind == Acquisition {
		w.value(tally, w.target(p, e), -weight)
	}
}
