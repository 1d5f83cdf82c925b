// Package report holds the finding and the charts of EstimateStationValues.
package report

import (
	"fmt"

	"github.com/mergerlab/mergerlab/internal/quantile"
	"github.com/mergerlab/mergerlab/internal/render"
	"github.com/mergerlab/mergerlab/internal/story"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/auction/v1"
	"github.com/mergerlab/mergerlab/services/auction/internal/wording"
)

func init() { story.Register(tell) }

func tell(_ *pb.EstimateStationValuesRequest, r *pb.EstimateStationValuesResponse) story.Story {
	return story.Story{
		Title:   "Station values",
		Finding: finding(r),
		Assumptions: []string{
			"Cash flow is a share of advertising revenue, plus other revenue, less fixed cost, plus a normal error.",
			"The survey's groups are the stations in the table that match them.",
			"A station is worth the larger of a multiple of its cash flow and the value of its licence alone, as in past sales.",
		},
		Charts: []story.Figure{momentsFit(r.GetMoments()), wording.PayoutsByDraw(r.GetAuctions())},
	}
}

func finding(r *pb.EstimateStationValuesResponse) string {
	found := "the cash-flow model is fitted to " + story.Count(len(r.GetMoments()), "moment")
	// The first row of the fit covers all the moments.
	if fit := r.GetFit(); len(fit) > 0 && fit[0].RelativeAbsoluteDeviation != nil {
		found += ", which it misses by " + story.Percent(fit[0].GetRelativeAbsoluteDeviation()) + " of their mean"
	}

	var values []float64
	for _, s := range r.GetStations() {
		if s.Value != nil {
			values = append(values, s.GetValue())
		}
	}
	if len(values) > 0 {
		stations := story.Count(len(values), "station")
		found += fmt.Sprintf(", and the median value of %s is %s", stations, story.Number(quantile.Median(values)))
	}
	return found
}

func momentsFit(moments []*pb.FittedMoment) story.Figure {
	chart := story.Scatter("The survey's moments and the model's", "Observed (currency)", "Predicted (currency)")
	for _, m := range moments {
		chart.Plot(render.Words(m.GetMoment()), m.GetObserved(), &m.Predicted)
	}
	return chart
}
