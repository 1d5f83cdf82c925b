// Package report tells the result of ComputeElasticities.
package report

import (
	"cmp"

	"github.com/mergerlab/mergerlab/internal/story"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/platform/v1"
	"github.com/mergerlab/mergerlab/services/platform/internal/wording"
)

func init() { story.Register(tell) }

func tell(_ *pb.ComputeElasticitiesRequest, r *pb.ComputeElasticitiesResponse) story.Story {
	own := story.Bars("Own-price elasticities", "Product", "Elasticity")
	margins := story.Bars("Margins", "Product", "Price less cost, over price").InPercent()
	elasticity := func(p *pb.ProductElasticity) *float64 { return p.Elasticity }
	ranges := wording.Ranges(r.GetProducts(), elasticity, func(series, product string, p *pb.ProductElasticity) {
		own.Mark(series, product, p.Elasticity)
		margins.Mark(series, product, p.Margin)
	})
	return story.Story{
		Title:       "Elasticities and margins",
		Finding:     "own-price elasticities are " + cmp.Or(ranges, "not defined"),
		Assumptions: []string{wording.PricesAssumed, wording.CostsAssumed, wording.DemandAssumed},
		Charts:      []story.Figure{own, margins},
	}
}
