package twosided

import (
	"cmp"
	"context"
	"errors"

	"github.com/mergerlab/mergerlab/services/platform/demand"
	"github.com/mergerlab/mergerlab/services/platform/internal/conduct"
	"github.com/mergerlab/mergerlab/services/platform/internal/market"
	"github.com/mergerlab/mergerlab/services/platform/internal/systems"
)

// Allocation is one way for customers to spread over the products, with its checks.
type Allocation struct {
	demand.Allocation
	// Profit is the industry's variable profit.
	Profit float64
	// Feedback is nil with one side, or where the loop cannot be measured.
	Feedback *demand.Feedback
}

// IsStable reports whether customers who react to one another would return to the allocation after a disturbance.
func (a Allocation) IsStable() bool { return a.Feedback != nil && a.Feedback.SpectralRadius < 1 }

// Listing is the result of a search for allocations.
type Listing struct {
	// Allocations come in falling order of profit, so the paper's selection rule picks the first.
	Allocations []Allocation
	// Residual is the largest among them.
	Residual float64
	// Incomplete says that the search provably missed one, since the orientations of all allocations sum to 1.
	Incomplete bool
	Iterations int
}

// ListAllocations searches for the allocations at some prices. The count of iterations is set even after an error.
func ListAllocations(ctx context.Context, model demand.Model, price, cost []float64, search demand.Search) (Listing, error) {
	found, iterations, err := model.Allocations(ctx, price, search)
	listing := Listing{Iterations: iterations}
	if err != nil {
		return listing, err
	}
	if len(found) == 0 {
		return listing, errors.New("no allocation was found; some shares may be too small to represent at these prices")
	}

	demand.RankByProfit(found, cost)
	orientation := 0
	for _, a := range found {
		sales := systems.ChoiceDemand{State: a.State}.Sales()
		if err := cmp.Or(ctx.Err(), market.CheckFinite(sales, cost)); err != nil {
			return listing, err
		}
		listing.Allocations = append(listing.Allocations, Allocation{
			Allocation: a,
			Profit:     a.State.Profit(cost),
			Feedback:   conduct.FeedbackAt(a.State),
		})
		listing.Residual = max(listing.Residual, a.Residual)
		orientation += a.Orientation
	}
	listing.Incomplete = orientation != 1
	return listing, nil
}
