// Package report holds the finding and chart of EstimateRadioSupply.
package report

import (
	"fmt"

	"github.com/mergerlab/mergerlab/internal/story"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/dynamicmerger/v1"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/internal/wording"
)

func init() { story.Register(tell) }

func tell(_ *pb.EstimateRadioSupplyRequest, r *pb.EstimateRadioSupplyResponse) story.Story {
	parameters := r.GetParameters()
	return story.Story{
		Title: "The supply of radio advertising",
		Finding: fmt.Sprintf("the slope of advertisers' demand is %s, and a second station in a format changes marginal cost by %s",
			wording.Estimates(parameters, "price_slope"), wording.Estimates(parameters, "same_format_synergy")),
		Assumptions: []string{
			"Owners choose their stations' advertising at the same time, for the most profit.",
			"The instruments are uncorrelated with the unobserved part of marginal cost.",
		},
		Charts: []story.Figure{
			wording.ParameterChart("Estimates", "Estimate (costs in multiples of the price scale)", parameters),
		},
	}
}
