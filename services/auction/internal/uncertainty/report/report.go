// Package report holds the finding and the charts of SolveBidsUnderUncertainty.
package report

import (
	"github.com/mergerlab/mergerlab/internal/story"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/auction/v1"
)

const profitAxis = "Expected profit (currency)"

func init() { story.Register(tell) }

func tell(_ *pb.SolveBidsUnderUncertaintyRequest, r *pb.SolveBidsUnderUncertaintyResponse) story.Story {
	return story.Story{
		Title:   "Bidding under uncertainty",
		Finding: finding(r.GetBestBids()),
		Assumptions: []string{
			"One firm has two of three stations, of which only one can stay on the air.",
			"The rival bids its value, which the firm knows only by its distribution.",
		},
		Charts: []story.Figure{profitByDoubt(r.GetBestBids()), profitByBid(r.GetProfits())},
	}
}

// finding names the best bid at the first and the last standard deviation.
func finding(best []*pb.BestBid) string {
	if len(best) > 2 {
		best = []*pb.BestBid{best[0], best[len(best)-1]}
	}
	var bids []string
	for _, b := range best {
		bids = append(bids, story.Number(b.GetBid())+" at a standard deviation of "+story.Number(b.GetStandardDeviation()))
	}
	return "the best bid for the dearer station is " + story.List(bids)
}

func profitByDoubt(best []*pb.BestBid) story.Figure {
	chart := story.Lines("Profit as doubt grows", "Standard deviation of the rival's value (currency)", profitAxis)
	for _, b := range best {
		chart.Plot("best bid", b.GetStandardDeviation(), &b.ExpectedProfit)
		chart.Plot("truthful", b.GetStandardDeviation(), &b.TruthfulProfit)
		chart.Plot("withholding", b.GetStandardDeviation(), &b.WithholdingProfit)
	}
	return chart
}

func profitByBid(profits []*pb.ExpectedProfit) story.Figure {
	chart := story.Lines("Profit at each bid, by standard deviation", "Bid for the dearer station", profitAxis)
	for _, p := range profits {
		chart.Plot(story.Number(p.GetStandardDeviation()), p.GetBid(), &p.ExpectedProfit)
	}
	return chart
}
