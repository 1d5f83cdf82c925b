package repack

import (
	"cmp"
	"iter"
	"maps"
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

// blocked returns the station's channels that the neighbour takes away by being on a channel. Off the
// air, on channel 0, it takes none.
func (e *edge) blocked(channel uint8) Channels {
	c, f := Channels(1)<<(channel&MaxChannel), &e.forbidden
	return f[0]&(c<<2) | f[1]&(c<<1) | f[2]&c | f[3]&(c>>1) | f[4]&(c>>2)
}

// Builder gathers the constraints of a graph.
type Builder struct {
	domains []Channels
	edges   []map[int]*edge
	// ends counts the edges, two for each pair.
	ends int
}

// NewBuilder starts a graph whose stations, numbered from 0, may use the given channels.
func NewBuilder(domains []Channels) *Builder {
	b := &Builder{domains: slices.Clone(domains), edges: make([]map[int]*edge, len(domains))}
	for s := range domains {
		b.domains[s] &= Range(1, MaxChannel)
		b.edges[s] = map[int]*edge{}
	}
	return b
}

// Forbid rules out station s on any channel c of the set together with station t on c+offset. The offset
// is at most [MaxOffset] in size. Channels outside the domains are ignored, and so is s = t.
func (b *Builder) Forbid(s int, channels Channels, t, offset int) {
	if channels &= b.domains[s] & b.domains[t].shifted(-offset); channels != 0 && s != t {
		b.edge(s, t).forbidden[MaxOffset+offset] |= channels
		b.edge(t, s).forbidden[MaxOffset-offset] |= channels.shifted(offset)
	}
}

func (b *Builder) edge(s, t int) *edge {
	e := b.edges[s][t]
	if e == nil {
		e = &edge{neighbour: t}
		b.edges[s][t] = e
		b.ends++
	}
	return e
}

// Pairs returns the number of pairs of stations that interfere so far.
func (b *Builder) Pairs() int { return b.ends / 2 }

// Graph returns the graph so far.
func (b *Builder) Graph() *Graph {
	g := &Graph{domains: b.domains, edges: make([][]edge, len(b.domains))}
	for s, edges := range b.edges {
		for _, t := range slices.Sorted(maps.Keys(edges)) {
			g.edges[s] = append(g.edges[s], *edges[t])
		}
	}
	return g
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
				for k := 0; e.neighbour > s && k < len(e.forbidden); k++ {
					for c := range e.forbidden[k].All() {
						if !yield(Conflict{s, c, e.neighbour, c + k - MaxOffset}) {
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
	sub := &Graph{domains: make([]Channels, len(stations)), edges: make([][]edge, len(stations))}
	place := make([]int, g.Len()) // One more than the new number.
	for k, s := range stations {
		place[s], sub.domains[k] = k+1, domains[s]
	}
	for k, s := range stations {
		sub.edges[k] = make([]edge, 0, min(len(g.edges[s]), len(stations)))
		for _, e := range g.edges[s] {
			if place[e.neighbour] == 0 {
				continue
			}
			var left Channels
			for n := range e.forbidden {
				e.forbidden[n] &= domains[s] & domains[e.neighbour].shifted(MaxOffset-n)
				left |= e.forbidden[n]
			}
			if e.neighbour = place[e.neighbour] - 1; left != 0 {
				sub.edges[k] = append(sub.edges[k], e)
			}
		}
		slices.SortFunc(sub.edges[k], func(a, b edge) int { return cmp.Compare(a.neighbour, b.neighbour) })
	}
	return sub
}

// Region returns the stations of a focal market and of every market with a station that interferes with
// one of them, given each station's market. A station with no market belongs if it interferes with any of
// those.
func (g *Graph) Region(markets []string, focal string) Set {
	near := map[string]bool{focal: true}
	for s, market := range markets {
		for t := range g.Neighbours(s) {
			near[markets[t]] = near[markets[t]] || market == focal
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
