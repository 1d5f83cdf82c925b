// Package report tells the result of ListAllocations.
package report

import (
	"fmt"

	"github.com/mergerlab/mergerlab/internal/story"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/platform/v1"
	"github.com/mergerlab/mergerlab/services/platform/internal/wording"
)

func init() { story.Register(tell) }

func tell(_ *pb.ListAllocationsRequest, r *pb.ListAllocationsResponse) story.Story {
	shares := story.Bars("Shares in each allocation", "Product and side", "Share of the market size").InPercent()
	name := wording.Namer(r.GetProducts())
	for _, p := range r.GetProducts() {
		shares.Mark(fmt.Sprint("allocation ", p.GetAllocation()), story.Joined(name(p), p.GetSide()), &p.Share)
	}
	stable := story.Where(r.GetAllocations(), (*pb.Allocation).GetStable)
	return story.Story{
		Title: "Allocations at given prices",
		Finding: fmt.Sprintf("at these prices, the search finds %s of customers in %s, with %d stable",
			story.Count(len(r.GetAllocations()), "allocation"), story.Count(len(r.GetMarkets()), "market"), len(stable)),
		Assumptions: []string{
			wording.DemandAssumed,
			"Prices are held fixed, and each side expects what the other then does. A search can miss an allocation.",
		},
		Charts: []story.Figure{shares},
	}
}
