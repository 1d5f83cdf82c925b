package repack

import "math/bits"

// sweep decides exactly whether a few stations fit, by filling the channels from the lowest up. What can
// still be done depends only on which stations are left and which of them are barred from the next
// channels, so a dead end is remembered whatever order led to it. Counting arguments then cost 2ⁿ steps
// where a SAT solver may need n!. Sets of stations are bit masks.
type sweep struct {
	stations int
	levels   []level
	cliques  []uint64
	dead     map[position]struct{}
	// steps is what is left of the budget.
	steps int
	// plan is filled in on the way back from a success.
	plan Plan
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
}

// position is a state of the sweep.
type position struct {
	level int
	left  uint64
	// barred holds the stations that lower channels keep off this level and the next.
	barred [MaxOffset]uint64
}

// newSweep takes a graph of up to 64 stations, and its cliques.
func (g *Graph) newSweep(cliques [][]int) *sweep {
	w := &sweep{stations: g.Len(), dead: map[position]struct{}{}}
	var span Channels
	for _, domain := range g.domains {
		span |= domain
	}
	var place [MaxChannel + 1 + MaxOffset]int // Each channel's level.
	for c := range span.All() {
		l := level{channel: c, bars: make([][MaxOffset + 1]uint64, g.Len())}
		for s, domain := range g.domains {
			l.allowed |= uint64(domain>>c&1) << s
			l.later |= uint64(min(domain>>c>>1, 1)) << s
		}
		place[c], w.levels = len(w.levels), append(w.levels, l)
	}
	for s, edges := range g.edges {
		for _, e := range edges {
			for offset, channels := range e.forbidden[MaxOffset:] {
				for ; channels != 0; channels &= channels - 1 {
					c := channels.lowest()
					w.levels[place[c]].bars[s][place[c+offset]-place[c]] |= 1 << e.neighbour
				}
			}
		}
	}
	for _, clique := range cliques {
		w.cliques = append(w.cliques, g.NewSet(clique...)[0])
		channels := g.span(clique)
		for k := range w.levels {
			l := &w.levels[k]
			l.room = append(l.room, (channels >> l.channel >> 1).Len())
		}
	}
	return w
}

// decide returns a plan for some stations, or a verdict without one. Dead ends carry over to the next call.
func (w *sweep) decide(stations []int, steps int) (Plan, Verdict) {
	var start position
	for _, s := range stations {
		start.left |= 1 << s
	}
	if w.steps, w.plan = steps, make(Plan, w.stations); w.from(start) {
		return w.plan, Feasible
	}
	if w.steps < 0 {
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
	if w.steps >= 0 {
		w.dead[p] = struct{}{}
	}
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
		w.plan[s] = uint8(l.channel)
		return true
	}
	return w.fill(p, open&^bit, passed|bit)
}
