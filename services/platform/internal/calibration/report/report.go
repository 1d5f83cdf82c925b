// Package report tells the result of CalibrateDemand.
package report

import (
	"fmt"

	"github.com/mergerlab/mergerlab/internal/render"
	"github.com/mergerlab/mergerlab/internal/story"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/platform/v1"
	"github.com/mergerlab/mergerlab/services/platform/internal/wording"
)

func init() { story.Register(tell) }

func tell(_ *pb.CalibrateDemandRequest, r *pb.CalibrateDemandResponse) story.Story {
	var values []string
	for _, p := range r.GetParameters() {
		name := render.Words(p.GetName())
		values = append(values, fmt.Sprintf("a %s of %s for %s", name, story.Number(p.GetValue()), wording.Customers(p.GetSide())))
	}
	return story.Story{
		Title: "Calibrated demand",
		Finding: fmt.Sprintf("the %s are matched within %s percentage points by %s",
			story.Count(len(r.GetMargins()), "known margin"), story.Number(100*r.GetLargestGap()), story.List(values)),
		Assumptions: []string{wording.PricesAssumed, "The known margins are exact, so the parameters have no standard errors."},
		Charts:      []story.Figure{marginChart(r.GetMargins())},
	}
}

func marginChart(margins []*pb.MarginFit) story.Figure {
	chart := story.Bars("Known margins and the model's", "Product", "Price less cost, over price").InPercent()
	name := wording.Namer(margins)
	sides, _ := story.Group(margins, (*pb.MarginFit).GetSide)
	for _, m := range margins {
		label := name(m)
		if len(sides) > 1 {
			label = story.Joined(label, m.GetSide())
		}
		chart.Mark("known", label, &m.Margin)
		chart.Mark("model", label, &m.ModelMargin)
	}
	return chart
}
