// Package report gives the finding and the chart of SimulatePanel.
package report

import (
	"fmt"

	"github.com/mergerlab/mergerlab/internal/story"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/retail/v1"
	"github.com/mergerlab/mergerlab/services/retail/internal/wording"
)

func init() { story.Register(tell) }

func tell(_ *pb.SimulatePanelRequest, r *pb.SimulatePanelResponse) story.Story {
	chart := story.Bars("Stores in the last period", "Firm", "Stores (count)")
	for _, total := range r.GetTotals() {
		chart.Mark("", total.GetFirm(), new(total.GetStores()))
	}
	rows := story.Count(r.GetRowCount(), "row")
	firms := story.Count(len(r.GetTotals()), "firm")
	return story.Story{
		Title:       "A synthetic retail panel",
		Finding:     fmt.Sprintf("this synthetic panel has %s, and ends with %s", rows, firms),
		Assumptions: []string{wording.PolicyAssumed},
		Charts:      []story.Figure{chart},
	}
}
