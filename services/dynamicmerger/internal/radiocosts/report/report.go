// Package report holds the finding and charts of EstimateRadioGame.
package report

import (
	"fmt"
	"strings"

	"github.com/mergerlab/mergerlab/internal/story"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/dynamicmerger/v1"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/internal/wording"
)

func init() { story.Register(tell) }

func tell(_ *pb.EstimateRadioGameRequest, r *pb.EstimateRadioGameResponse) story.Story {
	finding := fmt.Sprintf("from %s in %s, the cost of an acquisition is %s and that of a change of format %s",
		story.Count(r.GetMoveCount(), "move"),
		story.Count(r.GetMarketCount(), "market"),
		wording.Estimates(r.GetParameters(), "acquisition_cost"),
		wording.Estimates(r.GetParameters(), "repositioning_cost"),
	)
	if counterfactual := wording.RegimesFinding(r.GetTotals(), r.GetSolves()); counterfactual != "" {
		finding += "; " + counterfactual
	}

	// Sums of money and ratios need axes of their own.
	var inMoney, ratios []*pb.RadioParameter
	for _, p := range r.GetParameters() {
		if strings.HasSuffix(p.GetName(), "_cost") || strings.HasSuffix(p.GetName(), "_shock_scale") {
			inMoney = append(inMoney, p)
		} else {
			ratios = append(ratios, p)
		}
	}
	return story.Story{
		Title:   "Costs in the radio game",
		Finding: finding,
		Assumptions: wording.Assumptions(
			"All markets play one equilibrium. The arrival rates of chances are assumed, and costs have meaning only beside them.",
			"The stage game is taken as known.",
		),
		Charts: []story.Figure{
			wording.ParameterChart("Costs of moves", "Estimate (currency)", inMoney),
			wording.ParameterChart("Fixed costs and synergies", "Estimate (a synergy of 1 is none)", ratios),
			fitChart(r.GetMoves()),
			counterfactualChart(r.GetTotals()),
		},
	}
}

func fitChart(moves []*pb.RadioMoveFit) story.Figure {
	figure := story.Bars("Moves in the data and as predicted", "Move", "Moves (count)")
	for _, move := range moves {
		// An acquisition has no from_format, so its label is the target's format alone.
		formats := strings.TrimPrefix(move.GetFromFormat()+" to "+move.GetToFormat(), " to ")
		label := strings.TrimSuffix(move.GetKind(), "_repositioning") + ": " + formats
		figure.Mark("observed", label, &move.Observed)
		figure.Mark("predicted", label, &move.SecondStage)
	}
	return figure
}

func counterfactualChart(totals []*pb.RadioRegimeTotal) story.Figure {
	figure := story.Lines("Total surplus beside the first regime", "Months from the start", "Change").InPercent()
	for _, total := range totals {
		figure.Plot(total.GetRegime(), total.GetHorizon(), total.TotalSurplusChange)
	}
	return figure
}
