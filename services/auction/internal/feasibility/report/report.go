// Package report holds the finding and the chart of CheckFeasibility.
package report

import (
	"fmt"
	"slices"

	"github.com/mergerlab/mergerlab/internal/story"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/auction/v1"
	"github.com/mergerlab/mergerlab/services/auction/internal/wording"
)

func init() { story.Register(tell) }

func tell(_ *pb.CheckFeasibilityRequest, r *pb.CheckFeasibilityResponse) story.Story {
	return story.Story{
		Title:       "A repacking check",
		Finding:     finding(r),
		Assumptions: []string{wording.RepackingAssumed},
		Charts:      []story.Figure{stationsByChannel(r.GetStations())},
	}
}

func finding(r *pb.CheckFeasibilityResponse) string {
	stations := story.Count(len(r.GetStations()), "station")
	switch r.GetVerdict() {
	case "feasible":
		return "there is room for the " + stations + ", by a channel plan that was verified"
	case "infeasible":
		core := story.Where(r.GetStations(), (*pb.Assignment).GetInCore)
		return fmt.Sprintf("there is no room for the %s: %d of them were proved not to fit even without the rest", stations, len(core))
	default:
		return "the time ran out before it was known whether there is room for the " + stations
	}
}

func stationsByChannel(stations []*pb.Assignment) story.Figure {
	placed := story.Where(stations, func(s *pb.Assignment) bool { return s.Channel != nil })
	slices.SortStableFunc(placed, func(a, b *pb.Assignment) int { return int(a.GetChannel() - b.GetChannel()) })
	channels, onChannel := story.Group(placed, func(s *pb.Assignment) string { return fmt.Sprint(s.GetChannel()) })

	chart := story.Bars("The channel plan", "Channel", "Stations (count)")
	for _, channel := range channels {
		chart.Mark("", channel, new(float64(len(onChannel[channel]))))
	}
	return chart
}
