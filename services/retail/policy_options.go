package retail

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/mergerlab/mergerlab/internal/limit"
	"github.com/mergerlab/mergerlab/internal/optional"
	"github.com/mergerlab/mergerlab/internal/text"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/retail/v1"
	"github.com/mergerlab/mergerlab/services/retail/inference"
	"github.com/mergerlab/mergerlab/services/retail/model"
	"github.com/mergerlab/mergerlab/services/retail/panel"
	"github.com/mergerlab/mergerlab/services/retail/policy"
	"github.com/mergerlab/mergerlab/services/retail/term"
)

const (
	// maxDefaultActions is the most distinct changes that serve as the actions when none are given.
	maxDefaultActions = 9
)

type policyRequest interface {
	GetActions() []int32
	GetByFirm() bool
	GetSieveDegree() int32
	GetTerms() []string
	GetEfficiency() *pb.EfficiencyOptions
	GetFixed() []*pb.FixedParameter
	GetBootstrap() *pb.Bootstrap
	GetSeed() uint64
}

// readPolicy takes the panel's regimes, of which the last has every firm's name.
func (c *call) readPolicy(r policyRequest, parts []*panel.Panel, merger *model.Merger) (policy.Spec, error) {
	data := parts[len(parts)-1]
	spec := policy.Spec{ByFirm: r.GetByFirm(), Fixed: readFixed(r.GetFixed()), Actions: c.readActions(r.GetActions(), parts)}
	variables := []term.Variable{term.OwnStores}
	if len(data.Firms) > 1 {
		variables = append(variables, term.RivalStores)
	}
	binary := map[term.Variable]bool{}
	for k, v := range parts[0].Variations() {
		variables, binary[term.Covariate(k)] = append(variables, term.Covariate(k)), v.Binary
	}
	for _, v := range variables {
		spec.Terms = append(spec.Terms, term.Of(v))
	}
	spec.Terms = c.appendTerms(spec.Terms, "terms", r.GetTerms(), term.Policy, data.Covariates)
	spec.Sieve = slices.DeleteFunc(term.Products(variables, int(r.GetSieveDegree()), func(v term.Variable) bool { return binary[v] }),
		func(t term.Term) bool { return slices.Contains(spec.Terms, t) })
	if options := r.GetEfficiency(); options != nil {
		spec.Efficiency = c.readEfficiency(options, data)
		c.chooseReference(spec, parts, merger)
		spec.Efficiency.Seed = r.GetSeed()
		span := data.Span()
		cells := 10 * spec.Efficiency.Particles * (span.Last - parts[0].Span().First)
		if err := limit.Cells.Check("the particle filter", cells, "cells, at 10 for each particle and period", "use fewer particles or the grid"); err != nil {
			return spec, err
		}
	}
	return spec, c.Faults.Err()
}

func (c *call) readActions(given []int32, parts []*panel.Panel) (actions []int) {
	for _, action := range given {
		actions = append(actions, int(action))
	}
	if actions != nil {
		return actions
	}
	occurs := map[int]bool{}
	for _, part := range parts {
		for o := range part.Observations() {
			occurs[int(o.Change())] = true
		}
	}
	switch actions = slices.Sorted(maps.Keys(occurs)); {
	case len(actions) > maxDefaultActions:
		c.Faults.Add("actions", "there are %d different changes in stores, from %d to %d; give a grid of the common ones, such as [-1, 0, 1, 2, 5]",
			len(actions), actions[0], actions[len(actions)-1])
	case len(actions) < 2:
		return []int{0, 1} // The estimator says why there is nothing to explain.
	}
	return actions
}

// appendTerms parses the terms of a field, and appends those that are new.
func (c *call) appendTerms(terms []term.Term, field string, texts []string, scope term.Scope, covariates []string) []term.Term {
	for k, written := range texts {
		t, err := term.Parse(written, scope, covariates)
		if err != nil {
			c.Faults.Add(fmt.Sprintf("%s[%d]", field, k), "%s", err)
		} else if !slices.Contains(terms, t) {
			terms = append(terms, t)
		}
	}
	return terms
}

func readFixed(messages []*pb.FixedParameter) (fixed []inference.Fixed) {
	for _, f := range messages {
		fixed = append(fixed, inference.Fixed{Name: strings.TrimSpace(f.GetName()), Firm: text.ID(f.GetFirm()), Value: f.GetValue()})
	}
	return fixed
}

func (c *call) readEfficiency(o *pb.EfficiencyOptions, data *panel.Panel) *policy.Efficiency {
	e := &policy.Efficiency{
		FirmEffects: optional.Or(o.FirmEffects, true), SizeSpillover: optional.Or(o.SizeSpillover, true), MarketEffects: policy.RandomEffects,
		Common: o.GetCommonProcess(), EstimateStart: o.GetEstimateStart(), Starts: int(o.GetStartCount()), Reference: text.ID(o.GetReferenceFirm()),
	}
	switch kind := o.GetMarketEffects(); {
	case kind == pb.MarketEffects_MARKET_EFFECTS_NONE || len(data.Markets) == 1:
		e.MarketEffects = policy.NoEffects
	case kind == pb.MarketEffects_MARKET_EFFECTS_FIXED:
		e.MarketEffects = policy.FixedEffects
	}
	if o.GetFilter() == pb.Filter_FILTER_PARTICLE {
		e.Particles = int(optional.Or(o.ParticleCount, 1000))
	}
	c.Warnings.NoEffect(e.Particles == 0 && o.ParticleCount != nil, "efficiency.particle_count", "the filter is the grid")
	return e
}

// chooseReference needs a firm that is observed in every regime, and is the same firm in all.
func (c *call) chooseReference(spec policy.Spec, parts []*panel.Panel, merger *model.Merger) {
	e, candidates := spec.Efficiency, slices.Clone(parts[0].Firms)
	for _, part := range parts {
		observed := map[string]bool{}
		for o := range part.Observations() {
			observed[part.Firms[o.Firm]] = true
		}
		candidates = slices.DeleteFunc(candidates, func(name string) bool { return !observed[name] || merger != nil && slices.Contains(merger.Firms, name) })
	}
	switch {
	case e.Reference != "" && !slices.Contains(candidates, e.Reference):
		c.Faults.Add("efficiency.reference_firm", "%s must be a firm that takes no part in a merger and is observed on both sides of it; %s", text.Quote(e.Reference), text.Suggest(e.Reference, candidates))
	case e.Reference == "" && len(candidates) > 0:
		e.Reference = candidates[0]
	case e.Reference == "" && merger != nil && e.FirmEffects && !spec.ByFirm:
		c.Warnings.Note(noReference, "firm effects")
	}
}

func readBootstrap(r policyRequest) inference.Bootstrap {
	return inference.Bootstrap{Replications: int(r.GetBootstrap().GetReplicationCount()), Seed: r.GetSeed()}
}
