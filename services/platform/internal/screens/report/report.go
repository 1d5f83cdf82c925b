// Package report tells the result of ScreenMerger.
package report

import (
	"fmt"

	"github.com/mergerlab/mergerlab/internal/story"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/platform/v1"
	"github.com/mergerlab/mergerlab/services/platform/internal/wording"
)

func init() { story.Register(tell) }

func tell(_ *pb.ScreenMergerRequest, r *pb.ScreenMergerResponse) story.Story {
	presumed := story.Where(r.GetConcentration(), func(c *pb.Concentration) bool {
		return c.GetHhiPresumption() || c.GetSharePresumption()
	})
	finding := fmt.Sprintf("the 2023 US Merger Guidelines presume harm in %d of %s",
		len(presumed), story.Count(len(r.GetConcentration()), "market screen"))

	pressure := story.Bars("Upward pricing pressure", "Product", "GUPPI, over price").InPercent()
	name := wording.Namer(r.GetPressure())
	var guppis []float64
	for _, p := range r.GetPressure() {
		pressure.Mark(wording.Customers(p.GetSide()), name(p), p.Guppi)
		if p.Guppi != nil {
			guppis = append(guppis, p.GetGuppi())
		}
	}
	if guppis != nil {
		finding += ", and the gross upward pricing pressure is " + story.Between(guppis, story.Percent)
	}

	return story.Story{
		Title:   "Merger screens",
		Finding: finding,
		Assumptions: []string{
			"Concentration is among the products in the table, at their present shares.",
			"Pricing pressure holds all other prices fixed, so it is no forecast of prices.",
		},
		Charts: []story.Figure{concentrationChart(r.GetConcentration()), pressure},
	}
}

func concentrationChart(rows []*pb.Concentration) story.Figure {
	chart := story.Bars("Concentration", "Merger", "HHI (points)")
	sides, _ := story.Group(rows, (*pb.Concentration).GetSide)
	for _, c := range rows {
		label := story.Joined(c.GetMarket(), c.GetMergedFirm())
		if len(sides) > 1 {
			label = story.Joined(label, c.GetSide())
		}
		chart.Mark("before", label, &c.Hhi)
		chart.Mark("after", label, &c.HhiAfter)
	}
	return chart
}
