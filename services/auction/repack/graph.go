package repack

import (
	"cmp"
	"iter"
	"slices"
)

// MaxOffset is the greatest distance between two channels that interfere.
const MaxOffset = 2

// Graph holds the channels that each station may use, and the pairs of assignments that interfere. It
// does not change once built.
type Graph struct {
	domains []Channels
	// edges holds each station's neighbours, in order.
	edges [][]edge
}

// edge is a station's interference with one neighbour.
type edge struct {
	// forbidden[MaxOffset+δ] holds the channels c that the station may not use while the neighbour is
	// on c+δ.
	forbidden [2*MaxOffset + 1]Channels
	neighbour int
}

// blocked returns the station's channels that the neighbour takes away by being on a channel. A neighbour that is
// off the air, on channel 0, takes none.
func (e *edge) blocked(channel uint8) Channels {
	// The mask changes nothing, but spares the check for a shift that is too long.
	c := Channels(1) << (channel & MaxChannel)
	f := &e.forbidden
	return f[0]&(c<<2) | f[1]&(c<<1) | f[2]&c | f[3]&(c>>1) | f[4]&(c>>2)
}

// Len returns the number of stations.
func (g *Graph) Len() int { return len(g.domains) }

// Domain returns the channels that a station may use.
func (g *Graph) Domain(s int) Channels { return g.domains[s] }

// Neighbours yields the stations that interfere with s on some pair of channels.
func (g *Graph) Neighbours(s int) iter.Seq[int] {
	return func(yield func(int) bool) {
		for k := range g.edges[s] {
			if !yield(g.edges[s][k].neighbour) {
				return
			}
		}
	}
}

// Conflict is two stations on channels that they may not use together.
type Conflict struct{ Station, Channel, Other, OtherChannel int }

// Conflicts yields every conflict once.
func (g *Graph) Conflicts() iter.Seq[Conflict] {
	return func(yield func(Conflict) bool) {
		for s, edges := range g.edges {
			for _, e := range edges {
				// Each pair of stations has two edges, of which the lower station's speaks for both.
				if e.neighbour < s {
					continue
				}
				for k, channels := range e.forbidden {
					offset := k - MaxOffset
					for c := range channels.All() {
						conflict := Conflict{Station: s, Channel: c, Other: e.neighbour, OtherChannel: c + offset}
						if !yield(conflict) {
							return
						}
					}
				}
			}
		}
	}
}

// Subgraph returns the graph of some stations, numbered in the order given.
func (g *Graph) Subgraph(stations []int) *Graph { return g.restricted(stations, g.domains) }

// restricted is like [Graph.Subgraph], with the stations held to narrower domains.
func (g *Graph) restricted(stations []int, domains []Channels) *Graph {
	sub := &Graph{
		domains: make([]Channels, len(stations)),
		edges:   make([][]edge, len(stations)),
	}
	const leftOut = -1
	newNumber := slices.Repeat([]int{leftOut}, g.Len())
	for k, s := range stations {
		newNumber[s] = k
		sub.domains[k] = domains[s]
	}

	for k, s := range stations {
		edges := make([]edge, 0, min(len(g.edges[s]), len(stations)))
		for _, e := range g.edges[s] {
			if newNumber[e.neighbour] == leftOut {
				continue
			}
			// Narrow this copy of the edge to the two domains, and keep it if any conflict remains.
			var remaining Channels
			for n := range e.forbidden {
				offset := n - MaxOffset
				e.forbidden[n] &= domains[s] & domains[e.neighbour].shifted(-offset)
				remaining |= e.forbidden[n]
			}
			if remaining != 0 {
				e.neighbour = newNumber[e.neighbour]
				edges = append(edges, e)
			}
		}
		slices.SortFunc(edges, func(a, b edge) int { return cmp.Compare(a.neighbour, b.neighbour) })
		sub.edges[k] = edges
	}
	return sub
}

// Region returns the stations of a focal market, and of every market with a station that interferes with a focal
// station, given each station's market. A station with no market belongs if it interferes with a station of those markets.
func (g *Graph) Region(markets []string, focal string) Set {
	near := map[string]bool{focal: true}
	for s, market := range markets {
		if market != focal {
			continue
		}
		for t := range g.Neighbours(s) {
			near[markets[t]] = true
		}
	}

	region := g.NewSet()
	for s, market := range markets {
		if market == "" || !near[market] {
			continue
		}
		region.Add(s)
		for t := range g.Neighbours(s) {
			if markets[t] == "" {
				region.Add(t)
			}
		}
	}
	return region
}
