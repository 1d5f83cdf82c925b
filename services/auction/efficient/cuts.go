package efficient

import (
	"context"
	"fmt"
	"slices"

	"github.com/mergerlab/mergerlab/services/auction/repack"
)

// cut says that at most room of some stations can be on the air.
type cut struct {
	stations []int
	room     int
}

// addCut records a cut, unless the cut is known or rules nothing out. It sorts the stations.
func (s *solver) addCut(stations []int, room int) {
	slices.Sort(stations)
	key := fmt.Sprint(stations, room)
	if len(stations) <= room || s.knownCuts[key] {
		return
	}
	s.knownCuts[key] = true
	s.cuts = append(s.cuts, cut{stations: stations, room: room})
}

// addCoreCut records that at least one station of a core must be sold.
func (s *solver) addCoreCut(core repack.Set) {
	s.addCut(slices.Collect(core.All()), core.Len()-1)
}

// cutCliques notes that the members of a clique that are held to some channels cannot outnumber those channels.
func (s *solver) cutCliques() {
	g := s.problem.Checker.Graph
	for station := range g.Len() {
		if g.Domain(station) == 0 {
			s.addCut([]int{station}, 0)
		}
	}
	for _, clique := range g.Cliques() {
		for _, span := range spans(g, clique) {
			var held []int
			for _, member := range clique {
				if outside := g.Domain(member) &^ span; outside == 0 {
					held = append(held, member)
				}
			}
			s.addCut(held, span.Len())
		}
	}
}

// spans returns the sets of channels that are worth a cut on a clique: each member's domain, and the union of them all.
func spans(g *repack.Graph, clique []int) []repack.Channels {
	var (
		list  []repack.Channels
		union repack.Channels
	)
	for _, member := range clique {
		list = append(list, g.Domain(member))
		union |= g.Domain(member)
	}
	list = append(list, union)
	slices.Sort(list)
	return slices.Compact(list)
}

// cutCore shrinks a core, since a smaller core gives a stronger cut, and records that cut. It tries first to do without
// the stations that come last in an order. The plan has a channel for all of the core's stations but one.
func (s *solver) cutCore(ctx context.Context, core repack.Set, plan repack.Plan, order []int) error {
	key := fmt.Sprint(core)
	if s.knownCores[key] {
		return nil
	}
	s.knownCores[key] = true

	for _, station := range slices.Backward(order) {
		if !core.Has(station) || plan[station] == 0 {
			continue
		}
		rest := slices.Clone(core)
		rest.Remove(station)
		answer, err := s.problem.Checker.Quick().Check(ctx, rest, plan)
		if err != nil {
			return err
		}
		if answer.Verdict == repack.Infeasible {
			core = answer.Core
		}
	}
	s.knownCores[fmt.Sprint(core)] = true
	s.addCoreCut(core)
	return nil
}
