package repack

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
)

const (
	// evictionCost is what it costs to evict a station for the first time. Each repeat adds 1.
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
	s := &search{Graph: g, evictions: make([][]int32, g.Len()), stuck: make([]int32, g.Len())}
	s.restart(plan, waiting)
	s.random.Seed(1, 2)
	return s
}

// restart moves to another plan, and keeps what has been learnt.
func (s *search) restart(plan Plan, waiting []int) {
	s.plan, s.waiting = plan, slices.Clone(waiting)
	s.keep()
}

func (s *search) keep() { s.bestWaiting, s.undo = append(s.bestWaiting[:0], s.waiting...), s.undo[:0] }

func (s *search) revert() {
	for _, m := range slices.Backward(s.undo) {
		s.plan[m.station] = m.channel
	}
	s.waiting, s.undo = append(s.waiting[:0], s.bestWaiting...), s.undo[:0]
}

func (s *search) assign(station int, channel uint8) {
	s.undo, s.plan[station] = append(s.undo, move{station, s.plan[station]}), channel
}

// run takes up to a number of steps, ends on its best plan and reports whether no station waits.
func (s *search) run(steps int) bool {
	for ; steps > 0 && len(s.waiting) > 0; steps-- {
		k, last := int(s.random.Uint64()%uint64(len(s.waiting))), len(s.waiting)-1
		station := s.waiting[k]
		s.waiting[k], s.waiting = s.waiting[last], s.waiting[:last]
		s.seat(station)
		if s.steps++; s.steps%memory == 0 {
			for _, counts := range s.evictions {
				clear(counts)
			}
		}
		switch excess := len(s.waiting) - len(s.bestWaiting); {
		case excess <= 0:
			s.keep()
		case excess > excursion || s.steps%memory == 0:
			s.revert()
		}
	}
	s.revert()
	return len(s.waiting) == 0
}

// seat gives a station its cheapest channel, at random among equals.
func (s *search) seat(station int) {
	edges, plan := s.edges[station], s.plan
	if s.evictions[station] == nil {
		s.evictions[station] = make([]int32, len(edges))
	}
	// The cost of channel c is at c+MaxOffset. This loop is most of the search, so it has no branch on the plan.
	var padded [MaxChannel + 1 + 2*MaxOffset]int32
	evictions := s.evictions[station][:len(edges)]
	for n := range edges {
		f, d, price := &edges[n].forbidden, plan[edges[n].neighbour]&MaxChannel, evictionCost+evictions[n]
		padded[d+1] += price * int32(f[3]<<1>>d&1)
		padded[d+2] += price * int32(f[2]>>d&1)
		padded[d+3] += price * int32(f[1]>>1>>d&1)
		if f[0]|f[4] != 0 {
			padded[d] += price * int32(f[4]<<2>>d&1)
			padded[d+4] += price * int32(f[0]>>2>>d&1)
		}
	}
	cost := padded[MaxOffset:]
	best, least, equals := 0, int32(math.MaxInt32), uint64(0)
	for c := range s.domains[station].All() {
		if cost[c] < least {
			best, least, equals = c, cost[c], 1
		} else if cost[c] == least {
			if equals++; s.random.Uint64()%equals == 0 {
				best = c
			}
		}
	}
	if s.assign(station, uint8(best)); least == 0 {
		return
	}
	s.stuck[station]++
	for n := 0; least > 0; n++ {
		t := edges[n].neighbour
		if d := plan[t]; uint8(int(d)-best+MaxOffset) <= 2*MaxOffset && edges[n].blocked(d).Has(best) {
			least -= evictionCost + evictions[n]
			evictions[n]++
			s.assign(t, 0)
			s.waiting = append(s.waiting, t)
		}
	}
}

// ranking returns some stations, the hardest to place first. Those that were never stuck go by how hard
// their neighbours are.
func (s *search) ranking(stations Set) []int {
	near := make([]int, s.Len())
	for station, n := range s.stuck {
		for k := 0; n > 0 && k < len(s.edges[station]); k++ {
			near[s.edges[station][k].neighbour] += int(n)
		}
	}
	ranked := stations.list()
	slices.SortStableFunc(ranked, func(a, b int) int { return cmp.Or(cmp.Compare(s.stuck[b], s.stuck[a]), cmp.Compare(near[b], near[a])) })
	return ranked
}
