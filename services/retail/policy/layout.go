package policy

import (
	"math"
	"slices"

	"github.com/mergerlab/mergerlab/services/retail/inference"
	"github.com/mergerlab/mergerlab/services/retail/model"
)

// The parameter vector θ holds, in this order:
//
//   - for each group, its free terms, its cutoffs and its exit barrier (design.go and cutoffs.go);
//   - a coordinate that is always 0, and then the parts of the firms' processes for Z (process.go);
//   - with random effects, the traits' coefficients and the effects' standard deviation (traits.go).

const (
	// maxParameters is the most parameters, market effects apart.
	maxParameters = 600
	// maxDesign is the most observations times terms.
	maxDesign = 20_000_000
)

// coordinate is one entry of θ.
type coordinate struct {
	// Parameter has the status Estimated if the coordinate is free. A parameter with no name is not reported.
	inference.Parameter
	// unit is a change in the coordinate that moves the index by about 1.
	unit float64
	// lowest and highest bound the search.
	lowest, highest float64
}

func (c coordinate) free() bool { return c.Status == inference.Estimated }

// isRetention and isEffectSD know a coordinate by its bounds, because a covariate may have any name.
func (c coordinate) isRetention() bool { return c.highest == maxRetention }
func (c coordinate) isEffectSD() bool  { return c.lowest == minEffectSD }

// firm says where one firm's parameters are.
type firm struct {
	// listed says that the firm has rows in the panel.
	listed bool
	// group is nil if the firm has no observations.
	group *group
	// slots holds the position in θ of each of the firm's own parameters: its terms, cutoffs, exit barrier and process.
	// It is nil if the firm is not in the likelihood.
	slots []int
}

// cutoffSlot, barrierSlot and processSlot return positions in slots.
func (f firm) cutoffSlot(cutoff int) int { return len(f.group.free) + cutoff }
func (f firm) barrierSlot() int          { return f.cutoffSlot(f.group.cutoffs()) }
func (f firm) processSlot(part int) int  { return f.barrierSlot() + 1 + part }

// processIn returns the process's part of a vector that is laid out as slots is.
func (f firm) processIn(own []float64) []float64 { return own[f.processSlot(0):][:processSize] }

// efficiency returns the firm's process for Z at θ.
func (f firm) efficiency(theta []float64) *model.Efficiency {
	at := f.slots[f.processSlot(0):]
	return &model.Efficiency{
		FirmEffect:    theta[at[firmEffect]],
		Retention:     theta[at[retention]],
		SizeSpillover: theta[at[sizeSpillover]],
		ShockSD:       theta[at[shockSD]],
		StartShift:    theta[at[startShift]],
		StartSlope:    theta[at[startSlope]],
	}
}

// add appends a coordinate, which is held if the spec fixes it, and returns its position.
func (p *problem) add(parameter inference.Parameter) int {
	if value, fixed := p.fixedValue(parameter.Name, parameter.Firm); fixed && parameter.Name != "" {
		parameter.Value = value
		parameter = parameter.As(inference.Held, "")
	}
	p.coordinates = append(p.coordinates, coordinate{
		Parameter: parameter,
		unit:      1,
		lowest:    math.Inf(-1),
		highest:   math.Inf(1),
	})
	p.initial = append(p.initial, parameter.Value)
	return len(p.initial) - 1
}

// addZero appends a coordinate that is held at 0 and not reported. It stands for a part that the model does not have.
func (p *problem) addZero() int { return p.add(inference.Parameter{Status: inference.Held}) }

// layOut numbers the parameters and gives them starting values.
func (p *problem) layOut() error {
	terms := len(p.Terms) + len(p.Sieve)
	if len(p.groups)*(terms+len(p.Actions)) > maxParameters || p.observations*terms > maxDesign {
		return inference.Flawed("sieve_degree",
			"%d terms in %d policies with %d observations are past the limits of %d parameters and %d values; "+
				"use fewer terms, or pool the firms",
			terms, len(p.groups), p.observations, maxParameters, maxDesign)
	}
	p.centred = !slices.ContainsFunc(p.groups, p.pinsCutoff)
	for _, g := range p.groups {
		if err := p.addGroup(g); err != nil {
			return err
		}
	}
	p.addProcesses()
	if p.marketEffects() == RandomEffects {
		p.addRandomEffects()
	}

	// A fixed value must respect the search's bounds, but a standard deviation may be fixed at 0.
	for _, c := range p.coordinates {
		if c.Value < c.lowest && c.Value != 0 || c.Value > c.highest {
			return inference.Flawed("fixed", "%s must lie from %g to %g", c.Label(), c.lowest, c.highest)
		}
	}
	if len(p.initial) > maxParameters {
		return inference.Flawed("efficiency", "it makes %d parameters, and the limit is %d; give the firms a common process and no effects",
			len(p.initial), maxParameters)
	}
	return nil
}

// addGroup adds a group's free terms, cutoffs and exit barrier.
func (p *problem) addGroup(g *group) error {
	if err := p.buildDesign(g, p.pinsCutoff(g)); err != nil {
		return err
	}
	g.firstTerm = len(p.initial)
	for _, k := range g.free {
		p.add(g.terms[k])
	}
	if err := p.addCutoffs(g); err != nil {
		return err
	}
	p.addBarrier(g)
	return nil
}
