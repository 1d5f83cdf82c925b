package repack

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
)

const (
	// evictionCost is the cost of evicting a station for the first time. Each repeat adds 1.
	evictionCost = 8
	// excursion is the most stations that may wait beyond those of the best plan.
	excursion = 3
	// memory is the number of steps after which past evictions are forgotten.
	memory = 10_000
)

// search is a local search over plans that break no constraint but leave some stations waiting. At each
// step a waiting station takes the channel whose occupants cost least to evict, and they wait in its place.
// A tight plan is far easier to wreck than to build, so the search returns to its latest best plan as soon
// as a few more stations wait.
type search struct {
	*Graph
	plan    Plan
	waiting []int
	// bestWaiting and undo lead back to the latest plan with the fewest stations waiting.
	bestWaiting []int
	undo        []move
	// evictions counts how often a station has evicted each of its neighbours.
	evictions [][]int32
	// stuck counts how often each station has found no free channel.
	stuck  []int32
	steps  int
	random rand.PCG
}

// move is a station and the channel that it had.
type move struct {
	station int
	channel uint8
}

// newSearch starts from a valid plan, which it changes. No waiting station may have an empty domain.
func (g *Graph) newSearch(plan Plan, waiting []int) *search {
	s := &search{
		Graph:     g,
		evictions: make([][]int32, g.Len()),
		stuck:     make([]int32, g.Len()),
	}
	s.restart(plan, waiting)
	// The seed is fixed, so that the same question gets the same answer.
	s.random.Seed(1, 2)
	return s
}

// restart moves to another plan, and keeps what has been learnt.
func (s *search) restart(plan Plan, waiting []int) {
	s.plan = plan
	s.waiting = slices.Clone(waiting)
	s.keep()
}

// keep makes the current plan the best plan.
func (s *search) keep() {
	s.bestWaiting = append(s.bestWaiting[:0], s.waiting...)
	s.undo = s.undo[:0]
}

// revert returns to the best plan.
func (s *search) revert() {
	for _, m := range slices.Backward(s.undo) {
		s.plan[m.station] = m.channel
	}
	s.undo = s.undo[:0]
	s.waiting = append(s.waiting[:0], s.bestWaiting...)
}

// assign moves a station to a channel, or off the air, in a way that revert can undo.
func (s *search) assign(station int, channel uint8) {
	s.undo = append(s.undo, move{station: station, channel: s.plan[station]})
	s.plan[station] = channel
}

// run takes up to a number of steps, ends on its best plan and reports whether no station waits.
func (s *search) run(steps int) bool {
	for ; steps > 0 && len(s.waiting) > 0; steps-- {
		// Seat a random waiting station. The last station in the list takes over its place there.
		k := s.random.Uint64() % uint64(len(s.waiting))
		station := s.waiting[k]
		last := len(s.waiting) - 1
		s.waiting[k] = s.waiting[last]
		s.waiting = s.waiting[:last]
		s.seat(station)

		s.steps++
		forget := s.steps%memory == 0
		if forget {
			for _, counts := range s.evictions {
				clear(counts)
			}
		}

		// Keep a plan that is as good as the best, and give up an excursion that has gone too far.
		excess := len(s.waiting) - len(s.bestWaiting)
		switch {
		case excess <= 0:
			s.keep()
		case excess > excursion || forget:
			s.revert()
		}
	}
	s.revert()
	return len(s.waiting) == 0
}

// seat gives a station its cheapest channel, and evicts the neighbours that stand in the way.
func (s *search) seat(station int) {
	edges := s.edges[station]
	plan := s.plan
	if s.evictions[station] == nil {
		s.evictions[station] = make([]int32, len(edges))
	}
	evictions := s.evictions[station][:len(edges)]

	// Add up the cost of each channel c, at padded[c+MaxOffset]. A neighbour on channel d charges its price to each of the
	// channels from d−2 to d+2 that it blocks. For channel d−δ, that is bit d−δ of forbidden[MaxOffset+δ].
	// This loop is most of the search, so it has no branch on the plan.
	var padded [MaxChannel + 1 + 2*MaxOffset]int32
	for n := range edges {
		forbidden := &edges[n].forbidden
		d := plan[edges[n].neighbour] & MaxChannel // The mask spares the bounds checks.
		price := evictionCost + evictions[n]
		padded[d+1] += price * int32(forbidden[3]<<1>>d&1) // Channel d−1.
		padded[d+2] += price * int32(forbidden[2]>>d&1)    // Channel d.
		padded[d+3] += price * int32(forbidden[1]>>1>>d&1) // Channel d+1.
		if forbidden[0]|forbidden[4] != 0 {
			padded[d] += price * int32(forbidden[4]<<2>>d&1)   // Channel d−2.
			padded[d+4] += price * int32(forbidden[0]>>2>>d&1) // Channel d+2.
		}
	}
	cost := padded[MaxOffset:]

	// Take the cheapest channel. The k-th of several equals wins with chance 1/k, which gives them all the same chance.
	best, least := 0, int32(math.MaxInt32)
	var equals uint64
	for c := range s.domains[station].All() {
		if cost[c] < least {
			best, least = c, cost[c]
			equals = 1
		} else if cost[c] == least {
			equals++
			if s.random.Uint64()%equals == 0 {
				best = c
			}
		}
	}
	s.assign(station, uint8(best))
	if least == 0 {
		return
	}

	// Evict the neighbours that block the channel. Once their prices add up to its cost, no other neighbour does.
	s.stuck[station]++
	unpaid := least
	for n := 0; unpaid > 0; n++ {
		neighbour := edges[n].neighbour
		d := plan[neighbour]
		if withinMaxOffset(int(d), best) && edges[n].blocked(d).Has(best) {
			unpaid -= evictionCost + evictions[n]
			evictions[n]++
			s.assign(neighbour, 0)
			s.waiting = append(s.waiting, neighbour)
		}
	}
}

// withinMaxOffset reports whether two channels are near enough to interfere. A negative sum wraps round to a large
// number, so one comparison covers both sides.
func withinMaxOffset(c, d int) bool { return uint8(c-d+MaxOffset) <= 2*MaxOffset }

// ranking returns some stations, the hardest to place first. Stations that were stuck equally often, such as never, go by
// how often their neighbours were stuck.
func (s *search) ranking(stations Set) []int {
	stuckNearby := make([]int, s.Len())
	for station, times := range s.stuck {
		if times == 0 {
			continue
		}
		for neighbour := range s.Neighbours(station) {
			stuckNearby[neighbour] += int(times)
		}
	}
	ranked := stations.list()
	slices.SortStableFunc(ranked, func(a, b int) int {
		return cmp.Or(cmp.Compare(s.stuck[b], s.stuck[a]), cmp.Compare(stuckNearby[b], stuckNearby[a]))
	})
	return ranked
}
