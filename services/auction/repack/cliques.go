package repack

import (
	"math/bits"
	"slices"
)

// exclusive returns, for each station, the neighbours with which it can share no channel.
func (g *Graph) exclusive() []Set {
	sets := make([]Set, g.Len())
	for s := range sets {
		sets[s] = g.NewSet()
		for k := range g.edges[s] {
			if e := &g.edges[s][k]; e.forbidden[MaxOffset] == g.domains[s]&g.domains[e.neighbour] {
				sets[s].Add(e.neighbour)
			}
		}
	}
	return sets
}

// Cliques returns large groups of stations in which no two can share a channel. It grows one from each
// station, always adding the station that keeps most others in reach.
func (g *Graph) Cliques() [][]int {
	var cliques [][]int
	exclusive, covered := g.exclusive(), g.NewSet()
	for s := range exclusive {
		if covered.Has(s) {
			continue
		}
		clique, reach := []int{s}, slices.Clone(exclusive[s])
		for {
			best, most := -1, -1
			for t := range reach.All() {
				kept := 0
				for k, word := range reach {
					kept += bits.OnesCount64(word & exclusive[t][k])
				}
				if kept > most {
					best, most = t, kept
				}
			}
			if best < 0 {
				break
			}
			clique = append(clique, best)
			for k := range reach {
				reach[k] &= exclusive[best][k]
			}
		}
		for k := 0; len(clique) > MaxChannel && k < len(clique); k++ { // Its like would cost much, and add little.
			covered.Add(clique[k])
		}
		slices.Sort(clique)
		cliques = append(cliques, clique)
	}
	slices.SortFunc(cliques, slices.Compare)
	return slices.CompactFunc(cliques, slices.Equal)
}

// span returns the channels that any of some stations may use.
func (g *Graph) span(stations []int) Channels {
	var channels Channels
	for _, s := range stations {
		channels |= g.domains[s]
	}
	return channels
}

// crowded returns members of a clique that outnumber their channels, or nil if each can have its own.
func (g *Graph) crowded(clique []int) []int {
	var (
		holder  [MaxChannel + 1]int // One more than the station.
		visited Channels
		seat    func(s int) bool
	)
	seat = func(s int) bool {
		for c := range g.domains[s].All() {
			if !visited.Has(c) {
				if visited |= 1 << c; holder[c] == 0 || seat(holder[c]-1) {
					holder[c] = s + 1
					return true
				}
			}
		}
		return false
	}
	for _, s := range clique {
		if visited = 0; !seat(s) {
			group := []int{s}
			for c := range visited.All() {
				group = append(group, holder[c]-1)
			}
			return group
		}
	}
	return nil
}
