package repack

import "slices"

// kernel is what presolve leaves of the problem of fitting all of a graph's stations.
type kernel struct {
	// domains are arc consistent: each channel goes with some channel of every neighbour.
	domains []Channels
	// easy holds stations that find a channel whatever the others do, if they come after the components and
	// in reverse order.
	easy []int
	// components hold the rest, in groups that do not interfere with one another.
	components [][]int
}

// presolve returns nil if some station is left with no channel.
func (g *Graph) presolve() *kernel {
	k := &kernel{domains: slices.Clone(g.domains)}
	if !g.narrow(k.domains) {
		return nil
	}
	done := g.NewSet()
	for before := -1; before < len(k.easy); {
		before = len(k.easy)
		for s := range g.edges {
			if !done.Has(s) && g.alwaysFits(s, k.domains, done) {
				k.easy = append(k.easy, s)
				done.Add(s)
			}
		}
	}
	for s := range g.edges {
		if done.Has(s) {
			continue
		}
		component := []int{s}
		done.Add(s)
		for n := 0; n < len(component); n++ {
			for t := range g.Neighbours(component[n]) {
				if !done.Has(t) {
					component = append(component, t)
					done.Add(t)
				}
			}
		}
		slices.Sort(component)
		k.components = append(k.components, component)
	}
	return k
}

// narrow drops each channel that some neighbour blocks from all of its own, and reports whether every
// station keeps one.
func (g *Graph) narrow(domains []Channels) bool {
	for changed := true; changed; {
		changed = false
		for s, edges := range g.edges {
			for k := range edges {
				lost := domains[s]
				for left := domains[edges[k].neighbour]; left != 0 && lost != 0; left &= left - 1 {
					lost &= edges[k].blocked(uint8(left.lowest()))
				}
				domains[s], changed = domains[s]&^lost, changed || lost != 0
			}
			if domains[s] == 0 {
				return false
			}
		}
	}
	return true
}

// alwaysFits reports whether a station has more channels than its neighbours, but for some, can block.
func (g *Graph) alwaysFits(s int, domains []Channels, ignored Set) bool {
	spare := domains[s].Len()
	for k := 0; spare > 0 && k < len(g.edges[s]); k++ {
		if e := &g.edges[s][k]; !ignored.Has(e.neighbour) {
			worst := 0
			for c := range domains[e.neighbour].All() {
				worst = max(worst, (e.blocked(uint8(c)) & domains[s]).Len())
			}
			spare -= worst
		}
	}
	return spare > 0
}
