package policy

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/mergerlab/mergerlab/services/retail/inference"
	"github.com/mergerlab/mergerlab/services/retail/model"
	"github.com/mergerlab/mergerlab/services/retail/panel"
)

// maxDesign is the most observations times terms.
const maxDesign = 20_000_000

// coordinate is one entry of the parameter vector θ.
type coordinate struct {
	// Parameter has the status Estimated if the coordinate is free. One with no name is not reported.
	inference.Parameter
	// unit is a change that moves the index by about 1.
	unit, lowest, highest float64
}

func (c coordinate) free() bool { return c.Status == inference.Estimated }

// firm says where one firm's parameters are.
type firm struct {
	// listed says that it has rows. Its group is nil if it has no observations.
	listed bool
	group  *group
	// slots maps the firm's own parameters to θ: its terms, cutoffs, exit barrier and process. It is
	// nil if the firm is not in the likelihood.
	slots []int
}

// process returns the position in slots of the first part of the process.
func (f firm) process() int { return len(f.group.free) + f.group.cutoffs() + 1 }

func (f firm) efficiency(theta []float64) *model.Efficiency {
	at := f.slots[f.process():]
	return &model.Efficiency{
		FirmEffect: theta[at[firmEffect]], Retention: theta[at[retention]], SizeSpillover: theta[at[sizeSpillover]],
		ShockSD: theta[at[shockSD]], StartShift: theta[at[startShift]], StartSlope: theta[at[startSlope]],
	}
}

func cutoffName(action int) string { return fmt.Sprint("cutoff_", action+1) }

// add appends a coordinate, which is held if the spec fixes it, and returns its position.
func (p *problem) add(parameter inference.Parameter) int {
	if k := inference.Lookup(p.Fixed, parameter.Name, parameter.Firm); k >= 0 && parameter.Name != "" {
		parameter.Value = p.Fixed[k].Value
		parameter = parameter.As(inference.Held, "")
	}
	p.coordinates = append(p.coordinates, coordinate{parameter, 1, math.Inf(-1), math.Inf(1)})
	p.initial = append(p.initial, parameter.Value)
	return len(p.initial) - 1
}

// layOut numbers the parameters, with starting values that fit the shares of the actions.
func (p *problem) layOut() error {
	terms := len(p.Terms) + len(p.Sieve)
	if size := len(p.groups) * (terms + len(p.Actions)); size > maxParameters || p.observations*terms > maxDesign {
		return inference.Flawed("sieve_degree", "%d terms in %d policies with %d observations are past the limits of %d parameters and %d values; use fewer terms, or pool the firms", terms, len(p.groups), p.observations, maxParameters, maxDesign)
	}
	p.centred = true
	for _, g := range p.groups {
		pinned := slices.ContainsFunc(g.used[:g.cutoffs()], func(k int) bool { return inference.Lookup(p.Fixed, cutoffName(k), g.firm) >= 0 })
		if err := p.buildDesign(g, pinned); err != nil {
			return err
		}
		p.centred = p.centred && !pinned
		g.firstTerm = len(p.initial)
		for _, k := range g.free {
			p.add(g.terms[k])
		}
		if err := p.addCutoffs(g); err != nil {
			return err
		}
		p.addBarrier(g)
	}
	return p.addProcesses()
}

// impassable is a barrier to entry or exit that no shock overcomes.
const impassable = 1000

func (p *problem) addBarrier(g *group) {
	var exits, stays, shrinks bool
	// The barrier can be told from a cutoff that it lowers only if that also stands alone.
	lowered, alone := make([]bool, g.cutoffs()), make([]bool, g.cutoffs())
	for _, o := range g.rows {
		s := p.stepOf(o)
		if exits, stays = exits || s.upperExits, stays || s.lowerExits; s.upper != none {
			lowered[s.upper], alone[s.upper] = lowered[s.upper] || s.upperExits, alone[s.upper] || !s.upperExits
			shrinks = shrinks || lowered[s.upper] && alone[s.upper]
		}
	}
	barrier := inference.New("exit_barrier", g.firm, 0)
	switch {
	case !p.EntryAndExit || p.Actions[0] >= 0:
		barrier = inference.Parameter{Status: inference.Held}
	case !stays:
		barrier = barrier.As(inference.NotIdentified, "no firm that could close its last stores keeps them")
	case !exits:
		barrier.Value = impassable
		barrier = barrier.As(inference.NotIdentified, "no firm closes its last stores, so none does in simulation")
	case !shrinks:
		barrier = barrier.As(inference.NotIdentified, "the actions that close a firm's last stores occur only so, and their cutoffs take its place")
	}
	p.add(barrier)
}

func (p *problem) addCutoffs(g *group) error {
	g.firstCutoff = len(p.initial)
	upTo, offset := make([]float64, g.cutoffs()), 0.0
	for _, o := range g.rows {
		s := p.stepOf(o)
		if offset += s.offset / float64(len(g.rows)); s.upper != none {
			floats.AddConst(1, upTo[s.upper:])
		}
	}
	for j, count := range upTo {
		p.add(inference.New(cutoffName(g.used[j]), g.firm, offset+distuv.UnitNormal.Quantile(count/float64(len(g.rows)+1))))
	}
	// Free cutoffs must start in order with the fixed ones.
	cutoffs, described := p.initial[g.firstCutoff:], p.coordinates[g.firstCutoff:]
	if !slices.ContainsFunc(described, func(c coordinate) bool { return !c.free() }) {
		return nil
	}
	last := none
	for j := range cutoffs {
		if described[j].free() {
			continue
		}
		gap := 0.5
		if last != none {
			gap = (cutoffs[j] - cutoffs[last]) / float64(j-last)
		}
		if gap <= 0 {
			return inference.Flawed("fixed", "the cutoffs must rise, but %s is not above %s", described[j].Label(), described[last].Name)
		}
		for k := last + 1; k < j; k++ {
			cutoffs[k] = cutoffs[j] - gap*float64(j-k)
		}
		last = j
	}
	for k := last + 1; k < len(cutoffs); k++ {
		cutoffs[k] = cutoffs[k-1] + 0.5
	}
	return nil
}

