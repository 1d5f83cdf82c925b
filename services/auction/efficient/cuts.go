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

func (s *solver) addCut(stations []int, room int) {
	slices.Sort(stations)
	if key := fmt.Sprint(stations, room); len(stations) > room && !s.known[key] {
		s.known[key], s.cuts = true, append(s.cuts, cut{stations, room})
	}
}

// cutCliques notes that the members of a clique that are held to some channels cannot outnumber them.
func (s *solver) cutCliques() {
	g := s.Checker.Graph
	for station := range g.Len() {
		if g.Domain(station) == 0 {
			s.addCut([]int{station}, 0)
		}
	}
	for _, clique := range g.Cliques() {
		var all repack.Channels
		spans := make([]repack.Channels, len(clique))
		for k, member := range clique {
			spans[k], all = g.Domain(member), all|g.Domain(member)
		}
		spans = append(spans, all)
		slices.Sort(spans)
		for _, span := range slices.Compact(spans) {
			s.addCut(slices.DeleteFunc(slices.Clone(clique), func(member int) bool { return g.Domain(member)&^span != 0 }), span.Len())
		}
	}
}

// cutCore shrinks a core, trying first to do without the stations that come last in an order, and makes a
// cut of it. The plan has a channel for all of the core but one.
func (s *solver) cutCore(ctx context.Context, core repack.Set, plan repack.Plan, order []int) error {
	if s.known[fmt.Sprint(core)] {
		return nil
	}
	s.known[fmt.Sprint(core)] = true
	for _, station := range slices.Backward(order) {
		if !core.Has(station) || plan[station] == 0 {
			continue
		}
		rest := slices.Clone(core)
		rest.Remove(station)
		answer, err := s.Checker.Quick().Check(ctx, rest, plan)
		if err != nil {
			return err
		}
		if answer.Verdict == repack.Infeasible {
			core = answer.Core
		}
	}
	s.known[fmt.Sprint(core)] = true
	s.addCut(slices.Collect(core.All()), core.Len()-1)
	return nil
}
