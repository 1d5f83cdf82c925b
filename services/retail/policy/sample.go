package policy

import (
	"slices"

	"github.com/mergerlab/mergerlab/services/retail/inference"
	"github.com/mergerlab/mergerlab/services/retail/model"
)

// bounds records on which sides some steps bound the index. If they all bound it on the same side only, a parameter
// that moves just those steps has no finite estimate.
type bounds struct{ below, above bool }

func (b *bounds) add(s *step) {
	b.below = b.below || s.lower != none
	b.above = b.above || s.upper != none
}

// pull returns the direction in which the steps drive such a parameter.
func (b bounds) pull() pull {
	switch {
	case b.below == b.above:
		return noPull
	case b.above:
		return pullDown
	default:
		return pullUp
	}
}

// chooseSample leaves out the observations that only say that some parameter is infinite. Leaving out a market can
// take an action away from a group, which can make another market's effect infinite, so the choice is repeated until it
// settles.
func (p *problem) chooseSample() {
	for {
		for _, g := range p.groups {
			p.classify(g)
			if entryPull := p.entryPull(g); entryPull != noPull {
				g.entryPull = entryPull
				p.classify(g)
			}
		}
		if found := p.leaveOutMarkets(); !found {
			return
		}
	}
}

// classify finds the actions that a group takes in the observations that are not left out, and places each of the
// group's observations between two cutoffs.
func (p *problem) classify(g *group) {
	occurs := make([]bool, len(p.Actions))
	for _, o := range g.all {
		if p.markets[o.Market].pull == noPull && (g.entryPull == noPull || o.Before.Stores > 0) {
			k, _ := p.action(o)
			occurs[k] = true
		}
	}
	g.used = nil
	for k := range occurs {
		if occurs[k] {
			g.used = append(g.used, k)
		}
	}

	g.rows = nil
	for _, o := range g.all {
		k, open := p.action(o)
		rank, _ := slices.BinarySearch(g.used, k)
		s := p.stepOf(o)
		p.place(g, s, rank, open)
		if g.entryPull != noPull && s.stores == 0 {
			*s = step{lower: none, upper: none}
		}
		if s.informs() && p.markets[o.Market].pull == noPull {
			g.rows = append(g.rows, o)
		}
	}
}

// place puts a step between the cutoffs on either side of the group's action of some rank. An open step has only the
// upper cutoff.
func (p *problem) place(g *group, s *step, rank int, open bool) {
	s.lower = none
	if !open {
		// Below the lowest action this position is none too.
		s.lower = min(rank, g.cutoffs()) - 1
	}
	s.upper = none
	if rank < g.cutoffs() {
		s.upper = rank
	}
	exits := func(cutoff int) bool { return cutoff != none && model.Exits(s.stores, p.Actions[g.used[cutoff]]) }
	s.lowerExits = exits(s.lower)
	s.upperExits = exits(s.upper)
}

// entryPull returns the direction in which a group's remaining rows drive the index of a firm with no stores.
func (p *problem) entryPull(g *group) pull {
	if !p.EntryAndExit {
		return noPull
	}
	var entrants bounds
	hasIncumbents := false
	for _, o := range g.rows {
		if s := p.stepOf(o); s.stores > 0 {
			hasIncumbents = true
		} else {
			entrants.add(s)
		}
	}
	if !hasIncumbents {
		return noPull
	}
	return entrants.pull()
}

// leaveOutMarkets marks the markets whose fixed effect is infinite, and reports whether it found any new ones.
func (p *problem) leaveOutMarkets() (found bool) {
	for k := range p.markets {
		m := &p.markets[k]
		var seen bounds
		for _, s := range m.series {
			for t := range s.steps {
				seen.add(&s.steps[t])
			}
		}
		if p.marketEffects() == FixedEffects && m.pull == noPull && seen.pull() != noPull {
			m.pull = seen.pull()
			found = true
		}
		m.informs = m.pull == noPull && (seen.below || seen.above)
	}
	return found
}

// noteSample counts the observations, and adds a caveat for each market, action and firm that is left out.
func (p *problem) noteSample() error {
	informing := 0
	for k, m := range p.markets {
		if m.pull != noPull {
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
		return inference.Flawed("panel",
			"the action never varies within a policy, or with fixed effects within a market, so there is nothing to explain")
	}
	if p.marketEffects() == FixedEffects {
		p.caveats.Add(inference.FixedEffectBias, "%.0f", float64(p.observations)/float64(informing))
	}
	return nil
}