// addProcesses gives each firm its slots. A part that is not in the model is held at 0, unnamed.
func (p *problem) addProcesses() error {
	var present []int
	for k, f := range p.firms {
		if f.group != nil && slices.ContainsFunc(f.group.rows, func(o panel.Observation) bool { return o.Firm == k }) {
			present = append(present, k)
		} else if f.group != nil && !p.ByFirm {
			p.firms[k].group = nil
		}
	}
	e := p.Efficiency
	if e == nil {
		e = &Efficiency{}
	}
	reference := present[max(0, slices.IndexFunc(present, func(k int) bool { return p.panel.Firms[k] == e.Reference }))]
	p.reference, p.firstProcess = p.panel.Firms[reference], len(p.initial)
	zero, shared := p.add(inference.Parameter{Status: inference.Held}), map[int]int{}
	for _, k := range present {
		f := &p.firms[k]
		for j := range f.process() {
			f.slots = append(f.slots, f.group.firstTerm+j)
		}
		for part := range processSize {
			common := part == shockSD || e.Common && part != firmEffect
			at, known := shared[part]
			switch {
			case p.Efficiency == nil, part == firmEffect && !e.FirmEffects, part == sizeSpillover && !e.SizeSpillover, part >= startShift && !e.EstimateStart:
				at = zero
			case !common:
				at = p.addProcessPart(part, k, k == reference)
			case !known:
				at = p.addProcessPart(part, none, false)
				shared[part] = at
			}
			f.slots = append(f.slots, at)
		}
	}
	if e.MarketEffects == RandomEffects {
		p.addRandomEffects()
	}
	for _, c := range p.coordinates {
		if c.Value < c.lowest && c.Value != 0 || c.Value > c.highest {
			return inference.Flawed("fixed", "%s must lie from %g to %g", c.Label(), c.lowest, c.highest)
		}
	}
	if len(p.initial) > maxParameters {
		return inference.Flawed("efficiency", "it makes %d parameters, and the limit is %d; give the firms a common process and no effects", len(p.initial), maxParameters)
	}
	return nil
}

// addProcessPart adds a part of one firm's process, or of all firms' if that is none.
func (p *problem) addProcessPart(part, firm int, reference bool) int {
	parameter := inference.New(processNames[part], "", 0)
	if firm != none {
		parameter.Firm = p.panel.Firms[firm]
	}
	// These are the counts that the part multiplies, if it multiplies any.
	var stores []float64
	for _, m := range p.markets {
		for _, s := range m.series {
			if !m.informs || firm != none && s.firm != firm {
				continue
			}
			for t, step := range s.steps {
				if part == sizeSpillover || part == startSlope && t == 0 {
					stores = append(stores, step.stores)
				}
			}
		}
	}
	varies := len(stores) > 0 && floats.Max(stores) > floats.Min(stores)
	switch {
	case part == firmEffect && p.ByFirm:
		parameter = parameter.As(inference.Normalised, "the firm's cutoffs take its place")
	case part == firmEffect && reference:
		parameter = parameter.As(inference.Normalised, "the reference firm")
	case len(stores) > 0 && !varies:
		parameter = parameter.As(inference.NotIdentified, "the stores that it multiplies never vary")
	}
	at := p.add(parameter)
	switch c := &p.coordinates[at]; {
	case part == retention:
		c.lowest, c.highest, c.Lowest, c.Highest = -maxRetention, maxRetention, -1, 1
	case part == shockSD:
		c.lowest, c.highest, c.Highest = minShockSD, maxShockSD, math.Inf(1)
	case varies:
		c.unit = math.Sqrt(float64(len(stores))) / floats.Norm(stores, 2)
	}
	return at
}

// checkFixed refuses an entry that fixes nothing.
func (p *problem) checkFixed() error {
	parameters := p.parameters(p.initial)
	for k, f := range p.Fixed {
		// The other panels may have further firms, and only those after a merger an estimated start.
		firm := slices.Index(p.panel.Firms, f.Firm)
		if (firm < 0 || !p.firms[firm].listed) && slices.ContainsFunc(p.Others, func(other *panel.Panel) bool { return slices.Contains(other.Firms, f.Firm) }) ||
			len(p.Others) > 1 && slices.Contains(processNames[startShift:], f.Name) {
			continue
		}
		if !slices.ContainsFunc(parameters, func(q inference.Parameter) bool {
			return q.Status == inference.Held && inference.Lookup(p.Fixed, q.Name, q.Firm) == k
		}) {
			label := inference.Parameter{Name: f.Name, Firm: f.Firm}.Label()
			if inference.Lookup(p.Fixed, f.Name, f.Firm) != k {
				return inference.Flawed("fixed", "%.80s is listed twice", label)
			}
			var names []string
			for _, q := range parameters {
				if !slices.Contains(names, q.Name) && len(names) < 40 {
					names = append(names, q.Name)
				}
			}
			if slices.Contains(names, f.Name) {
				return inference.Flawed("fixed", "%.80s holds nothing: either all firms share it, or there is no such firm, or each firm has its own entry", label)
			}
			return inference.Flawed("fixed", "this model has no parameter %.80q; it has %s", f.Name, strings.Join(names, ", "))
		}
	}
	return nil
}
