// Package report gives the findings and the charts of EstimateCovariateProcess, EstimatePolicy and EstimateModel.
package report

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/mergerlab/mergerlab/internal/story"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/retail/v1"
	"github.com/mergerlab/mergerlab/services/retail/internal/wording"
)

func init() {
	story.Register(tellCovariates)
	story.Register(tellPolicy)
	story.Register(tellModel)
}

// mostFirms is the number of firms whose efficiency gets a chart.
const mostFirms = 4

// headlines lists the parameters of a policy that its finding names, each with the words that lead up to its value.
var headlines = []struct{ parameter, lead string }{
	{parameter: "rival_stores", lead: "the effect of a rival's store on a chain's index of expansion is "},
	{parameter: "retention", lead: "the part of its efficiency that lasts a period is "},
}

func tellCovariates(_ *pb.EstimateCovariateProcessRequest, r *pb.EstimateCovariateProcessResponse) story.Story {
	chart := story.Dots("Coefficients"+story.WithIntervals, "Regressor", "Estimate")
	for _, c := range r.GetCoefficients() {
		chart.Mark("equation of "+c.GetCovariate(), c.GetName(), &c.Estimate, c.Lower, c.Upper)
	}
	verdict := "is stable"
	if r.GetSpectralRadius() >= 1 {
		verdict = "is not stable"
	}
	return story.Story{
		Title: "How markets change",
		Finding: fmt.Sprintf("from %s, the covariates' process %s: its largest root is %s",
			story.Count(r.GetObservations(), "observation"), verdict, story.Number(r.GetSpectralRadius())),
		Assumptions: []string{"Each covariate is linear in the last period's covariates, plus an error."},
		Charts:      []story.Figure{chart},
	}
}

func tellPolicy(_ *pb.EstimatePolicyRequest, r *pb.EstimatePolicyResponse) story.Story {
	return tellFirstStage("Chains' expansion policies", r.GetCoefficients(), r.GetEfficiency())
}

func tellModel(_ *pb.EstimateModelRequest, r *pb.EstimateModelResponse) story.Story {
	s := tellFirstStage("A model of retail expansion", r.GetCoefficients(), r.GetEfficiency())
	s.Assumptions = append(s.Assumptions,
		"Revenue is linear in its terms. Any costs are those under which the fitted policies come nearest to being best responses.")
	return s
}

func tellFirstStage(title string, coefficients []*pb.Parameter, efficiency []*pb.EfficiencyPoint) story.Story {
	estimated := story.Where(coefficients, func(p *pb.Parameter) bool { return p.GetStatus() == "estimated" && p.Estimate != nil })
	return story.Story{
		Title:   title,
		Finding: policyFinding(estimated),
		Assumptions: []string{
			wording.PolicyAssumed,
			"Efficiency follows a first-order autoregression, which may depend on size.",
		},
		Charts: append([]story.Figure{coefficientChart(estimated)}, efficiencyCharts(efficiency)...),
	}
}

// policyFinding gives the range of each headline parameter over the firms and regimes.
func policyFinding(estimated []*pb.Parameter) string {
	var clauses []string
	for _, headline := range headlines {
		var values []float64
		for _, p := range estimated {
			if p.GetName() == headline.parameter {
				values = append(values, p.GetEstimate())
			}
		}
		if len(values) > 0 {
			clauses = append(clauses, headline.lead+story.Between(values, story.Number))
		}
	}
	return cmp.Or(story.Clauses(clauses), "the policies' estimates are in the tables")
}

// coefficientChart shows every estimate but the cutoffs.
func coefficientChart(estimated []*pb.Parameter) story.Figure {
	chart := story.Dots("Policies' coefficients"+story.WithIntervals, "Parameter", "Estimate")
	for _, p := range estimated {
		if !strings.HasPrefix(p.GetName(), "cutoff_") {
			chart.Mark(p.GetRegime(), story.Joined(p.GetName(), p.GetFirm()), p.Estimate, p.Lower, p.Upper)
		}
	}
	return chart
}

// efficiencyCharts shows the smoothed efficiency of the first few firms in the first market.
func efficiencyCharts(points []*pb.EfficiencyPoint) []story.Figure {
	if len(points) == 0 {
		return nil
	}
	market := points[0].GetMarket()
	inMarket := story.Where(points, func(p *pb.EfficiencyPoint) bool { return p.GetMarket() == market })
	firms, byFirm := story.Group(inMarket, (*pb.EfficiencyPoint).GetFirm)
	shown := firms[:min(len(firms), mostFirms)]

	var charts []story.Figure
	for _, firm := range shown {
		title := fmt.Sprintf("The efficiency of %s in the first market, %s, with its band", firm, market)
		chart := story.Lines(title, "Period", wording.EfficiencyAxis)
		axis := wording.NewTimeAxis(byFirm[firm])
		for _, p := range byFirm[firm] {
			axis.Plot(chart, p.GetRegime(), p, &p.Smoothed, &p.SmoothedLower, &p.SmoothedUpper)
		}
		charts = append(charts, chart)
	}
	return charts
}
