package permarket

import (
	"context"

	"github.com/mergerlab/mergerlab/services/platform/internal/conduct"
	"github.com/mergerlab/mergerlab/services/platform/internal/deals"
	"github.com/mergerlab/mergerlab/services/platform/internal/market"
	"github.com/mergerlab/mergerlab/services/platform/internal/products"
)

// Fit recovers the qualities and the costs of an observed market under price competition, and numbers its firms. unchosen
// lists the elements whose price no firm chose.
func Fit(ctx context.Context, m *products.Market, w deals.Weights, unchosen []int) (*market.Outcome, *deals.Firms, error) {
	owners, firms := w.Ownership(m.Firm)
	fitted, err := conduct.Bertrand{}.Calibrate(ctx, m.Observed(owners, unchosen))
	if err != nil {
		return nil, nil, err
	}
	if err := fitted.Check(len(m.Settings)); err != nil {
		return nil, nil, err
	}
	return fitted, firms, nil
}
