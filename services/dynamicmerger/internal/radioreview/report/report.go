// Package report holds the finding and charts of ReviewRadioMerger.
package report

import (
	"fmt"
	"strings"

	"github.com/mergerlab/mergerlab/internal/story"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/dynamicmerger/v1"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/internal/wording"
)

func init() { story.Register(tell) }

func tell(_ *pb.ReviewRadioMergerRequest, r *pb.ReviewRadioMergerResponse) story.Story {
	figure := story.Bars("The merger's effect at once and in the long run", "Surplus", "Change").InPercent()
	var effects []string
	for _, effect := range r.GetEffects() {
		whose, isSurplus := strings.CutSuffix(effect.GetMeasure(), "_surplus")
		if !isSurplus || effect.MyopicChange == nil {
			continue
		}
		figure.Mark("at once", whose, effect.MyopicChange)
		figure.Mark("long run", whose, effect.LongRunChange)
		if whose == "consumer" || whose == "total" {
			effects = append(effects, fmt.Sprintf("%s surplus %s at once and %s in the long run",
				whose, story.Moves(effect.MyopicChange), story.Moves(effect.LongRunChange)))
		}
	}
	deal := r.GetDeal()
	finding := fmt.Sprintf("if %s buys a station in the format %s, %s", deal.GetAcquirer(), deal.GetTargetFormat(), story.Clauses(effects))
	return story.Story{
		Title:       "A merger's lasting effect",
		Finding:     finding,
		Assumptions: wording.Assumptions("The long run is the discounted mean over all future time."),
		Charts:      append([]story.Figure{figure}, wording.SurplusCharts(r.GetPath())...),
	}
}
