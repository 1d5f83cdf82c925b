// Package uncertainty handles SolveBidsUnderUncertainty, the three-station game in which a firm does not know its rival's
// value.
package uncertainty

import (
	"context"
	"slices"

	"github.com/mergerlab/mergerlab/internal/budget"
	"github.com/mergerlab/mergerlab/internal/fault"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/auction/v1"
	"github.com/mergerlab/mergerlab/services/auction/beliefs"
	"github.com/mergerlab/mergerlab/services/auction/internal/rules"
)

// defaultBidCount is the number of bids in a profit curve.
const defaultBidCount = 90

// Solve answers a request.
func Solve(ctx context.Context, r *pb.SolveBidsUnderUncertaintyRequest) (*pb.SolveBidsUnderUncertaintyResponse, error) {
	game := beliefs.Game{
		Low:          slices.Min(r.GetFirmValues()),
		High:         slices.Max(r.GetFirmValues()),
		Rival:        r.GetRivalValue(),
		OpeningPrice: rules.OpeningPrice(r),
	}
	if game.Validate() != nil {
		// The request's own rules leave only this cause.
		return nil, fault.Invalid("firm_values", "one is %g; both must be below the opening price, %g", game.High, game.OpeningPrice)
	}
	bids := r.GetBids()
	if len(bids) == 0 {
		bids = evenBids(game.OpeningPrice)
	}
	profitRows := len(bids) * len(r.GetStandardDeviations())
	if err := budget.ReserveResult(ctx, budget.Rows[*pb.ExpectedProfit](profitRows, 0)); err != nil {
		return nil, err
	}

	response := new(pb.SolveBidsUnderUncertaintyResponse)
	for _, sigma := range r.GetStandardDeviations() {
		best := game.Best(sigma)
		response.BestBids = append(response.BestBids, &pb.BestBid{
			StandardDeviation: sigma,
			Bid:               best.Bid,
			JustBelow:         best.JustBelow,
			ExpectedProfit:    best.Profit,
			TruthfulProfit:    game.Profit(game.High, sigma),
			WithholdingProfit: game.Profit(game.OpeningPrice, sigma),
		})
		for _, bid := range bids {
			response.Profits = append(response.Profits, &pb.ExpectedProfit{
				StandardDeviation: sigma,
				Bid:               bid,
				ExpectedProfit:    game.Profit(bid, sigma),
			})
		}
	}
	return response, nil
}

// evenBids returns evenly spaced bids. They are measured down from the opening price, so that the last is exactly that price.
func evenBids(openingPrice float64) []float64 {
	bids := make([]float64, defaultBidCount)
	for k := range bids {
		stepsBelow := float64(defaultBidCount - 1 - k)
		bids[k] = openingPrice - openingPrice*stepsBelow/defaultBidCount
	}
	return bids
}
