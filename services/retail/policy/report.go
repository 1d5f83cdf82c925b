package policy

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mergerlab/mergerlab/services/retail/inference"
	"github.com/mergerlab/mergerlab/services/retail/model"
	"github.com/mergerlab/mergerlab/services/retail/term"
)

// flat is the information below which a direction is not identified: its standard error would be more
// than 10 standard deviations of the private shock.
const flat = 0.01

const flatReason = "the likelihood is flat in it"

// variances returns those of the natural parameters and then the market effects, and which of them owe
// most of theirs to flat directions.
func (c *curvature) variances() (variances []float64, undetermined []bool) {
	n := len(c.coordinates)
	variances, loose := make([]float64, n+len(c.markets)), make([]float64, n+len(c.markets))
	total := floats.Sum(c.give)
	for m, give := range c.give {
		if variances[n+m] = give; c.centred {
			variances[n+m] -= give * give / total
		}
		if give > 1/flat {
			loose[n+m] = variances[n+m]
		}
	}
	for j, direction := range c.directions {
		for k, change := range slices.Concat(c.natural(direction), c.follow(direction)) {
			variance := change * change / max(c.values[j], leastCurvature)
			if variances[k] += variance; c.values[j] < flat {
				loose[k] += variance
			}
		}
	}
	for k, variance := range variances {
		undetermined = append(undetermined, loose[k] > variance/2)
	}
	return variances, undetermined
}

func (p *problem) finish(ctx context.Context, s *summit) (*Result, error) {
	r := &Result{problem: p, Observations: p.observations, LogLikelihoodError: math.NaN(), GridLogLikelihood: math.NaN()}
	if p.Efficiency != nil && p.Efficiency.Particles > 0 {
		var err error
		if r.LogLikelihoodError, err = p.refine(ctx, s); err != nil {
			return nil, err
		}
		if r.GridLogLikelihood, err = p.logLikelihood(ctx, s.point); err != nil {
			return nil, err
		}
		if gap := math.Abs(s.evaluation.logLikelihood - r.GridLogLikelihood); gap > 5*r.LogLikelihoodError+1e-4 {
			p.caveats.Add(inference.FiltersDisagree, "%.3g", gap)
		}
	}
	r.LogLikelihood, r.Residual, r.Converged, r.Iterations = s.evaluation.logLikelihood, s.distance, s.converged, s.iterations
	r.at, r.Caveats = s.point, p.caveats

	variances, undetermined := s.variances()
	for k := range p.coordinates {
		c := &p.coordinates[k]
		if !c.free() {
			continue
		}
		switch c.StandardError = math.Sqrt(variances[k]); {
		case undetermined[k]:
			c.Parameter = c.As(inference.NotIdentified, flatReason)
		case c.highest == maxRetention && c.StandardError > 1:
			c.Parameter = c.As(inference.NotIdentified, "the likelihood hardly changes over its whole range")
		case !slices.Contains(s.moving, k):
			c.Parameter = c.As(inference.AtBound, "the likelihood still rises at the end of its range")
		case !s.converged && math.IsNaN(r.LogLikelihoodError):
			c.StandardError = math.NaN()
		}
	}
	p.doubtRetention(s.theta)
	r.Parameters = p.parameters(s.theta)
	if p.marketEffects() == FixedEffects {
		r.MarketEffects = p.fixedEffects(r.at.effects, variances[len(s.theta):], undetermined[len(s.theta):])
	}
	if p.marketEffects() == RandomEffects {
		var err error
		if r.MarketEffects, err = p.randomEffects(ctx, r.at); err != nil {
			return nil, err
		}
		for m, effect := range r.MarketEffects {
			r.at.effects[m] = effect.Value
		}
	}
	for k, f := range p.firms {
		if f.listed {
			r.Firms = append(r.Firms, p.firmModel(k, s.theta))
		}
	}
	return r, nil
}

