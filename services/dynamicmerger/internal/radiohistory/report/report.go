// Package report holds the finding of SimulateRadioHistory.
package report

import (
	"fmt"

	"github.com/mergerlab/mergerlab/internal/story"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/dynamicmerger/v1"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/internal/wording"
)

func init() { story.Register(tell) }

func tell(_ *pb.SimulateRadioHistoryRequest, r *pb.SimulateRadioHistoryResponse) story.Story {
	return story.Story{
		Title: "Synthetic radio histories",
		Finding: fmt.Sprintf("these synthetic data show %s and %s in %s",
			story.Count(r.GetAcquisitionCount(), "acquisition"),
			story.Count(r.GetChangeCount(), "format change"),
			story.Count(len(r.GetModel().GetMarkets()), "market"),
		),
		Assumptions: wording.Assumptions(),
	}
}
