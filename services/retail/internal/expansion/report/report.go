// Package report gives the finding and the charts of DescribeExpansion.
package report

import (
	"cmp"

	"github.com/mergerlab/mergerlab/internal/story"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/retail/v1"
)

func init() { story.Register(tell) }

// regressorPhrases says what the slope of each effect is a slope on.
var regressorPhrases = map[string]string{
	"size":        " on the last period's stores",
	"persistence": " on the last change",
}

func tell(_ *pb.DescribeExpansionRequest, r *pb.DescribeExpansionResponse) story.Story {
	outcomes, byOutcome := story.Group(r.GetRegressions(), (*pb.ExpansionRegression).GetOutcome)
	var charts []story.Figure
	for _, outcome := range outcomes {
		chart := story.Dots("What predicts the change in "+outcome+story.WithIntervals, "Effect", "Slope")
		for _, g := range byOutcome[outcome] {
			chart.Mark("", story.Joined(g.GetEffect(), g.GetFirm()), g.Slope, g.Lower, g.Upper)
		}
		charts = append(charts, chart)
	}
	return story.Story{
		Title:       "How chains expand",
		Finding:     finding(byOutcome["stores"]),
		Assumptions: []string{"These regressions describe the panel, and are not causal."},
		Charts:      charts,
	}
}

// finding takes the regressions of the change in stores.
func finding(regressions []*pb.ExpansionRegression) string {
	var slopes []string
	for _, g := range regressions {
		if g.Slope == nil {
			continue
		}
		slope := story.Estimated(g.GetSlope(), g.StandardError) + regressorPhrases[g.GetEffect()]
		if g.GetFirm() != "" {
			slope += " for " + g.GetFirm()
		}
		slopes = append(slopes, slope)
	}
	return "the change in a chain's stores has a slope of " + cmp.Or(story.List(slopes), "unknown size")
}
