package policy

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mergerlab/mergerlab/services/retail/inference"
	"github.com/mergerlab/mergerlab/services/retail/panel"
)

// These are the parts of a firm's process for Z, in the order in which they follow its exit barrier in its slots.
const (
	firmEffect = iota
	retention
	sizeSpillover
	shockSD
	startShift
	startSlope
	processSize
)

var processNames = [processSize]string{
	firmEffect:    "firm_effect",
	retention:     "retention",
	sizeSpillover: "size_spillover",
	shockSD:       "shock_sd",
	startShift:    "start_shift",
	startSlope:    "start_slope",
}

// These bounds keep the grid finite.
const (
	// At maxRetention, Z is all but permanent.
	maxRetention = 0.99
	// At minShockSD, Z is all but absent, and at maxShockSD it is all but the only shock.
	minShockSD = 0.01
	maxShockSD = 5
)

// has reports whether the model has a part of the process. A nil Efficiency has no part.
func (e *Efficiency) has(part int) bool {
	if e == nil {
		return false
	}
	switch part {
	case firmEffect:
		return e.FirmEffects
	case sizeSpillover:
		return e.SizeSpillover
	case startShift, startSlope:
		return e.EstimateStart
	default:
		return true
	}
}

// shares reports whether all firms have the same value of a part.
func (e *Efficiency) shares(part int) bool {
	return part == shockSD || e.Common && part != firmEffect
}

// addProcesses adds the parts of the firms' processes, and gives each firm in the likelihood its slots.
func (p *problem) addProcesses() {
	present := p.keepFirmsWithRows()
	reference := p.referenceAmong(present)
	p.reference = p.panel.Firms[reference]
	p.firstProcess = len(p.initial)
	zero := p.addZero()
	shared := map[int]int{}
	for _, k := range present {
		f := &p.firms[k]
		for at := f.group.firstTerm; at <= f.group.barrier(); at++ {
			f.slots = append(f.slots, at)
		}
		for part := range processSize {
			at, added := shared[part]
			switch {
			case !p.Efficiency.has(part):
				at = zero
			case !p.Efficiency.shares(part):
				at = p.addProcessPart(part, k, k == reference)
			case !added:
				at = p.addProcessPart(part, none, false)
				shared[part] = at
			}
			f.slots = append(f.slots, at)
		}
	}
}

// keepFirmsWithRows returns the firms that have rows in the likelihood. Any other firm loses its place in a pooled policy.
func (p *problem) keepFirmsWithRows() (present []int) {
	for k, f := range p.firms {
		if f.group == nil {
			continue
		}
		if slices.ContainsFunc(f.group.rows, func(o panel.Observation) bool { return o.Firm == k }) {
			present = append(present, k)
		} else if !p.ByFirm {
			p.firms[k].group = nil
		}
	}
	return present
}

// referenceAmong returns the firm that the spec names as the reference, if it is present, and otherwise the first firm.
func (p *problem) referenceAmong(present []int) int {
	name := ""
	if p.Efficiency != nil {
		name = p.Efficiency.Reference
	}
	for _, k := range present {
		if p.panel.Firms[k] == name {
			return k
		}
	}
	return present[0]
}

// addProcessPart adds a part of one firm's process, or of all firms' if firm is none, and returns its position.
func (p *problem) addProcessPart(part, firm int, isReference bool) int {
	parameter := inference.New(processNames[part], "", 0)
	if firm != none {
		parameter.Firm = p.panel.Firms[firm]
	}
	stores := p.storesMultiplied(part, firm)
	storesVary := varies(stores)
	switch {
	case part == firmEffect && p.ByFirm:
		parameter = parameter.As(inference.Normalised, "the firm's cutoffs take its place")
	case part == firmEffect && isReference:
		parameter = parameter.As(inference.Normalised, "the reference firm")
	case len(stores) > 0 && !storesVary:
		parameter = parameter.As(inference.NotIdentified, "the stores that it multiplies never vary")
	}

	// lowest and highest bound the search, and Lowest and Highest the parameter's confidence interval.
	at := p.add(parameter)
	c := &p.coordinates[at]
	switch {
	case part == retention:
		c.lowest, c.highest = -maxRetention, maxRetention
		c.Lowest, c.Highest = -1, 1
	case part == shockSD:
		c.lowest, c.highest = minShockSD, maxShockSD
		c.Highest = math.Inf(1)
	case storesVary:
		c.unit = unitOf(stores)
	}
	return at
}

// storesMultiplied returns the counts of stores that a part multiplies, for one firm or, if firm is none, for all.
func (p *problem) storesMultiplied(part, firm int) (stores []float64) {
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
	return stores
}

func varies(column []float64) bool {
	return len(column) > 0 && floats.Max(column) > floats.Min(column)
}

// unitOf returns the unit of a column's coefficient, which is 1 over the column's root mean square.
func unitOf(column []float64) float64 {
	return math.Sqrt(float64(len(column))) / floats.Norm(column, 2)
}
