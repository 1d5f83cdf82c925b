// Package report holds the finding and the chart of RunAuction.
package report

import (
	"fmt"

	"github.com/mergerlab/mergerlab/internal/story"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/auction/v1"
	"github.com/mergerlab/mergerlab/services/auction/internal/wording"
)

func init() { story.Register(tell) }

func tell(_ *pb.RunAuctionRequest, r *pb.RunAuctionResponse) story.Story {
	return story.Story{
		Title:   "A reverse auction",
		Finding: finding(r),
		Assumptions: []string{
			wording.RepackingAssumed,
			wording.ClockAssumed,
			"A station without a bid in the settings bids its value.",
		},
		Charts: []story.Figure{payoutsAndValues(r.GetStations())},
	}
}

func finding(r *pb.RunAuctionResponse) string {
	if r.GetFailedAtOutset() {
		return "the auction fails at the outset, since the stations that stay out do not fit"
	}
	bought := fmt.Sprintf("the auction buys %s for %s", story.Count(r.GetStationsSold(), "station"), story.Number(r.GetTotalPayout()))
	if r.ValueSold == nil {
		return bought
	}
	return bought + ", and their owners value them at " + story.Number(r.GetValueSold())
}

func payoutsAndValues(stations []*pb.StationOutcome) story.Figure {
	chart := story.Bars("What the stations that are sold get", "Station", "Currency")
	sold := story.Where(stations, func(s *pb.StationOutcome) bool { return s.Price != nil })
	for _, s := range sold {
		name := story.Joined(s.GetStation(), s.GetCallSign())
		chart.Mark("payout", name, &s.Payout)
		if s.Profit != nil {
			chart.Mark("value to its owner", name, new(s.GetPayout()-s.GetProfit()))
		}
	}
	return chart
}
