// Package report holds the finding and the chart of BuildRegion.
package report

import (
	"fmt"

	"github.com/mergerlab/mergerlab/internal/story"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/auction/v1"
	"github.com/mergerlab/mergerlab/services/auction/internal/wording"
)

func init() { story.Register(tell) }

func tell(_ *pb.BuildRegionRequest, r *pb.BuildRegionResponse) story.Story {
	chart := story.Bars("Stations in the region", "Market", "Stations (count)")
	for _, market := range r.GetMarkets() {
		series := "other"
		if market.GetFocal() {
			series = "focal"
		}
		chart.Mark(series, market.GetMarket(), new(float64(market.GetStationCount())))
	}
	finding := fmt.Sprintf("the region has %s in %s, with %s between their channels",
		story.Count(r.GetStationCount(), "station"),
		story.Count(r.GetMarketCount(), "market"),
		story.Count(r.GetConflictCount(), "conflict"))
	return story.Story{
		Title:       "A repacking region",
		Finding:     finding,
		Assumptions: []string{wording.RepackingAssumed},
		Charts:      []story.Figure{chart},
	}
}
