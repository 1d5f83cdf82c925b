package repack

import "slices"

// exclusive returns, for each station, the neighbours with which it can share no channel.
func (g *Graph) exclusive() []Set {
	sets := make([]Set, g.Len())
	for s := range sets {
		sets[s] = g.NewSet()
		for k := range g.edges[s] {
			e := &g.edges[s][k]
			common := g.domains[s] & g.domains[e.neighbour]
			if e.forbidden[MaxOffset] == common {
				sets[s].Add(e.neighbour)
			}
		}
	}
	return sets
}

// Cliques returns large groups of stations in which no two can share a channel. It grows a clique from each station.
func (g *Graph) Cliques() [][]int {
	var cliques [][]int
	exclusive := g.exclusive()
	covered := g.NewSet()
	for s := range exclusive {
		if covered.Has(s) {
			continue
		}
		clique := growClique(s, exclusive)
		if len(clique) > MaxChannel {
			// No band holds such a clique. Growing another from each of its members would cost much, and add little.
			for _, member := range clique {
				covered.Add(member)
			}
		}
		slices.Sort(clique)
		cliques = append(cliques, clique)
	}
	slices.SortFunc(cliques, slices.Compare)
	return slices.CompactFunc(cliques, slices.Equal)
}

// growClique grows a clique from one station, always adding the candidate that keeps the most other candidates.
func growClique(first int, exclusive []Set) []int {
	clique := []int{first}
	// eligible holds the candidates: the stations that can share no channel with any member so far.
	eligible := slices.Clone(exclusive[first])
	for {
		best, mostKept := noStation, -1
		for t := range eligible.All() {
			if kept := eligible.overlap(exclusive[t]); kept > mostKept {
				best, mostKept = t, kept
			}
		}
		if best == noStation {
			return clique
		}
		clique = append(clique, best)
		eligible.intersect(exclusive[best])
	}
}

// span returns the channels that any of some stations may use.
func (g *Graph) span(stations []int) Channels {
	var channels Channels
	for _, s := range stations {
		channels |= g.domains[s]
	}
	return channels
}

// crowded returns members of a clique that outnumber their channels, or nil if each member can have its own channel.
func (g *Graph) crowded(clique []int) []int {
	m := matching{domains: g.domains}
	for _, s := range clique {
		m.visited = 0
		if m.seat(s) {
			continue
		}
		// This station and the holders of the visited channels can use no other channels, and are one too many for them.
		group := []int{s}
		for c := range m.visited.All() {
			group = append(group, m.holder[c])
		}
		return group
	}
	return nil
}

// matching gives stations a channel each, by augmenting paths.
type matching struct {
	domains []Channels
	// holder gives the station on each channel that is taken.
	holder [MaxChannel + 1]int
	taken  Channels
	// visited holds the channels that the current path has tried.
	visited Channels
}

// seat finds a station a channel that is free, or whose holder can move, and reports whether there is such a channel.
func (m *matching) seat(s int) bool {
	for c := range m.domains[s].All() {
		if m.visited.Has(c) {
			continue
		}
		m.visited |= 1 << c
		if !m.taken.Has(c) || m.seat(m.holder[c]) {
			m.holder[c] = s
			m.taken |= 1 << c
			return true
		}
	}
	return false
}