// doubtRetention withdraws a retention at its bound when Z has neither shocks nor a spillover to retain.
func (p *problem) doubtRetention(theta []float64) {
	for _, f := range p.firms {
		if f.slots == nil {
			continue
		}
		if c := &p.coordinates[f.slots[f.process()+retention]]; c.Status == inference.AtBound && f.efficiency(theta).ShockSD <= minShockSD && !p.Efficiency.SizeSpillover {
			c.Parameter = c.As(inference.NotIdentified, "efficiency has next to no shocks to retain")
		}
	}
}

// parameters lists each group's terms and cutoffs, then the processes.
func (p *problem) parameters(theta []float64) []inference.Parameter {
	values := p.natural(theta)
	at := func(k int) inference.Parameter {
		parameter := p.coordinates[k].Parameter
		parameter.Value = values[k]
		return parameter
	}
	var list []inference.Parameter
	for _, g := range p.groups {
		terms := slices.Clone(g.terms)
		for j, k := range g.free {
			terms[k] = at(g.firstTerm + j)
		}
		list = append(list, terms...)
		for k := range len(p.Actions) - 1 {
			if j := slices.Index(g.used[:g.cutoffs()], k); j >= 0 {
				list = append(list, at(g.firstCutoff+j))
			} else {
				list = append(list, inference.New(cutoffName(k), g.firm, math.NaN()).As(inference.NotIdentified, "an action beside it never occurs"))
			}
		}
		if barrier := at(g.barrier()); barrier.Name != "" {
			list = append(list, barrier)
		}
	}
	for _, name := range processNames {
		for k := p.firstProcess; k < len(theta); k++ {
			if p.coordinates[k].Name == name {
				list = append(list, at(k))
			}
		}
	}
	for k := p.firstTrait; p.marketEffects() == RandomEffects && k < len(theta); k++ {
		list = append(list, at(k))
	}
	return list
}

// fixedEffects also gives each market that was left out the most extreme effect of the others.
func (p *problem) fixedEffects(effects, variances []float64, undetermined []bool) []inference.Parameter {
	least, most := math.Inf(1), math.Inf(-1)
	for m, market := range p.markets {
		if market.informs {
			least, most = min(least, effects[m]), max(most, effects[m])
		}
	}
	list := make([]inference.Parameter, len(effects))
	for m, market := range p.markets {
		parameter := inference.New(p.panel.Markets[m].Name, "", effects[m])
		switch parameter.StandardError = math.Sqrt(max(variances[m], 0)); {
		case market.pull < 0:
			parameter, effects[m] = parameter.As(inference.NotIdentified, "every action in the market is the lowest"), least
		case market.pull > 0:
			parameter, effects[m] = parameter.As(inference.NotIdentified, "every action in the market is the highest"), most
		case !market.informs:
			parameter = parameter.As(inference.NotIdentified, "the market has no observations")
		case undetermined[m]:
			parameter = parameter.As(inference.NotIdentified, flatReason)
		}
		parameter.Value = effects[m]
		list[m] = parameter
	}
	return list
}

// firmModel returns a firm's policy. One with no observations never moves.
func (p *problem) firmModel(k int, theta []float64) model.Firm {
	f, fitted := p.firms[k], model.Firm{Name: p.panel.Firms[k]}
	g := f.group
	if g == nil || len(g.used) == 0 {
		fitted.Actions = []int{0}
		return fitted
	}
	fitted.Actions = p.actionsOf(g)
	values := p.natural(theta)
	fitted.Cutoffs, fitted.ExitBarrier = values[g.firstCutoff:][:g.cutoffs()], values[g.barrier()]
	for j, t := range p.allTerms() {
		value := g.terms[j].Value
		if at := slices.Index(g.free, j); at >= 0 {
			value = values[g.firstTerm+at]
		}
		if t == term.Of(term.HasStores) && g.entryPull != 0 {
			value -= float64(g.entryPull) * impassable
			floats.AddConst(-float64(g.entryPull)*impassable, fitted.Cutoffs)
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
