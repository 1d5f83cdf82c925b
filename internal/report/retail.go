package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"google.golang.org/protobuf/proto"

	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/retail/v1"
)

const (
	policyAssumed  = "A chain's change in stores is an ordered probit in its own and its rivals' stores, the market's covariates and any unobserved efficiency."
	efficiencyAxis = "Efficiency (units of the probit's index)"
	// mostFirms is the number whose efficiency gets a chart.
	mostFirms = 4
)

func tellRetail(_, response proto.Message) *story {
	switch r := response.(type) {
	case *pb.DescribeExpansionResponse:
		return tellExpansion(r)
	case *pb.EstimateCovariateProcessResponse:
		return tellCovariates(r)
	case *pb.EstimatePolicyResponse:
		return tellPolicy("Chains' expansion policies", r.GetCoefficients(), r.GetEfficiency())
	case *pb.EstimateModelResponse:
		s := tellPolicy("A model of retail expansion", r.GetCoefficients(), r.GetEfficiency())
		s.assumptions = append(s.assumptions, "Revenue is linear in its terms. Any costs are those under which the fitted policies come nearest to being best responses.")
		return s
	case *pb.SimulateCounterfactualsResponse:
		return tellCounterfactuals(r)
	case *pb.SimulatePanelResponse:
		f := bars("Stores in the last period", "Firm", "Stores (count)")
		for _, t := range r.GetTotals() {
			f.mark("", t.GetFirm(), new(float64(t.GetStores())))
		}
		return &story{"A synthetic retail panel", fmt.Sprintf("this synthetic panel has %s, and ends with %s", count(r.GetRowCount(), "row"), count(len(r.GetTotals()), "firm")), []string{policyAssumed}, charts(f)}
	}
	return nil
}

func tellExpansion(r *pb.DescribeExpansionResponse) *story {
	s := &story{title: "How chains expand", assumptions: []string{"These regressions describe the panel, and are not causal."}}
	outcomes, byOutcome := group(r.GetRegressions(), (*pb.ExpansionRegression).GetOutcome)
	for _, outcome := range outcomes {
		f := dots("What predicts the change in "+outcome+intervalTitle, "Effect", "Slope")
		for _, e := range byOutcome[outcome] {
			f.mark("", joined(e.GetEffect(), e.GetFirm()), e.Slope, e.Lower, e.Upper)
		}
		s.charts = append(s.charts, f.Chart)
	}
	var slopes []string
	for _, e := range where(byOutcome["stores"], func(e *pb.ExpansionRegression) bool { return e.Slope != nil }) {
		slope := estimated(e.GetSlope(), e.StandardError) + map[string]string{"size": " on the last period's stores", "persistence": " on the last change"}[e.GetEffect()]
		if e.GetFirm() != "" {
			slope += " for " + e.GetFirm()
		}
		slopes = append(slopes, slope)
	}
	s.finding = "the change in a chain's stores has a slope of " + cmp.Or(list(slopes), "unknown size")
	return s
}

func tellCovariates(r *pb.EstimateCovariateProcessResponse) *story {
	f, verdict := dots("Coefficients"+intervalTitle, "Regressor", "Estimate"), "is stable"
	for _, c := range r.GetCoefficients() {
		f.mark("equation of "+c.GetCovariate(), c.GetName(), &c.Estimate, c.Lower, c.Upper)
	}
	if r.GetSpectralRadius() >= 1 {
		verdict = "is not stable"
	}
	return &story{
		"How markets change", fmt.Sprintf("from %s, the covariates' process %s: its largest root is %s", count(r.GetObservations(), "observation"), verdict, number(r.GetSpectralRadius())),
		[]string{"Each covariate is linear in the last period's covariates, plus an error."}, charts(f),
	}
}

