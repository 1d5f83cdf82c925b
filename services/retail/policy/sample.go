package policy

import (
	"math"
	"slices"
	"sort"

	"github.com/mergerlab/mergerlab/services/retail/inference"
	"github.com/mergerlab/mergerlab/services/retail/model"
	"github.com/mergerlab/mergerlab/services/retail/panel"
)

// action returns the position in Actions of an observation's action. With open, any lower one would
// have had the same result.
func (p *problem) action(o panel.Observation) (position int, open bool) {
	change := o.Change()
	above := sort.Search(len(p.Actions), func(k int) bool { return float64(p.Actions[k]) > change })
	if p.EntryAndExit && o.Now.Stores == 0 {
		return max(above-1, 0), true
	}
	if above == 0 || above == len(p.Actions) {
		return max(above-1, 0), false
	}
	low, high := float64(p.Actions[above-1]), float64(p.Actions[above])
	if change-low < high-change || change-low == high-change && change >= 0 {
		return above - 1, false
	}
	return above, false
}

func (p *problem) checkActions() error {
	counts := make([]int, len(p.Actions))
	var seen, taken, moved float64
	least, most := math.Inf(1), math.Inf(-1)
	for _, g := range p.groups {
		for _, o := range g.all {
			k, _ := p.action(o)
			counts[k]++
			seen, moved = seen+o.Change(), moved+math.Abs(o.Change())
			taken += max(float64(p.Actions[k]), -o.Before.Stores)
			least, most = min(least, o.Change()), max(most, o.Change())
		}
	}
	occurs := slices.Clone(counts)
	for k := 0; slices.Contains(occurs, 0) && k < len(p.Others); k++ {
		for o := range p.Others[k].Observations() {
			action, _ := p.action(o)
			occurs[action]++
		}
	}
	switch unused := slices.Index(occurs, 0); {
	case p.groups == nil:
		return inference.Flawed("panel", "no action is observed: that needs a firm's counts in one market in two periods in a row, numbered 1 apart and not excluded, with every covariate in the second")
	case least == most:
		return inference.Flawed("panel", "every observed change in stores is %g, so there is nothing to explain", least)
	case unused >= 0:
		return inference.Flawed("actions", "the action %d never occurs, so its cutoff cannot be estimated; the changes in stores run from %g to %g, and the actions %v occur %v times. Leave it out", p.Actions[unused], least, most, p.Actions, counts)
	case math.Abs(seen-taken) > 0.1*moved:
		p.caveats.Add(inference.CoarseActions, "%.0f stores, against %.0f in the panel", taken, seen)
	}
	return nil
}

// classify finds the actions that a group takes in the markets that are not left out, and places
// each of its observations between two cutoffs.
func (p *problem) classify(g *group) {
	occurs := make([]bool, len(p.Actions))
	for _, o := range g.all {
		if k, _ := p.action(o); p.markets[o.Market].pull == 0 && (g.entryPull == 0 || o.Before.Stores > 0) {
			occurs[k] = true
		}
	}
	g.used, g.rows = nil, nil
	for k := range occurs {
		if occurs[k] {
			g.used = append(g.used, k)
		}
	}
	for _, o := range g.all {
		k, open := p.action(o)
		rank, _ := slices.BinarySearch(g.used, k)
		s := p.stepOf(o)
		if p.place(g, s, rank, open); g.entryPull != 0 && s.stores == 0 {
			*s = step{lower: none, upper: none}
		}
		if s.informs() && p.markets[o.Market].pull == 0 {
			g.rows = append(g.rows, o)
		}
	}
}

// place puts a step between the cutoffs round one of a group's actions, or with open below the upper one.
func (p *problem) place(g *group, s *step, rank int, open bool) {
	if s.lower, s.upper = min(rank, g.cutoffs())-1, rank; open {
		s.lower = none
	}
	if rank >= g.cutoffs() {
		s.upper = none
	}
	exits := func(cutoff int) bool { return cutoff != none && model.Exits(s.stores, p.Actions[g.used[cutoff]]) }
	s.lowerExits, s.upperExits = exits(s.lower), exits(s.upper)
}

// actionsOf returns those that a group takes.
func (p *problem) actionsOf(g *group) (actions []int) {
	for _, k := range g.used {
		actions = append(actions, p.Actions[k])
	}
	return actions
}

// leaveOutEntry sets a group's entryPull, and reports whether that is news.
func (p *problem) leaveOutEntry(g *group) bool {
	var below, above, incumbents bool
	for _, o := range g.rows {
		if s := p.stepOf(o); s.stores > 0 {
			incumbents = true
		} else {
			below, above = below || s.lower != none, above || s.upper != none
		}
	}
	if !p.EntryAndExit || !incumbents || below == above {
		return false
	}
	if g.entryPull = 1; above {
		g.entryPull = -1
	}
	return true
}

// leaveOutMarkets marks the markets whose effect is infinite, and reports whether there were new ones.
func (p *problem) leaveOutMarkets() (found bool) {
	for k := range p.markets {
		m := &p.markets[k]
		var below, above bool
		for _, s := range m.series {
			for _, step := range s.steps {
				below, above = below || step.lower != none, above || step.upper != none
			}
		}
		if m.pull == 0 && below != above && p.marketEffects() == FixedEffects {
			if m.pull, found = 1, true; above {
				m.pull = -1
			}
		}
		m.informs = m.pull == 0 && (below || above)
	}
	return found
}

func (p *problem) noteSample() error {
	informing := 0
	for k, m := range p.markets {
		if m.pull != 0 {
			p.caveats.Add(inference.MarketSeparated, "%q", p.panel.Markets[k].Name)
		} else if m.informs {
			informing++
		}
	}
	for _, g := range p.groups {
		p.observations += len(g.rows)
		for k, action := range p.Actions {
			if slices.Contains(g.used, k) {
				continue
			}
			if g.firm == "" {
				p.caveats.Add(inference.ActionUnused, "%d", action)
			} else {
				p.caveats.Add(inference.ActionUnused, "%d for %q", action, g.firm)
			}
		}
	}
	for k, f := range p.firms {
		if f.listed && f.group == nil {
			p.caveats.Add(inference.NoObservations, "%q", p.panel.Firms[k])
		}
	}
	if p.observations == 0 {
		return inference.Flawed("panel", "the action never varies within a policy, or with fixed effects within a market, so there is nothing to explain")
	}
	if p.marketEffects() == FixedEffects {
		p.caveats.Add(inference.FixedEffectBias, "%.0f", float64(p.observations)/float64(informing))
	}
	return nil
}
