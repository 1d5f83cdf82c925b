package policy

import (
	"slices"

	"github.com/mergerlab/mergerlab/services/retail/inference"
	"github.com/mergerlab/mergerlab/services/retail/panel"
	"github.com/mergerlab/mergerlab/services/retail/term"
)

// none is the position of something that is absent. As a cutoff's position, it stands for an infinite cutoff.
const none = -1

// problem is a panel and a spec, laid out for the likelihood.
type problem struct {
	Spec
	panel   *panel.Panel
	groups  []*group
	firms   []firm
	markets []market
	// coordinates describes the parameters as the optimiser sees them, and initial holds their starting values.
	coordinates []coordinate
	initial     []float64
	// firstProcess is the position of the first coordinate that belongs to no group.
	firstProcess int
	// reference names the firm whose effect is 0.
	reference string
	// traits explain the random effects. Their coefficients start at the position firstTrait.
	traits     []trait
	firstTrait int
	// coarse gives every market's random effect few nodes, which is enough to find the way to a maximum.
	coarse bool
	// centred says that no cutoff is fixed, so that the market effects must add up to 0.
	centred      bool
	observations int
	caveats      inference.Caveats
}

// pull is the sign of a parameter that the data drive to infinity, or 0 if the parameter is finite.
type pull int

const (
	noPull   pull = 0
	pullDown pull = -1
	pullUp   pull = 1
)

// market holds the series of one of the panel's markets, in the panel's order.
type market struct {
	series []series
	// pull is that of the market's fixed effect. A market whose effect is infinite is left out.
	pull pull
	// informs says that the market is in the likelihood.
	informs bool
	// twin is the first market with the same data, and copies is the number of markets whose twin this market is.
	twin, copies int
	// traits and eventful serve a random effect. See random.go.
	traits   []float64
	eventful bool
}

// series is one firm in one market. It has a step for each period but the first.
type series struct {
	firm  int
	steps []step
}

// step is one period's action.
type step struct {
	// stores is the lagged count.
	stores float64
	// The index is offset plus design times the coordinates of the group's terms.
	offset float64
	design []float64
	// The action shows that index + Z + ν lay between the group's cutoffs at these positions. If both are none, the
	// step tells nothing.
	lower, upper int
	// lowerExits and upperExits say that the exit barrier lowers that cutoff.
	lowerExits, upperExits bool
}

func (s step) informs() bool { return s.lower != none || s.upper != none }

// group is the firms that share an index and cutoffs: all firms, or a single firm.
type group struct {
	// firm names the single firm, and is empty for all firms.
	firm string
	// all holds the group's observations, and rows those that are in the likelihood.
	all, rows []panel.Observation
	// entryPull is down if no firm without stores ever enters, and up if every such firm takes the highest action.
	// Their observations then tell only that the coefficient of has_stores is infinite, and are left out.
	entryPull pull
	// used holds the positions in Actions of the actions that occur.
	used []int
	design
	// firstTerm and firstCutoff are positions among the coordinates. The exit barrier follows the cutoffs.
	firstTerm, firstCutoff int
}

// cutoffs returns the number of the group's cutoffs.
func (g *group) cutoffs() int { return max(len(g.used)-1, 0) }

// barrier returns the position of the group's exit barrier among the coordinates.
func (g *group) barrier() int { return g.firstCutoff + g.cutoffs() }

// termsIn and cutoffsIn return the group's parts of a vector that is laid out as θ is.
func (g *group) termsIn(theta []float64) []float64   { return theta[g.firstTerm:g.firstCutoff] }
func (g *group) cutoffsIn(theta []float64) []float64 { return theta[g.firstCutoff:g.barrier()] }

func (p *problem) stepOf(o panel.Observation) *step {
	return &p.markets[o.Market].series[o.Series].steps[o.Step-1]
}

// newProblem prepares a panel for the likelihood. If traits is nil, the problem chooses its own.
func newProblem(data *panel.Panel, spec Spec, traits []trait) (*problem, error) {
	if err := checkActionsRise(spec.Actions); err != nil {
		return nil, err
	}
	p := &problem{
		Spec:    spec,
		panel:   data,
		traits:  traits,
		firms:   make([]firm, len(data.Firms)),
		markets: make([]market, len(data.Markets)),
	}
	hasStores := term.Of(term.HasStores)
	if spec.EntryAndExit && !slices.Contains(p.allTerms(), hasStores) {
		p.Sieve = slices.Concat([]term.Term{hasStores}, spec.Sieve)
	}
	p.addSeries()
	p.addGroups()
	if err := p.checkActionsOccur(); err != nil {
		return nil, err
	}
	p.chooseSample()
	if err := p.noteSample(); err != nil {
		return nil, err
	}
	if err := p.layOut(); err != nil {
		return nil, err
	}
	p.findTwins()
	return p, nil
}

// addSeries gives each market its series, with steps that tell nothing yet.
func (p *problem) addSeries() {
	for m, source := range p.panel.Markets {
		for _, s := range source.Series {
			steps := make([]step, len(s.Cells)-1)
			for t := range steps {
				steps[t] = step{stores: s.Cells[t].Stores, lower: none, upper: none}
			}
			p.markets[m].series = append(p.markets[m].series, series{firm: s.Firm, steps: steps})
			p.firms[s.Firm].listed = true
		}
	}
}

// addGroups shares the observations out among groups, which it puts in the order of their firms.
func (p *problem) addGroups() {
	for o := range p.panel.Observations() {
		f := &p.firms[o.Firm]
		if f.group == nil {
			f.group = p.groupFor(o.Firm)
		}
		f.group.all = append(f.group.all, o)
	}
	slices.SortFunc(p.groups, func(a, b *group) int { return a.all[0].Firm - b.all[0].Firm })
}

// groupFor returns the group for a firm that has none yet, adding a group if necessary.
func (p *problem) groupFor(firm int) *group {
	switch {
	case p.ByFirm:
		p.groups = append(p.groups, &group{firm: p.panel.Firms[firm]})
	case p.groups == nil:
		p.groups = append(p.groups, &group{})
	}
	return p.groups[len(p.groups)-1]
}
