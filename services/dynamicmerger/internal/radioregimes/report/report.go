// Package report holds the finding and charts of CompareRadioRegimes.
package report

import (
	"cmp"

	"github.com/mergerlab/mergerlab/internal/story"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/dynamicmerger/v1"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/internal/wording"
)

func init() { story.Register(tell) }

func tell(_ *pb.CompareRadioRegimesRequest, r *pb.CompareRadioRegimesResponse) story.Story {
	return story.Story{
		Title:       "Ownership regimes compared",
		Finding:     cmp.Or(wording.RegimesFinding(r.GetTotals(), r.GetSolves()), "the regimes have no totals"),
		Assumptions: wording.Assumptions(),
		Charts:      wording.SurplusCharts(r.GetPath()),
	}
}
