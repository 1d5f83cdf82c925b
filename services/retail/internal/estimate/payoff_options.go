package estimate

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/mergerlab/mergerlab/internal/intake"
	"github.com/mergerlab/mergerlab/internal/optional"
	"github.com/mergerlab/mergerlab/internal/text"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/retail/v1"
	"github.com/mergerlab/mergerlab/services/retail/costs"
	"github.com/mergerlab/mergerlab/services/retail/inference"
	"github.com/mergerlab/mergerlab/services/retail/internal/specification"
	"github.com/mergerlab/mergerlab/services/retail/revenue"
	"github.com/mergerlab/mergerlab/services/retail/term"
)

// These are the defaults of the fields of RevenueOptions and CostOptions.
const (
	defaultMargin       = 1
	defaultDiscount     = 0.9
	defaultInequalities = 1000
	defaultPaths        = 100
	defaultPerturbation = 0.1
)

// payoffReader reads the options of the second and third stages, which are revenue and costs.
type payoffReader struct {
	in      *intake.Intake
	request *pb.EstimateModelRequest
	// These describe the panel. The merged firm is among the firms.
	firms, covariates []string
	hasSales          bool
}

// read returns the specs of the stages that the request and the panel allow. A stage that is left out is nil.
func (p payoffReader) read() (second *revenue.Spec, third *costs.Spec) {
	r := p.request
	lastStage := cmp.Or(r.GetLastStage(), pb.Stage_STAGE_COSTS)
	shifters := p.positions("costs.shifters", r.GetCosts().GetShifters())
	others := specification.OtherCovariates(len(p.covariates), shifters)

	switch {
	case lastStage == pb.Stage_STAGE_POLICY:
		p.in.Warnings.NoEffect(r.GetRevenue() != nil, "revenue", "the last stage is the policy")
	case p.hasSales:
		second = p.revenue(others)
	case lastStage == pb.Stage_STAGE_REVENUE || r.GetRevenue() != nil:
		p.in.Faults.Add("columns.sales",
			"revenue cannot be estimated, since no observation with stores has sales; name their column, or leave revenue out")
	case shifters == nil:
		// Without sales, costs are net of revenue, so by default every covariate moves them.
		shifters = others
	}

	if lastStage == pb.Stage_STAGE_COSTS {
		return second, p.costs(shifters)
	}
	// Shifters have an effect even without the third stage, since they are kept out of revenue.
	p.in.Warnings.NoEffect(r.GetCosts() != nil && shifters == nil, "costs", "the last stage comes before them")
	return second, nil
}

// positions finds the names that a field lists among the covariates.
func (p payoffReader) positions(field string, names []string) []int {
	var found []int
	for k, name := range names {
		position := slices.Index(p.covariates, strings.TrimSpace(name))
		switch {
		case position < 0:
			p.in.Faults.Add(fmt.Sprintf("%s[%d]", field, k),
				"%s is not among the request's covariates; the policy must see all that payoffs depend on", text.Quote(name))
		case !slices.Contains(found, position):
			found = append(found, position)
		}
	}
	return found
}

// isLatent reports whether the policy has a latent efficiency.
func (p payoffReader) isLatent() bool { return p.request.GetEfficiency() != nil }

// terms adds the terms that a field lists to a payoff's standard terms.
func (p payoffReader) terms(standard []term.Term, field string, listed []string, scope term.Scope) []term.Term {
	terms := specification.PossibleTerms(standard, len(p.firms))
	terms = appendTerms(&p.in.Faults, terms, field, listed, scope, p.covariates)
	if specification.NeedsEfficiency(terms) && !p.isLatent() {
		p.in.Faults.Add(field, "a term has efficiency, but the policy does not; add efficiency: {} to the request")
	}
	return terms
}

// revenue takes the positions of the covariates that move revenue unless the request lists others.
func (p payoffReader) revenue(covariates []int) *revenue.Spec {
	options := cmp.Or(p.request.GetRevenue(), &pb.RevenueOptions{})
	if len(options.GetCovariates()) > 0 {
		covariates = p.positions("revenue.covariates", options.GetCovariates())
	}
	// The cubic is also what a request gets if it names no control function.
	asksForCubic := options.GetControlFunction() <= pb.ControlFunction_CONTROL_FUNCTION_CUBIC
	if asksForCubic && len(covariates) == len(p.covariates) {
		p.in.Warnings.Note(noExclusion, "the cubic control function")
	}

	standard := revenue.Terms(covariates, p.isLatent())
	return &revenue.Spec{
		Terms:   p.terms(standard, "revenue.terms", options.GetTerms(), term.Revenue),
		Control: readControl(options.GetControlFunction()),
		ByFirm:  optional.Or(options.ByFirm, p.request.GetByFirm()),
		Margin:  optional.Or(options.Margin, defaultMargin),
	}
}

func readControl(asked pb.ControlFunction) revenue.Control {
	switch asked {
	case pb.ControlFunction_CONTROL_FUNCTION_PRIVATE_SHOCK:
		return revenue.Shock
	case pb.ControlFunction_CONTROL_FUNCTION_NONE:
		return revenue.None
	default:
		return revenue.Cubic
	}
}

// costs takes the positions of the covariates that move costs.
func (p payoffReader) costs(shifters []int) *costs.Spec {
	options := cmp.Or(p.request.GetCosts(), &pb.CostOptions{})
	netOfRevenue := !p.hasSales
	standard := costs.Terms(shifters, p.isLatent(), netOfRevenue)
	spec := &costs.Spec{
		Terms:        p.terms(standard, "costs.terms", options.GetTerms(), term.Cost),
		Fixed:        readFixed(options.GetFixed()),
		ByFirm:       optional.Or(options.ByFirm, p.request.GetByFirm()),
		Discount:     optional.Or(options.DiscountFactor, defaultDiscount),
		Inequalities: int(optional.Or(options.InequalityCount, defaultInequalities)),
		Paths:        int(optional.Or(options.PathCount, defaultPaths)),
		Horizon:      int(options.GetHorizon()),
		Perturbation: optional.Or(options.Perturbation, defaultPerturbation),
		Seed:         p.request.GetSeed(),
	}
	p.checkFixedCosts(spec)
	return spec
}

// checkFixedCosts requires each cost that is held at a value to be one of the spec's, and to be listed once.
func (p payoffReader) checkFixedCosts(spec *costs.Spec) {
	var names []string
	for _, t := range spec.Terms {
		names = append(names, t.Name(p.covariates))
	}
	for k, fixed := range spec.Fixed {
		field := fmt.Sprintf("costs.fixed[%d]", k)
		isSame := func(other inference.Fixed) bool { return other.Name == fixed.Name && other.Firm == fixed.Firm }
		switch {
		case !slices.Contains(names, fixed.Name):
			p.in.Faults.Add(field, "there is no cost %s; %s", text.Quote(fixed.Name), text.Suggest(fixed.Name, names))
		case fixed.Firm != "" && (!spec.ByFirm || !slices.Contains(p.firms, fixed.Firm)):
			p.in.Faults.Add(field, "a firm may be named only if costs are by firm, and must be in the panel")
		case slices.ContainsFunc(spec.Fixed[:k], isSame):
			p.in.Faults.Add(field, "%s is listed twice", text.Quote(fixed.Name))
		}
	}
}
