package policy

import (
	"math"
	"slices"
	"sort"

	"github.com/mergerlab/mergerlab/services/retail/inference"
	"github.com/mergerlab/mergerlab/services/retail/model"
	"github.com/mergerlab/mergerlab/services/retail/panel"
	"github.com/mergerlab/mergerlab/services/retail/term"
)

// none stands for an infinite cutoff.
const none = -1

// problem is a panel and a spec, laid out for the likelihood.
type problem struct {
	Spec
	panel   *panel.Panel
	groups  []*group
	firms   []firm
	markets []market
	// coordinates describes the parameters as the optimiser sees them, and initial holds their values.
	coordinates []coordinate
	initial     []float64
	// firstProcess is the position of the first coordinate that is no term or cutoff.
	firstProcess int
	reference    string
	// traits explain the random effects. Their coefficients start at firstTrait.
	traits     []trait
	firstTrait int
	// coarse gives every market few nodes, which is enough to find the way to a maximum.
	coarse bool
	// centred says that the market effects must add up to 0.
	centred      bool
	observations int
	caveats      inference.Caveats
}

// market holds a series for each one of the panel's.
type market struct {
	series []series
	// pull is -1 or 1 if the market's effect is infinite with that sign, so that it is left out.
	pull int
	// informs says that the market is in the likelihood.
	informs bool
	// twin is the first market with the same data, and copies the number that have this one as theirs.
	twin, copies int
	// These serve a random effect.
	traits   []float64
	eventful bool
}

// series has a step for each period but the first.
type series struct {
	firm  int
	steps []step
}

type step struct {
	// stores is the lagged count.
	stores float64
	// The index is offset plus design times the group's coordinates.
	offset float64
	design []float64
	// The private shock lay between the group's cutoffs at these positions. With none and none, the
	// step tells nothing.
	lower, upper int
	// lowerExits and upperExits say that the exit barrier lowers that cutoff.
	lowerExits, upperExits bool
}

func (s step) informs() bool { return s.lower != none || s.upper != none }

// group is the firms that share an index and cutoffs: all of them, or one.
type group struct {
	firm string
	// all holds its observations, and rows those that are in the likelihood.
	all, rows []panel.Observation
	// entryPull is -1 if no firm without stores ever enters, and 1 if each takes the highest action. Their
	// observations then tell only that has_stores is infinite, and are left out.
	entryPull int
	// used holds the positions in Actions of those that occur.
	used []int
	design
	// firstTerm and firstCutoff are positions among the coordinates. The exit barrier follows the cutoffs.
	firstTerm, firstCutoff int
}

func (g *group) cutoffs() int { return max(len(g.used)-1, 0) }

func (g *group) barrier() int { return g.firstCutoff + g.cutoffs() }

func (p *problem) stepOf(o panel.Observation) *step {
	return &p.markets[o.Market].series[o.Series].steps[o.Step-1]
}

// newProblem chooses the traits itself if they are nil.
func newProblem(data *panel.Panel, spec Spec, traits []trait) (*problem, error) {
	p := &problem{traits: traits, Spec: spec, panel: data, firms: make([]firm, len(data.Firms)), markets: make([]market, len(data.Markets))}
	for k, action := range spec.Actions {
		if k > 0 && action <= spec.Actions[k-1] {
			return nil, inference.Flawed("actions", "they must rise, but %d follows %d", action, spec.Actions[k-1])
		}
	}
	if len(spec.Actions) < 2 {
		return nil, inference.Flawed("actions", "at least two are needed")
	}
	if entered := term.Of(term.HasStores); spec.EntryAndExit && !slices.Contains(p.allTerms(), entered) {
		p.Sieve = slices.Concat([]term.Term{entered}, spec.Sieve)
	}
	for m, source := range data.Markets {
		for _, s := range source.Series {
			steps := make([]step, len(s.Cells)-1)
			for t := range steps {
				steps[t] = step{stores: s.Cells[t].Stores, lower: none, upper: none}
			}
			p.markets[m].series, p.firms[s.Firm].listed = append(p.markets[m].series, series{s.Firm, steps}), true
		}
	}
	for o := range data.Observations() {
		f := &p.firms[o.Firm]
		if f.group == nil && (spec.ByFirm || p.groups == nil) {
			p.groups = append(p.groups, &group{})
		}
		if f.group == nil {
			if f.group = p.groups[len(p.groups)-1]; spec.ByFirm {
				f.group.firm = data.Firms[o.Firm]
			}
		}
		f.group.all = append(f.group.all, o)
	}
	slices.SortFunc(p.groups, func(a, b *group) int { return a.all[0].Firm - b.all[0].Firm })
	if err := p.checkActions(); err != nil {
		return nil, err
	}
	for again := true; again; {
		for _, g := range p.groups {
			if p.classify(g); p.leaveOutEntry(g) {
				p.classify(g)
			}
		}
		again = p.leaveOutMarkets()
	}
	if err := p.noteSample(); err != nil {
		return nil, err
	}
	if err := p.layOut(); err != nil {
		return nil, err
	}
	p.findTwins()
	return p, nil
}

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
