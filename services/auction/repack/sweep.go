package repack

import "math/bits"

// sweepStations is the most stations that a sweep takes.
const sweepStations = 64

// sweep decides exactly whether a few stations fit, by filling the channels from the lowest up. What can
// still be done depends only on which stations are left and which of them are barred from the next
// channels, so a dead end is remembered whatever order led to it. Counting arguments then cost 2ⁿ steps
// where a SAT solver may need n!. Sets of stations are bit masks.
type sweep struct {
	levels  []level
	cliques []uint64
	dead    map[position]struct{}
	// steps is what is left of the budget.
	steps int
}

// level is one channel.
type level struct {
	channel int
	// allowed holds the stations that may use the channel, and later those that may use a higher one.
	allowed, later uint64
	// bars[s][k] holds the stations that s, on this channel, keeps off the k-th level from here.
	bars [][MaxOffset + 1]uint64
	// room holds, for each clique, the number of higher channels that its members may use.
	room []int
	// chosen holds the stations on the channel in the plan that was found.
	chosen uint64
}

// position is a state of the sweep.
type position struct {
	level int
	left  uint64
	// barred holds the stations that lower channels keep off this level and the next.
	barred [MaxOffset]uint64
}

// sweep returns a plan for all the stations, or a verdict without one.
func (g *Graph) sweep(steps int) (Plan, Verdict) {
	w := &sweep{dead: map[position]struct{}{}, steps: steps}
	var span Channels
	for _, domain := range g.domains {
		span |= domain
	}
	cliques := g.Cliques()
	for _, clique := range cliques {
		w.cliques = append(w.cliques, g.NewSet(clique...)[0])
	}
	for c := range span.All() {
		l := level{channel: c, bars: make([][MaxOffset + 1]uint64, g.Len())}
		for s, domain := range g.domains {
			if domain.Has(c) {
				l.allowed |= 1 << s
			}
			if domain>>c > 1 {
				l.later |= 1 << s
			}
			for _, e := range g.edges[s] {
				for offset := range MaxOffset + 1 {
					if e.forbidden[MaxOffset+offset].Has(c) {
						l.bars[s][(span & Range(c+1, c+offset)).Len()] |= 1 << e.neighbour
					}
				}
			}
		}
		for _, clique := range cliques {
			l.room = append(l.room, (g.span(clique) & Range(c+1, MaxChannel)).Len())
		}
		w.levels = append(w.levels, l)
	}
	switch {
	case w.from(position{left: ^uint64(0) >> (sweepStations - g.Len())}):
		plan := make(Plan, g.Len())
		for _, l := range w.levels {
			for s := range (Set{l.chosen}).All() {
				plan[s] = uint8(l.channel)
			}
		}
		return plan, Feasible
	case w.steps < 0:
		return nil, Undecided
	}
	return nil, Infeasible
}

// from reports whether the stations that are left fit from a position on.
func (w *sweep) from(p position) bool {
	if p.left == 0 || p.level == len(w.levels) {
		return p.left == 0
	}
	if _, dead := w.dead[p]; dead {
		return false
	}
	open := p.left & w.levels[p.level].allowed &^ p.barred[0]
	if w.fill(position{p.level, p.left, [MaxOffset]uint64{p.barred[1]}}, open, 0) {
		return true
	}
	w.dead[p] = struct{}{}
	return false
}

// fill tries every way to add open stations to a level. p.barred already looks to the next two levels.
// passed holds stations that were left out although they would still fit.
func (w *sweep) fill(p position, open, passed uint64) bool {
	l := &w.levels[p.level]
	if w.steps--; w.steps < 0 || p.left&^l.later&^open != 0 {
		return false
	}
	// Branch on a station that has no later chance, or else in the smallest clique that has no room to wait.
	urgent := open &^ l.later
	if urgent == 0 {
		urgent = open
		for k, clique := range w.cliques {
			switch excess := bits.OnesCount64(clique&p.left) - l.room[k]; {
			case excess <= 0:
			case excess > 1 || clique&open == 0:
				return false
			case bits.OnesCount64(clique&open) < bits.OnesCount64(urgent):
				urgent = clique & open
			}
		}
	}
	if open == 0 {
		for ; passed != 0; passed &= passed - 1 {
			// Adding such a station would cost nothing, and that was tried.
			if bars := &l.bars[bits.TrailingZeros64(passed)]; (bars[1]&^p.barred[0]|bars[2]&^p.barred[1])&p.left == 0 {
				return false
			}
		}
		return w.from(position{p.level + 1, p.left, [MaxOffset]uint64{p.barred[0] & p.left, p.barred[1] & p.left}})
	}
	s := bits.TrailingZeros64(urgent)
	bit, bars := uint64(1)<<s, &l.bars[s]
	with := position{p.level, p.left &^ bit, [MaxOffset]uint64{p.barred[0] | bars[1], p.barred[1] | bars[2]}}
	if w.fill(with, open&^bit&^bars[0], passed&^bars[0]) {
		l.chosen |= bit
		return true
	}
	return w.fill(p, open&^bit, passed|bit)
}
