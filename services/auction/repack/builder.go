package repack

import (
	"maps"
	"slices"
)

// Builder gathers the constraints of a graph.
type Builder struct {
	domains []Channels
	// edges holds each station's edges by neighbour.
	edges []map[int]*edge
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
	channels &= b.domains[s] & b.domains[t].shifted(-offset)
	if channels == 0 || s == t {
		return
	}
	b.edge(s, t).forbidden[MaxOffset+offset] |= channels
	b.edge(t, s).forbidden[MaxOffset-offset] |= channels.shifted(offset)
}

// edge returns the edge from s to t, and makes the edge if it is new.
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
