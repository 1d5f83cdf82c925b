package repack

import "slices"

// kernel is what presolve leaves of the problem of fitting all of a graph's stations.
type kernel struct {
	// domains are arc consistent: each channel goes with some channel of every neighbour.
	domains []Channels
	// easy holds stations that find a channel whatever the others do, if they come after the components and
	// in reverse order.
	easy []int
	// components hold the other stations, in groups that do not interfere with one another.
	components [][]int
}

// placed reports whether a plan gives each of some stations a channel of its narrowed domain.
func (k *kernel) placed(stations []int, plan Plan) bool {
	for _, s := range stations {
		if !k.domains[s].Has(int(plan[s])) {
			return false
		}
	}
	return true
}

// presolve simplifies the problem of fitting all the stations. It returns nil if some station is left with no channel.
func (g *Graph) presolve() *kernel {
	domains := slices.Clone(g.domains)
	if !g.narrow(domains) {
		return nil
	}
	easy := g.easyStations(domains)
	return &kernel{
		domains:    domains,
		easy:       easy,
		components: g.componentsWithout(easy),
	}
}

// narrow drops each channel that some neighbour blocks wherever that neighbour goes, and reports whether every
// station keeps a channel.
func (g *Graph) narrow(domains []Channels) bool {
	changed := true
	for changed {
		changed = false
		for s, edges := range g.edges {
			for k := range edges {
				e := &edges[k]
				if lost := e.alwaysBlocked(domains[s], domains[e.neighbour]); lost != 0 {
					domains[s] &^= lost
					changed = true
				}
			}
			if domains[s] == 0 {
				return false
			}
		}
	}
	return true
}

// alwaysBlocked returns those of the station's channels that the neighbour blocks from every channel of its domain.
func (e *edge) alwaysBlocked(channels, neighbourDomain Channels) Channels {
	for c := range neighbourDomain.All() {
		channels &= e.blocked(uint8(c))
		if channels == 0 {
			break
		}
	}
	return channels
}

// easyStations sets aside the stations that always fit, in order. Setting one aside may make its neighbours easy too.
func (g *Graph) easyStations(domains []Channels) []int {
	var easy []int
	aside := g.NewSet()
	for {
		before := len(easy)
		for s := range g.Len() {
			if !aside.Has(s) && g.alwaysFits(s, domains, aside) {
				easy = append(easy, s)
				aside.Add(s)
			}
		}
		if len(easy) == before {
			return easy
		}
	}
}

// alwaysFits reports whether a station has more channels than its neighbours can block, leaving out ignored neighbours.
func (g *Graph) alwaysFits(s int, domains []Channels, ignored Set) bool {
	spare := domains[s].Len()
	for k := range g.edges[s] {
		e := &g.edges[s][k]
		if ignored.Has(e.neighbour) {
			continue
		}
		mostBlocked := 0
		for c := range domains[e.neighbour].All() {
			blocked := e.blocked(uint8(c)) & domains[s]
			mostBlocked = max(mostBlocked, blocked.Len())
		}
		spare -= mostBlocked
		if spare <= 0 {
			return false
		}
	}
	return spare > 0
}

// componentsWithout returns the connected groups of stations that remain when some stations are taken out.
func (g *Graph) componentsWithout(removed []int) [][]int {
	var components [][]int
	seen := g.NewSet(removed...)
	for s := range g.Len() {
		if seen.Has(s) {
			continue
		}
		// The component is also the queue of a breadth-first search.
		component := []int{s}
		seen.Add(s)
		for next := 0; next < len(component); next++ {
			for t := range g.Neighbours(component[next]) {
				if !seen.Has(t) {
					component = append(component, t)
					seen.Add(t)
				}
			}
		}
		slices.Sort(component)
		components = append(components, component)
	}
	return components
}
