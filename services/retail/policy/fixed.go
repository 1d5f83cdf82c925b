package policy

import (
	"slices"
	"strings"

	"github.com/mergerlab/mergerlab/services/retail/inference"
	"github.com/mergerlab/mergerlab/services/retail/panel"
)

// maxNamesListed is the most names of parameters that an error lists.
const maxNamesListed = 40

// checkFixed refuses an entry of Fixed that holds no parameter.
func (p *problem) checkFixed() error {
	parameters := p.parameters(p.initial)
	for entry, f := range p.Fixed {
		if p.mayServeOthers(f) {
			continue
		}
		holdsSome := slices.ContainsFunc(parameters, func(q inference.Parameter) bool {
			return q.Status == inference.Held && inference.Lookup(p.Fixed, q.Name, q.Firm) == entry
		})
		if !holdsSome {
			return p.explainIdleEntry(entry, parameters)
		}
	}
	return nil
}

// mayServeOthers reports whether an entry may be meant for the other panels. Those may have further firms, and only a
// panel after a merger has an estimated start.
func (p *problem) mayServeOthers(f inference.Fixed) bool {
	firm := slices.Index(p.panel.Firms, f.Firm)
	listedHere := firm >= 0 && p.firms[firm].listed
	listedElsewhere := slices.ContainsFunc(p.Others, func(other *panel.Panel) bool { return slices.Contains(other.Firms, f.Firm) })
	if !listedHere && listedElsewhere {
		return true
	}
	isStart := f.Name == processNames[startShift] || f.Name == processNames[startSlope]
	return isStart && len(p.Others) > 1
}

// explainIdleEntry says why an entry of Fixed holds none of the parameters.
func (p *problem) explainIdleEntry(entry int, parameters []inference.Parameter) error {
	f := p.Fixed[entry]
	label := inference.Parameter{Name: f.Name, Firm: f.Firm}.Label()
	if inference.Lookup(p.Fixed, f.Name, f.Firm) != entry {
		return inference.Flawed("fixed", "%.80s is listed twice", label)
	}
	var names []string
	for _, q := range parameters {
		if !slices.Contains(names, q.Name) && len(names) < maxNamesListed {
			names = append(names, q.Name)
		}
	}
	if slices.Contains(names, f.Name) {
		return inference.Flawed("fixed",
			"%.80s holds nothing: either all firms share it, or there is no such firm, or each firm has its own entry", label)
	}
	return inference.Flawed("fixed", "this model has no parameter %.80q; it has %s", f.Name, strings.Join(names, ", "))
}
