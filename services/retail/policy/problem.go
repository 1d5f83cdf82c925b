package policy

import (
	"slices"

	"github.com/mergerlab/mergerlab/services/retail/inference"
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