func tellPolicy(title string, coefficients []*pb.Parameter, efficiency []*pb.EfficiencyPoint) *story {
	f := dots("Policies' coefficients"+intervalTitle, "Parameter", "Estimate")
	known := where(coefficients, func(p *pb.Parameter) bool { return p.GetStatus() == "estimated" && p.Estimate != nil })
	var parts []string
	for _, c := range [][2]string{{"rival_stores", "the effect of a rival's store on a chain's index of expansion is "}, {"retention", "the part of its efficiency that lasts a period is "}} {
		var values []float64
		for _, p := range where(known, func(p *pb.Parameter) bool { return p.GetName() == c[0] }) {
			values = append(values, p.GetEstimate())
		}
		if values != nil {
			parts = append(parts, c[1]+between(values, number))
		}
	}
	for _, p := range where(known, func(p *pb.Parameter) bool { return !strings.HasPrefix(p.GetName(), "cutoff_") }) {
		f.mark(p.GetRegime(), joined(p.GetName(), p.GetFirm()), p.Estimate, p.Lower, p.Upper)
	}
	s := &story{title, cmp.Or(clauses(parts), "the policies' estimates are in the tables"), []string{policyAssumed, "Efficiency follows a first-order autoregression, which may depend on size."}, charts(f)}
	firms, byFirm := group(where(efficiency, func(p *pb.EfficiencyPoint) bool { return p.GetMarket() == efficiency[0].GetMarket() }), (*pb.EfficiencyPoint).GetFirm)
	for _, firm := range firms[:min(len(firms), mostFirms)] {
		path := lines(fmt.Sprintf("The efficiency of %s in the first market, %s, with its band", firm, efficiency[0].GetMarket()), "Period", efficiencyAxis)
		axis := newTimeAxis(byFirm[firm])
		for _, p := range byFirm[firm] {
			axis.plot(path, p.GetRegime(), p, &p.Smoothed, &p.SmoothedLower, &p.SmoothedUpper)
		}
		s.charts = append(s.charts, path.Chart)
	}
	return s
}

func tellCounterfactuals(r *pb.SimulateCounterfactualsResponse) *story {
	whose := "industry"
	if slices.ContainsFunc(r.GetPaths(), func(p *pb.PathPoint) bool { return p.GetGroup() == "parties" }) {
		whose = "parties"
	}
	owner := map[string]string{"industry": "the industry's", "parties": "the merging firms'"}[whose]
	over := func(what, unit string) figure {
		return lines("The path of "+owner+" "+what+", with its band", "Period", unit)
	}
	efficiency, stores, revenue, profit := over("efficiency", efficiencyAxis), over("stores", "Stores (count)"), over("revenue", "Revenue in a period (currency)"), over("profit", "Profit in a period (currency)")
	paths := where(r.GetPaths(), func(p *pb.PathPoint) bool { return p.GetGroup() == whose })
	axis := newTimeAxis(paths)
	for _, p := range paths {
		scenario := p.GetScenario()
		axis.plot(efficiency, scenario, p, p.Efficiency, p.EfficiencyLower, p.EfficiencyUpper)
		axis.plot(stores, scenario, p, p.Stores, p.StoresLower, p.StoresUpper)
		axis.plot(revenue, scenario, p, p.Revenue, p.RevenueLower, p.RevenueUpper)
		axis.plot(profit, scenario, p, p.Profit, p.ProfitLower, p.ProfitUpper)
	}
	var expected []string
	for _, p := range where(r.GetOutcomes(), func(p *pb.PathPoint) bool { return p.GetGroup() == whose && p.Stores != nil }) {
		expected = append(expected, fmt.Sprintf("%s under %s", number(math.Round(p.GetStores())), p.GetScenario()))
	}
	when := periodLabel(r.GetReportPeriod(), r.GetReportPeriodLabel())
	return &story{"Retail counterfactuals", fmt.Sprintf("in %s, %s stores are expected to number %s", when, owner, cmp.Or(list(expected), "an unknown amount")), []string{
		policyAssumed, "Chains keep their fitted policies in every scenario: no new equilibrium is solved for.", "Bands show the spread of simulated paths, and not the error in the parameters.",
	}, charts(efficiency, stores, revenue, profit)}
}

func init() { tellers = append(tellers, tellRetail) }
