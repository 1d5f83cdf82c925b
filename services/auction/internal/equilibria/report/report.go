// Package report holds the finding and the charts of FindEquilibria.
package report

import (
	"fmt"

	"github.com/mergerlab/mergerlab/internal/story"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/auction/v1"
	"github.com/mergerlab/mergerlab/services/auction/internal/wording"
)

func init() { story.Register(tell) }

func tell(_ *pb.FindEquilibriaRequest, r *pb.FindEquilibriaResponse) story.Story {
	charts := []story.Figure{payouts(r), gains(r.GetOwners())}
	if len(r.GetDraws()) > 1 {
		charts = append(charts, wording.PayoutsByDraw(r.GetDraws()))
	}
	return story.Story{
		Title:   "Strategic bidding in a reverse auction",
		Finding: finding(r),
		Assumptions: []string{
			wording.RepackingAssumed,
			wording.ClockAssumed,
			"Owners know all values. One with several stations bids each one's value or withholds it, but never all.",
			"Equilibria with the same payouts count once in a mean.",
		},
		Charts: charts,
	}
}

func finding(r *pb.FindEquilibriaResponse) string {
	truthful := story.Number(r.GetTruthfulPayout())
	found := "no equilibrium in pure strategies was found, and truthful bidding pays " + truthful
	if r.MeanPayout != nil {
		found = fmt.Sprintf("when owners bid strategically the mean payout %s, from %s to %s",
			story.Moves(r.PayoutChange), truthful, story.Number(r.GetMeanPayout()))
	}
	if !r.GetComplete() {
		found += ", but the search may have missed equilibria"
	}
	return found
}

func payouts(r *pb.FindEquilibriaResponse) story.Figure {
	chart := story.Bars("Payouts, with the range over equilibria", "Bidding", wording.PayoutAxis)
	chart.Mark("", "truthful", r.TruthfulPayout)
	chart.Mark("", "strategic", r.MeanPayout, r.MinPayout, r.MaxPayout)
	return chart
}

func gains(owners []*pb.OwnerSummary) story.Figure {
	chart := story.Bars("What owners gain, with the range over equilibria", "Owner", "Gain over truthful bidding (currency)")
	for _, owner := range owners {
		chart.Mark("", owner.GetOwner(), owner.MeanGain, owner.MinGain, owner.MaxGain)
	}
	return chart
}
