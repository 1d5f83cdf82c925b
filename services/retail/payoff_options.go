package retail

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/mergerlab/mergerlab/internal/optional"
	"github.com/mergerlab/mergerlab/internal/text"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/retail/v1"
	"github.com/mergerlab/mergerlab/services/retail/costs"
	"github.com/mergerlab/mergerlab/services/retail/inference"
	"github.com/mergerlab/mergerlab/services/retail/panel"
	"github.com/mergerlab/mergerlab/services/retail/revenue"
	"github.com/mergerlab/mergerlab/services/retail/stages"
	"github.com/mergerlab/mergerlab/services/retail/term"
)

func hasSales(data *panel.Panel) bool {
	for o := range data.Observations() {
		if o.Now.Stores > 0 && !math.IsNaN(o.Now.Sales) {
			return true
		}
	}
	return false
}

// readPayoffs sets the later stages that the request and the panel allow.
func (c *call) readPayoffs(spec *stages.Spec, r *pb.EstimateModelRequest, data *panel.Panel) {
	sales, last := hasSales(data), cmp.Or(r.GetLastStage(), pb.Stage_STAGE_COSTS)
	shifters := c.positions("costs.shifters", r.GetCosts().GetShifters(), data.Covariates)
	var others []int
	for k := range data.Covariates {
		if !slices.Contains(shifters, k) {
			others = append(others, k)
		}
	}
	switch {
	case last == pb.Stage_STAGE_POLICY:
		c.Warnings.NoEffect(r.GetRevenue() != nil, "revenue", "the last stage is the policy")
	case sales:
		spec.Revenue = c.readRevenue(r, data, others)
	case last == pb.Stage_STAGE_REVENUE || r.GetRevenue() != nil:
		c.Faults.Add("columns.sales", "revenue cannot be estimated, since no observation with stores has sales; name their column, or leave revenue out")
	case shifters == nil:
		shifters = others
	}
	if last == pb.Stage_STAGE_COSTS {
		spec.Costs = c.readCosts(r, data, shifters, !sales)
	}
	c.Warnings.NoEffect(spec.Costs == nil && r.GetCosts() != nil && shifters == nil, "costs", "the last stage comes before them")
}

// positions finds names among the covariates.
func (c *call) positions(field string, names, covariates []string) (found []int) {
	for k, name := range names {
		if at := slices.Index(covariates, strings.TrimSpace(name)); at < 0 {
			c.Faults.Add(fmt.Sprintf("%s[%d]", field, k), "%s is not among the request's covariates; the policy must see all that payoffs depend on", text.Quote(name))
		} else if !slices.Contains(found, at) {
			found = append(found, at)
		}
	}
	return found
}

// payoffTerms adds a field's terms to the standard ones, and leaves out those that could only be 0.
func (c *call) payoffTerms(standard []term.Term, field string, texts []string, scope term.Scope, data *panel.Panel, latent bool) []term.Term {
	standard = slices.DeleteFunc(standard, func(t term.Term) bool { return len(data.Firms) == 1 && t.Has(term.Rivals) })
	terms := c.appendTerms(standard, field, texts, scope, data.Covariates)
	if !latent && slices.ContainsFunc(terms, func(t term.Term) bool { return t.Has(term.Efficiency) }) {
		c.Faults.Add(field, "a term has efficiency, but the policy does not; add efficiency: {} to the request")
	}
	return terms
}

func (c *call) readRevenue(r *pb.EstimateModelRequest, data *panel.Panel, shifting []int) *revenue.Spec {
	o, latent := cmp.Or(r.GetRevenue(), &pb.RevenueOptions{}), r.GetEfficiency() != nil
	if len(o.GetCovariates()) > 0 {
		shifting = c.positions("revenue.covariates", o.GetCovariates(), data.Covariates)
	}
	if len(shifting) == len(data.Covariates) && o.GetControlFunction() <= pb.ControlFunction_CONTROL_FUNCTION_CUBIC {
		c.Warnings.Note(noExclusion, "the cubic control function")
	}
	return &revenue.Spec{
		Terms:  c.payoffTerms(revenue.Terms(shifting, latent), "revenue.terms", o.GetTerms(), term.Revenue, data, latent),
		ByFirm: optional.Or(o.ByFirm, r.GetByFirm()), Margin: optional.Or(o.Margin, 1),
		Control: map[pb.ControlFunction]revenue.Control{
			pb.ControlFunction_CONTROL_FUNCTION_PRIVATE_SHOCK: revenue.Shock, pb.ControlFunction_CONTROL_FUNCTION_NONE: revenue.None,
		}[o.GetControlFunction()],
	}
}

func (c *call) readCosts(r *pb.EstimateModelRequest, data *panel.Panel, shifters []int, net bool) *costs.Spec {
	o, latent := cmp.Or(r.GetCosts(), &pb.CostOptions{}), r.GetEfficiency() != nil
	spec := &costs.Spec{
		Terms: c.payoffTerms(costs.Terms(shifters, latent, net), "costs.terms", o.GetTerms(), term.Cost, data, latent),
		Fixed: readFixed(o.GetFixed()), ByFirm: optional.Or(o.ByFirm, r.GetByFirm()), Discount: optional.Or(o.DiscountFactor, 0.9),
		Inequalities: int(optional.Or(o.InequalityCount, 1000)), Paths: int(optional.Or(o.PathCount, 100)),
		Horizon: int(o.GetHorizon()), Perturbation: optional.Or(o.Perturbation, 0.1), Seed: r.GetSeed(),
	}
	var names []string
	for _, t := range spec.Terms {
		names = append(names, t.Name(data.Covariates))
	}
	for k, f := range spec.Fixed {
		field := fmt.Sprintf("costs.fixed[%d]", k)
		switch {
		case !slices.Contains(names, f.Name):
			c.Faults.Add(field, "there is no cost %s; %s", text.Quote(f.Name), text.Suggest(f.Name, names))
		case f.Firm != "" && (!spec.ByFirm || !slices.Contains(data.Firms, f.Firm)):
			c.Faults.Add(field, "a firm may be named only if costs are by firm, and must be in the panel")
		case slices.ContainsFunc(spec.Fixed[:k], func(g inference.Fixed) bool { return g.Name == f.Name && g.Firm == f.Firm }):
			c.Faults.Add(field, "%s is listed twice", text.Quote(f.Name))
		}
	}
	return spec
}
