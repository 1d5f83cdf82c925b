package estimate

import (
	"fmt"
	"slices"
	"strings"

	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/intake"
	"github.com/mergerlab/mergerlab/internal/limit"
	"github.com/mergerlab/mergerlab/internal/optional"
	"github.com/mergerlab/mergerlab/internal/text"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/retail/v1"
	"github.com/mergerlab/mergerlab/services/retail/inference"
	"github.com/mergerlab/mergerlab/services/retail/internal/specification"
	"github.com/mergerlab/mergerlab/services/retail/model"
	"github.com/mergerlab/mergerlab/services/retail/panel"
	"github.com/mergerlab/mergerlab/services/retail/policy"
	"github.com/mergerlab/mergerlab/services/retail/term"
)

const (
	// maxDefaultActions is the most distinct changes in stores that serve as the actions when a request gives none.
	maxDefaultActions = 9
	// defaultParticles is the default of efficiency.particle_count.
	defaultParticles = 1000
	// cellsPerParticle is what one particle in one period counts for against the server's limit on cells.
	cellsPerParticle = 10
)

// policyRequest holds the fields that EstimatePolicy and EstimateModel share.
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

// allFirms returns the name of every firm, the merged firm's included. The last regime lists them all.
func allFirms(regimes []*panel.Panel) []string { return regimes[len(regimes)-1].Firms }

// readPolicy returns the spec of the first stage. The merger is nil if there is one regime.
func readPolicy(in *intake.Intake, r policyRequest, regimes []*panel.Panel, merger *model.Merger) (policy.Spec, error) {
	first, last := regimes[0], regimes[len(regimes)-1]
	firms := len(allFirms(regimes))
	spec := policy.Spec{
		ByFirm:  r.GetByFirm(),
		Fixed:   readFixed(r.GetFixed()),
		Actions: readActions(&in.Faults, r.GetActions(), regimes),
	}
	linear := specification.LinearIndex(firms, len(first.Covariates))
	spec.Terms = appendTerms(&in.Faults, linear, "terms", r.GetTerms(), term.Policy, first.Covariates)
	spec.Sieve = specification.Sieve(firms, first.Variations(), int(r.GetSieveDegree()), spec.Terms)
	if r.GetEfficiency() == nil {
		return spec, in.Faults.Err()
	}

	spec.Efficiency = readEfficiency(in, r, regimes, merger)
	periods := last.Span().Last - first.Span().First
	cells := cellsPerParticle * spec.Efficiency.Particles * periods
	err := limit.Cells.Check("the particle filter", cells, "cells, at 10 for each particle and period", "use fewer particles or the grid")
	if err != nil {
		return spec, err
	}
	return spec, in.Faults.Err()
}

// readActions returns the grid of actions. By default it has every change in stores that is observed.
func readActions(faults *fault.List, given []int32, regimes []*panel.Panel) []int {
	if len(given) > 0 {
		var actions []int
		for _, action := range given {
			actions = append(actions, int(action))
		}
		return actions
	}

	changes := specification.ObservedChanges(regimes)
	if len(changes) < 2 {
		// Any grid will do, since the estimator says why there is nothing to explain.
		return []int{0, 1}
	}
	if len(changes) > maxDefaultActions {
		faults.Add("actions",
			"there are %d different changes in stores, from %d to %d; give a grid of the common ones, such as [-1, 0, 1, 2, 5]",
			len(changes), changes[0], changes[len(changes)-1])
	}
	return changes
}

// appendTerms parses the terms that a field lists, and appends those that are new.
func appendTerms(faults *fault.List, terms []term.Term, field string, listed []string, scope term.Scope, covariates []string) []term.Term {
	for k, written := range listed {
		t, err := term.Parse(written, scope, covariates)
		switch {
		case err != nil:
			faults.Add(fmt.Sprintf("%s[%d]", field, k), "%s", err)
		case !slices.Contains(terms, t):
			terms = append(terms, t)
		}
	}
	return terms
}

func readFixed(messages []*pb.FixedParameter) []inference.Fixed {
	var fixed []inference.Fixed
	for _, message := range messages {
		fixed = append(fixed, inference.Fixed{
			Name:  strings.TrimSpace(message.GetName()),
			Firm:  text.ID(message.GetFirm()),
			Value: message.GetValue(),
		})
	}
	return fixed
}

// readEfficiency takes a request that asks for a latent efficiency.
func readEfficiency(in *intake.Intake, r policyRequest, regimes []*panel.Panel, merger *model.Merger) *policy.Efficiency {
	options := r.GetEfficiency()
	efficiency := &policy.Efficiency{
		FirmEffects:   optional.Or(options.FirmEffects, true),
		SizeSpillover: optional.Or(options.SizeSpillover, true),
		MarketEffects: readMarketEffects(options.GetMarketEffects(), len(regimes[0].Markets)),
		Common:        options.GetCommonProcess(),
		EstimateStart: options.GetEstimateStart(),
		Starts:        int(options.GetStartCount()),
		Seed:          r.GetSeed(),
	}
	if options.GetFilter() == pb.Filter_FILTER_PARTICLE {
		efficiency.Particles = int(optional.Or(options.ParticleCount, defaultParticles))
	}
	countIsUnused := efficiency.Particles == 0 && options.ParticleCount != nil
	in.Warnings.NoEffect(countIsUnused, "efficiency.particle_count", "the filter is the grid")

	candidates := specification.ReferenceFirms(regimes, merger)
	efficiency.Reference = readReference(&in.Faults, options.GetReferenceFirm(), candidates)
	needsCommonReference := merger != nil && efficiency.FirmEffects && !r.GetByFirm()
	if efficiency.Reference == "" && needsCommonReference {
		in.Warnings.Note(noReference, "firm effects")
	}
	return efficiency
}

// readMarketEffects returns random effects by default. A panel of one market can have no market effects.
func readMarketEffects(asked pb.MarketEffects, markets int) policy.MarketEffects {
	switch {
	case asked == pb.MarketEffects_MARKET_EFFECTS_NONE || markets == 1:
		return policy.NoEffects
	case asked == pb.MarketEffects_MARKET_EFFECTS_FIXED:
		return policy.FixedEffects
	}
	return policy.RandomEffects
}

// readReference returns the firm whose effect is 0. By default that is the first candidate, or "" if there is none.
func readReference(faults *fault.List, asked string, candidates []string) string {
	name := text.ID(asked)
	if name == "" && len(candidates) > 0 {
		return candidates[0]
	}
	if name != "" && !slices.Contains(candidates, name) {
		faults.Add("efficiency.reference_firm", "%s must be a firm that takes no part in a merger and is observed on both sides of it; %s",
			text.Quote(name), text.Suggest(name, candidates))
	}
	return name
}

func readBootstrap(r policyRequest) inference.Bootstrap {
	return inference.Bootstrap{
		Replications: int(r.GetBootstrap().GetReplicationCount()),
		Seed:         r.GetSeed(),
	}
}
