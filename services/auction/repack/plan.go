package repack

// Plan gives each station of a graph its channel, or 0 if the station is off the air.
type Plan []uint8

// noStation is the number of no station.
const noStation = -1

// OnAir returns the stations that have a channel.
func (g *Graph) OnAir(plan Plan) Set {
	set := g.NewSet()
	for s, c := range plan {
		if c != 0 {
			set.Add(s)
		}
	}
	return set
}

// only returns a copy of the plan without the stations outside a set.
func (plan Plan) only(set Set) Plan {
	kept := make(Plan, len(plan))
	for s := range set.All() {
		kept[s] = plan[s]
	}
	return kept
}

// part returns the plan of some stations, numbered in the order given, as in [Graph.Subgraph].
func (plan Plan) part(stations []int) Plan {
	part := make(Plan, len(stations))
	for k, s := range stations {
		part[k] = plan[s]
	}
	return part
}

// setPart gives some stations the channels that they have in a plan for their subgraph.
func (plan Plan) setPart(stations []int, part Plan) {
	for k, s := range stations {
		plan[s] = part[k]
	}
}

// free returns the channels that a station could take without moving another station.
func (g *Graph) free(plan Plan, s int) Channels {
	channels := g.domains[s]
	for k := range g.edges[s] {
		e := &g.edges[s][k]
		channels &^= e.blocked(plan[e.neighbour])
	}
	return channels
}

// Place gives a station a free channel without moving another station, and reports whether any channel was free.
// The station takes the preferred channel if it can, and otherwise the lowest.
func (g *Graph) Place(plan Plan, s int, preferred uint8) bool {
	channels := g.free(plan, s)
	switch {
	case channels == 0:
		return false
	case channels.Has(int(preferred)):
		plan[s] = preferred
	default:
		plan[s] = uint8(channels.lowest())
	}
	return true
}

// Violations returns what a plan breaks. For a channel outside its station's domain, Other is −1.
func (g *Graph) Violations(plan Plan) []Conflict {
	var found []Conflict
	for s := range plan {
		for _, v := range g.violations(plan, s) {
			// Both stations of a conflict find it, and the lower station reports it.
			if v.Other == noStation || v.Other > s {
				found = append(found, v)
			}
		}
	}
	return found
}

// violations returns what one station's channel breaks. It shares no code with the searches.
func (g *Graph) violations(plan Plan, s int) []Conflict {
	c := int(plan[s])
	if c == 0 {
		return nil
	}
	if !g.domains[s].Has(c) {
		return []Conflict{{Station: s, Channel: c, Other: noStation}}
	}
	var found []Conflict
	for k := range g.edges[s] {
		e := &g.edges[s][k]
		d := int(plan[e.neighbour])
		offset := d - c
		inReach := -MaxOffset <= offset && offset <= MaxOffset
		if inReach && e.forbidden[MaxOffset+offset].Has(c) {
			found = append(found, Conflict{Station: s, Channel: c, Other: e.neighbour, OtherChannel: d})
		}
	}
	return found
}
