// Package report gives the finding and the charts of SimulateCounterfactuals.
package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/mergerlab/mergerlab/internal/story"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/retail/v1"
	"github.com/mergerlab/mergerlab/services/retail/internal/wording"
)

func init() { story.Register(tell) }

// subject is the group of firms that a report follows.
type subject struct {
	// group is what the rows call it, and possessive is what a sentence does.
	group, possessive string
}

// subjectOf returns the merging firms if there is a merger, and otherwise the industry.
func subjectOf(r *pb.SimulateCounterfactualsResponse) subject {
	parties := subject{group: "parties", possessive: "the merging firms'"}
	if slices.ContainsFunc(r.GetPaths(), parties.owns) {
		return parties
	}
	return subject{group: "industry", possessive: "the industry's"}
}

func (s subject) owns(p *pb.PathPoint) bool { return p.GetGroup() == s.group }

func tell(_ *pb.SimulateCounterfactualsRequest, r *pb.SimulateCounterfactualsResponse) story.Story {
	s := subjectOf(r)
	return story.Story{
		Title:   "Retail counterfactuals",
		Finding: finding(r, s),
		Assumptions: []string{
			wording.PolicyAssumed,
			"Chains keep their fitted policies in every scenario: no new equilibrium is solved for.",
			"Bands show the spread of simulated paths, and not the error in the parameters.",
		},
		Charts: charts(r, s),
	}
}

func finding(r *pb.SimulateCounterfactualsResponse, s subject) string {
	var expected []string
	for _, p := range r.GetOutcomes() {
		if s.owns(p) && p.Stores != nil {
			stores := story.Number(math.Round(p.GetStores()))
			expected = append(expected, fmt.Sprintf("%s under %s", stores, p.GetScenario()))
		}
	}
	when := wording.PeriodLabel(r.GetReportPeriod(), r.GetReportPeriodLabel())
	amounts := cmp.Or(story.List(expected), "an unknown amount")
	return fmt.Sprintf("in %s, %s stores are expected to number %s", when, s.possessive, amounts)
}

// charts shows each measure over time, with a line for each scenario.
func charts(r *pb.SimulateCounterfactualsResponse, s subject) []story.Figure {
	overTime := func(measure, unit string) story.Figure {
		return story.Lines("The path of "+s.possessive+" "+measure+", with its band", "Period", unit)
	}
	efficiency := overTime("efficiency", wording.EfficiencyAxis)
	stores := overTime("stores", "Stores (count)")
	revenue := overTime("revenue", "Revenue in a period (currency)")
	profit := overTime("profit", "Profit in a period (currency)")

	paths := story.Where(r.GetPaths(), s.owns)
	axis := wording.NewTimeAxis(paths)
	for _, p := range paths {
		scenario := p.GetScenario()
		axis.Plot(efficiency, scenario, p, p.Efficiency, p.EfficiencyLower, p.EfficiencyUpper)
		axis.Plot(stores, scenario, p, p.Stores, p.StoresLower, p.StoresUpper)
		axis.Plot(revenue, scenario, p, p.Revenue, p.RevenueLower, p.RevenueUpper)
		axis.Plot(profit, scenario, p, p.Profit, p.ProfitLower, p.ProfitUpper)
	}
	return []story.Figure{efficiency, stores, revenue, profit}
}
