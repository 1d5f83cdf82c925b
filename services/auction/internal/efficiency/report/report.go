// Package report holds the finding and the chart of SolveEfficientOutcome.
package report

import (
	"fmt"

	"github.com/mergerlab/mergerlab/internal/story"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/auction/v1"
	"github.com/mergerlab/mergerlab/services/auction/internal/wording"
)

func init() { story.Register(tell) }

func tell(_ *pb.SolveEfficientOutcomeRequest, r *pb.SolveEfficientOutcomeResponse) story.Story {
	return story.Story{
		Title:   "The auction's efficiency",
		Finding: finding(r),
		Assumptions: []string{
			wording.RepackingAssumed,
			wording.ClockAssumed,
			"In the auction, every station bids its value.",
		},
		Charts: []story.Figure{valueSold(r)},
	}
}

// bestName calls an outcome efficient only if that was proved.
func bestName(r *pb.SolveEfficientOutcomeResponse) string {
	if r.GetProved() {
		return "the efficient outcome"
	}
	return "the best outcome found"
}

func finding(r *pb.SolveEfficientOutcomeResponse) string {
	found := fmt.Sprintf("%s sells stations worth %s", bestName(r), story.Number(r.GetValueSold()))
	if r.ValueLossRatio != nil {
		found += fmt.Sprintf(", and the truthful auction gives up %s more", story.Percent(r.GetValueLossRatio()-1))
	}
	if !r.GetProved() {
		found += "; no outcome can sell less than " + story.Number(r.GetValueSoldBound())
	}
	return found
}

func valueSold(r *pb.SolveEfficientOutcomeResponse) story.Figure {
	chart := story.Bars("The value that goes off the air", "Outcome", "Value of the stations sold (currency)")
	if !r.GetProved() {
		chart.Mark("", "the least possible", &r.ValueSoldBound)
	}
	chart.Mark("", bestName(r), &r.ValueSold)
	chart.Mark("", "the truthful auction", r.AuctionValueSold)
	return chart
}
