// Package report tells the result of SolveEquilibrium.
package report

import (
	"cmp"

	"github.com/mergerlab/mergerlab/internal/story"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/platform/v1"
	"github.com/mergerlab/mergerlab/services/platform/internal/wording"
)

func init() { story.Register(tell) }

func tell(_ *pb.SolveEquilibriumRequest, r *pb.SolveEquilibriumResponse) story.Story {
	prices := story.Bars("Equilibrium prices", "Product", "Price (currency)")
	shares := story.Bars("Market shares", "Product", "Share of the market size").InPercent()
	price := func(p *pb.EquilibriumProduct) *float64 { return p.Price }
	ranges := wording.Ranges(r.GetProducts(), price, func(series, product string, p *pb.EquilibriumProduct) {
		prices.Mark(series, product, p.Price)
		shares.Mark(series, product, p.Share)
	})
	return story.Story{
		Title:       "Equilibrium prices",
		Finding:     "equilibrium prices are " + cmp.Or(ranges, "not known"),
		Assumptions: []string{wording.PricesAssumed, wording.DemandAssumed},
		Charts:      []story.Figure{prices, shares},
	}
}
