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
	// dead holds the positions from which the stations that are left do not fit.
	dead map[position]struct{}
	// steps is what is left of the budget.
	steps int
	// plan is filled in on the way back from a success.
	plan Plan
}

// level is one channel.
type level struct {
	channel int
	// allowed holds the stations that may use the channel, and later holds those that may use a higher channel.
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

	// Each channel that some station may use is a level.
	var span Channels
	for _, domain := range g.domains {
		span |= domain
	}
	var levelOf [MaxChannel + 1 + MaxOffset]int
	for c := range span.All() {
		levelOf[c] = len(w.levels)
		w.levels = append(w.levels, g.newLevel(c))
	}

	// The sweep only moves up, so a station bars its neighbours from its own level and from higher levels.
	for s, edges := range g.edges {
		for _, e := range edges {
			for offset, channels := range e.forbidden[MaxOffset:] {
				for c := range channels.All() {
					ahead := levelOf[c+offset] - levelOf[c]
					w.levels[levelOf[c]].bars[s][ahead] |= 1 << e.neighbour
				}
			}
		}
	}

	for _, clique := range cliques {
		w.cliques = append(w.cliques, maskOf(clique))
		channels := g.span(clique)
		for k := range w.levels {
			l := &w.levels[k]
			l.room = append(l.room, channels.countAbove(l.channel))
		}
	}
	return w
}

// newLevel returns the level of a channel, as yet without bars or room.
func (g *Graph) newLevel(channel int) level {
	l := level{channel: channel, bars: make([][MaxOffset + 1]uint64, g.Len())}
	for s, domain := range g.domains {
		if domain.Has(channel) {
			l.allowed |= 1 << s
		}
		if domain.countAbove(channel) > 0 {
			l.later |= 1 << s
		}
	}
	return l
}

// maskOf returns the bit mask of some stations.
func maskOf(stations []int) uint64 {
	var mask uint64
	for _, s := range stations {
		mask |= 1 << s
	}
	return mask
}

// decide returns a plan for some stations, or a verdict without a plan. Dead ends carry over to the next call.
func (w *sweep) decide(stations []int, steps int) (Plan, Verdict) {
	w.steps = steps
	w.plan = make(Plan, w.stations)
	if w.fitsFrom(position{left: maskOf(stations)}) {
		return w.plan, Feasible
	}
	if w.steps < 0 {
		return nil, Undecided
	}
	return nil, Infeasible
}

// fitsFrom reports whether the stations that are left fit from a position on.
func (w *sweep) fitsFrom(p position) bool {
	if p.left == 0 {
		return true
	}
	if p.level == len(w.levels) {
		return false
	}
	if _, dead := w.dead[p]; dead {
		return false
	}

	// The bars on this level settle which stations are open to it, so the bars can move on by one level.
	open := p.left & w.levels[p.level].allowed &^ p.barred[0]
	filling := position{
		level:  p.level,
		left:   p.left,
		barred: [MaxOffset]uint64{p.barred[1], 0},
	}
	if w.fill(filling, open, 0) {
		return true
	}
	// A search that ran out of steps has proved nothing.
	if w.steps >= 0 {
		w.dead[p] = struct{}{}
	}
	return false
}

// fill tries every way to add open stations to a level. p.barred already looks to the next two levels.
// passed holds stations that were left out although they would still fit.
func (w *sweep) fill(p position, open, passed uint64) bool {
	l := &w.levels[p.level]
	w.steps--
	stranded := p.left &^ l.later &^ open
	if w.steps < 0 || stranded != 0 {
		return false
	}

	// Branch on a station that has no later chance, or else in the smallest clique that has no room to wait.
	urgent := open &^ l.later
	if urgent == 0 {
		urgent = open
		for k, clique := range w.cliques {
			// The members that higher channels cannot hold must take this level, which holds only one of them.
			excess := bits.OnesCount64(clique&p.left) - l.room[k]
			if excess <= 0 {
				continue
			}
			openMembers := clique & open
			if excess > 1 || openMembers == 0 {
				return false
			}
			if bits.OnesCount64(openMembers) < bits.OnesCount64(urgent) {
				urgent = openMembers
			}
		}
	}

	// With no open station the level is complete, and the sweep moves up.
	if open == 0 {
		for ; passed != 0; passed &= passed - 1 {
			// If a passed station would bar nobody new, adding it costs nothing, and that better branch has failed already.
			bars := &l.bars[bits.TrailingZeros64(passed)]
			newlyBarred := bars[1]&^p.barred[0] | bars[2]&^p.barred[1]
			if newlyBarred&p.left == 0 {
				return false
			}
		}
		return w.fitsFrom(position{
			level:  p.level + 1,
			left:   p.left,
			barred: [MaxOffset]uint64{p.barred[0] & p.left, p.barred[1] & p.left},
		})
	}

	// Try the level with the first urgent station, and then without it.
	s := bits.TrailingZeros64(urgent)
	bit := uint64(1) << s
	bars := &l.bars[s]
	with := position{
		level:  p.level,
		left:   p.left &^ bit,
		barred: [MaxOffset]uint64{p.barred[0] | bars[1], p.barred[1] | bars[2]},
	}
	if w.fill(with, open&^bit&^bars[0], passed&^bars[0]) {
		w.plan[s] = uint8(l.channel)
		return true
	}
	return w.fill(p, open&^bit, passed|bit)
}
