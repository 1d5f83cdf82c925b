package estimate

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/mergerlab/mergerlab/internal/stream"
)

// horizon, over ρ, is how long a path runs. Its last state then lasts for ever.
const horizon = 3.5

// tick is a point of a Poisson process over time, channels and heights below the channel's bound. It is a
// move on any path whose rate in that channel is above its height. Paths that share their ticks therefore make the
// same moves at the same times wherever they can, and the differences of their values are precise.
type tick struct {
	// discount is e^(−ρ·time).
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
	// ticks are in the order of time, and end is the horizon.
	ticks []tick
	end   tick
}

func (m *market) newWalker(ctx context.Context, policy indexer) (*walker, error) {
	g, err := m.newGraph(ctx, policy)
	if err != nil {
		return nil, err
	}
	source := new(rand.PCG)
	w := &walker{
		graph:  g,
		ctx:    ctx,
		source: source,
		random: rand.New(source),
		end:    tick{time: horizon / m.Model.DiscountRate, discount: math.Exp(-horizon)},
	}
	total := 0.0
	for channel := range m.channels() {
		total += float64(*g.bound(channel))
		w.cumulative = append(w.cumulative, total)
	}
	return w, nil
}

// The uses of a situation's paths. Each use has random numbers of its own.
const (
	forGains uint64 = iota
	forSlopes
)

// seek returns a situation's node, and starts the random numbers of one use of that situation. The node is nil if the
// stage game fails.
func (w *walker) seek(situation int, seed, use uint64) *node {
	// A stream's number has the use in its top byte, the market in the next three and the situation in the last four.
	const (
		useShift    = 56
		marketShift = 32
	)
	stream.Restart(w.source, seed, use<<useShift|uint64(w.number)<<marketShift|uint64(situation))

	w.trim()
	number, err := w.find(w.ctx, w.situations[situation].counts)
	w.fail(err)
	return w.nodes[number]
}

// fail keeps an error if it is the first.
func (w *walker) fail(err error) {
	if w.err == nil {
		w.err = err
	}
}

// tickRate returns the number of ticks in a month.
func (w *walker) tickRate() float64 { return w.cumulative[len(w.cumulative)-1] }

func (w *walker) tickAt(time float64, channel int, height float32) tick {
	owner, from, to := w.splitChannel(channel)
	return tick{
		time:     time,
		discount: math.Exp(-w.Model.DiscountRate * time),
		height:   height,
		owner:    uint8(owner),
		pair:     uint8(w.pair(from, to)),
		from:     uint8(from),
		to:       uint8(to),
	}
}

// drawTicks begins a new set of paths.
func (w *walker) drawTicks() {
	w.ticks = w.ticks[:0]
	rate := w.tickRate()
	time := w.random.ExpFloat64() / rate
	for time < w.end.time {
		// The target is above 0, so a channel whose bound is 0 is never drawn.
		target := (1 - w.random.Float64()) * rate
		channel, _ := slices.BinarySearch(w.cumulative, target)
		height := *w.bound(channel) * w.random.Float32()
		w.ticks = append(w.ticks, w.tickAt(time, channel, height))
		time += w.random.ExpFloat64() / rate
	}
	w.fail(w.ctx.Err())
}

// path is a place and time, seen by one owner. If that owner is local, it has a format and is never bought.
type path struct {
	node          *node
	seats         seating
	owner, format int
	// now is the last move, and next is the first tick after it.
	now  tick
	next int
}

// start returns an owner's path at time 0. The national owners are numbered by their slots in the node.
func (w *walker) start(n *node, owner, format int) path {
	return path{
		node:   n,
		seats:  unmoved(),
		owner:  owner,
		format: format,
		now:    tick{discount: 1},
	}
}

// nextMove returns a path's first move before a time, if there is one.
func (w *walker) nextMove(p *path, before float64) (t tick, found bool) {
	// The parts of the rates that are above the bounds have no ticks, and so have a clock of their own.
	limit := before
	if p.node.excess > 0 {
		limit = min(before, p.now.time+w.random.ExpFloat64()/p.node.excess)
	}

	pairs := w.pairs()
	rates := p.node.rates
	ticks := w.ticks
	k := p.next
	for k < len(ticks) && ticks[k].time < limit {
		next := &ticks[k]
		k++
		channel := int(p.seats[next.owner])*pairs + int(next.pair)
		if next.height < rates[channel] {
			p.next = k
			return *next, w.err == nil
		}
	}
	p.next = k
	if limit == before {
		return tick{}, false
	}
	return w.drawExcess(p, limit), w.err == nil
}

// drawExcess draws a move at a time, from the parts of a path's rates that are above their bounds.
func (w *walker) drawExcess(p *path, time float64) tick {
	var t tick
	rest := w.random.Float64() * p.node.excess
	for channel := range p.node.rates {
		bound := *w.bound(channel)
		if above := w.rate(p, channel) - bound; above > 0 {
			t = w.tickAt(time, channel, bound+above*w.random.Float32())
			rest -= float64(above)
		}
		if !(rest >= 0) {
			break
		}
	}
	return t
}

// rate returns a path's rate in a channel that is numbered by owner, as those of ticks are, and not by slot.
func (w *walker) rate(p *path, channel int) float32 {
	pairs := w.pairs()
	slot := int(p.seats[channel/pairs])
	return p.node.rates[slot*pairs+channel%pairs]
}

// event is a tick's move on a path.
type event struct {
	kind           Kind
	slot, from, to int
	// rate is the rate of one of the move's like alternatives, for one of its like movers.
	rate float64
	// own says that the path's owner is the mover. void says that the path's owner would be bought, so that the move
	// does not happen on this path.
	own, void bool
}

// event returns what a tick means on a path.
func (w *walker) event(p *path, t tick) event {
	e := event{
		slot: int(p.seats[t.owner]),
		from: int(t.from),
		to:   int(t.to),
		own:  int(t.owner) == p.owner,
	}
	e.kind = w.kind(e.slot, e.from, e.to)
	e.rate = float64(p.node.rates[w.channel(e.slot, e.from, e.to)])
	if e.kind == NationalRepositioning {
		return e
	}

	// The move takes the station of one of the local owners in a format.
	like := float64(p.node.counts[w.cell(w.owners, e.from)])
	e.rate /= like
	if p.owner == w.owners {
		// The path's own local owner has the top part of the heights, so that the other local owners have the same
		// heights whether it is in that format or not.
		taken := e.from == p.format && float64(t.height) >= (like-1)*e.rate
		e.own = e.own && taken
		e.void = e.kind == Acquisition && taken
	}
	return e
}

// advance makes a move on a path.
func (w *walker) advance(p *path, e event) {
	if e.void {
		return
	}
	l, err := w.link(w.ctx, p.node, e.slot, e.from, e.to)
	if err != nil {
		w.err = err
		return
	}
	p.node = w.nodes[l.next]
	if int(l.slot) != e.slot {
		p.seats.shift(uint8(e.slot), l.slot)
	}
	if e.own {
		p.format = e.to
	}
}

// target returns the path of the local owner that an acquisition would take, if the acquisition were not made.
func (w *walker) target(p path, e event) path {
	p.owner = w.owners
	p.format = e.to
	return p
}

// flow returns what a path's owner gets each month in the present node.
func (w *walker) flow(p *path) *flow {
	slot := int(p.seats[p.owner])
	return &p.node.flows[w.player(slot, p.format)]
}
