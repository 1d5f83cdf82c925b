package policy

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mergerlab/mergerlab/services/retail/inference"
	"github.com/mergerlab/mergerlab/services/retail/model"
	"github.com/mergerlab/mergerlab/services/retail/term"
)

// This file translates θ into what callers see: lists of parameters, and each firm's policy.

// parameters lists each group's terms, cutoffs and exit barrier, then the processes, and then the random effects'
// parameters.
func (p *problem) parameters(theta []float64) []inference.Parameter {
	byCoordinate := make([]inference.Parameter, len(theta))
	for k, value := range p.natural(theta) {
		byCoordinate[k] = p.coordinates[k].Parameter
		byCoordinate[k].Value = value
	}

	var list []inference.Parameter
	for _, g := range p.groups {
		list = append(list, p.groupParameters(g, byCoordinate)...)
	}
	for _, name := range processNames {
		for _, parameter := range byCoordinate[p.firstProcess:] {
			if parameter.Name == name {
				list = append(list, parameter)
			}
		}
	}
	if p.marketEffects() == RandomEffects {
		list = append(list, byCoordinate[p.firstTrait:]...)
	}
	return list
}

// groupParameters lists all of a group's terms and cutoffs, including those that have no coordinate, and its exit barrier.
func (p *problem) groupParameters(g *group, byCoordinate []inference.Parameter) []inference.Parameter {
	list := slices.Clone(g.terms)
	for j, k := range g.free {
		list[k] = byCoordinate[g.firstTerm+j]
	}
	for action := range len(p.Actions) - 1 {
		if j := slices.Index(g.used[:g.cutoffs()], action); j >= 0 {
			list = append(list, byCoordinate[g.firstCutoff+j])
		} else {
			missing := inference.New(cutoffName(action), g.firm, math.NaN())
			list = append(list, missing.As(inference.NotIdentified, "an action beside it never occurs"))
		}
	}
	if barrier := byCoordinate[g.barrier()]; barrier.Name != "" {
		list = append(list, barrier)
	}
	return list
}

// fixedEffects lists the markets' fixed effects. A market whose effect is infinite gets the most extreme effect of the others.
func (p *problem) fixedEffects(effects, variances []float64, undetermined []bool) []inference.Parameter {
	least, most := math.Inf(1), math.Inf(-1)
	for m, market := range p.markets {
		if market.informs {
			least = min(least, effects[m])
			most = max(most, effects[m])
		}
	}
	list := make([]inference.Parameter, len(effects))
	for m, market := range p.markets {
		effect := inference.New(p.panel.Markets[m].Name, "", effects[m])
		effect.StandardError = math.Sqrt(max(variances[m], 0))
		switch {
		case market.pull == pullDown:
			effect = effect.As(inference.NotIdentified, "every action in the market is the lowest")
			effect.Value = least
		case market.pull == pullUp:
			effect = effect.As(inference.NotIdentified, "every action in the market is the highest")
			effect.Value = most
		case !market.informs:
			effect = effect.As(inference.NotIdentified, "the market has no observations")
		case undetermined[m]:
			effect = effect.As(inference.NotIdentified, flatReason)
		}
		list[m] = effect
	}
	return list
}

// firmModel returns a firm's policy. A firm with no observations never moves.
func (p *problem) firmModel(k int, theta []float64) model.Firm {
	name := p.panel.Firms[k]
	f := p.firms[k]
	g := f.group
	if g == nil || len(g.used) == 0 {
		return model.Firm{Name: name, Actions: []int{0}}
	}
	values := p.natural(theta)
	fitted := model.Firm{
		Name:        name,
		Actions:     p.actionsOf(g),
		Cutoffs:     g.cutoffsIn(values),
		ExitBarrier: values[g.barrier()],
	}
	for position, t := range p.allTerms() {
		value := g.terms[position].Value
		if j := slices.Index(g.free, position); j >= 0 {
			value = values[g.firstTerm+j]
		}
		if t == term.Of(term.HasStores) && g.entryPull != noPull {
			// The cutoffs move out of reach of a firm with no stores, and has_stores undoes the move for other firms.
			shift := -float64(g.entryPull) * impassable
			floats.AddConst(shift, fitted.Cutoffs)
			value += shift
		}
		if value != 0 {
			fitted.Index = append(fitted.Index, term.Coefficient{Term: t, Value: value})
		}
	}
	if p.Efficiency != nil && f.slots != nil {
		fitted.Efficiency = f.efficiency(theta)
	}
	return fitted
}
