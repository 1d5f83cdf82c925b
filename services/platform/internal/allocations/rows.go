package allocations

import (
	"github.com/mergerlab/mergerlab/internal/result"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/platform/v1"
	"github.com/mergerlab/mergerlab/services/platform/internal/caveats"
	"github.com/mergerlab/mergerlab/services/platform/internal/products"
	"github.com/mergerlab/mergerlab/services/platform/internal/twosided"
)

// addRows writes one market's rows, and notes its warnings.
func (c *call) addRows(response *pb.ListAllocationsResponse, r *run, failure string, warnings *result.Warnings) {
	m := r.market
	summary := &pb.AllocationDiagnostics{
		Market:       m.Name,
		Converged:    failure == "",
		Failure:      failure,
		Iterations:   result.Count(r.listing.Iterations),
		AlwaysUnique: r.alwaysUnique,
	}
	response.Markets = append(response.Markets, summary)
	notes := caveats.Notes{Table: c.table, Market: m, Warnings: warnings}
	notes.NoteIf(c.table.Holds != products.Observations && len(m.Cost) < len(m.Price), noCosts)
	if failure != "" {
		warnings.Note(caveats.MarketFailed, m.Label())
		return
	}

	summary.Allocations = result.Count(len(r.listing.Allocations))
	summary.Residual = result.Defined(r.listing.Residual)
	summary.Incomplete = r.listing.Incomplete
	summary.GaleNikaido = true
	for k, a := range r.listing.Allocations {
		row := c.addAllocation(response, m, a, result.Count(k+1))
		summary.GaleNikaido = summary.GetGaleNikaido() && row.GetGaleNikaido()
	}
	notes.NoteIf(len(r.listing.Allocations) > 1, severalAllocations)
	notes.NoteIf(r.listing.Incomplete, incompleteList)
}

// addAllocation writes an allocation's row, which it returns, and those of its products.
func (c *call) addAllocation(response *pb.ListAllocationsResponse, m *products.Market, a twosided.Allocation, number int32) *pb.Allocation {
	row := &pb.Allocation{
		Market:     m.Name,
		Allocation: number,
		Selected:   number == 1,
		Observed:   a.Known,
		Profit:     a.Profit,
		Residual:   a.Residual,
		Stable:     a.IsStable(),
	}
	if a.Feedback != nil {
		radius, galeNikaido := caveats.FeedbackFields(a.Feedback)
		row.SpectralRadius = radius
		row.GaleNikaido = *galeNikaido
		row.GaleNikaidoNorm = result.Defined(a.Feedback.GaleNikaidoNorm)
	}
	response.Allocations = append(response.Allocations, row)

	for i, price := range a.State.Price {
		product, side := c.table.Element(m, i)
		response.Products = append(response.Products, &pb.AllocationProduct{
			Market:     m.Name,
			Allocation: number,
			Product:    product,
			Side:       side,
			Price:      price,
			Quantity:   a.State.Quantity[i],
			Share:      a.State.Share[i],
		})
	}
	return row
}
