package runauction

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/intake"
	"github.com/mergerlab/mergerlab/internal/text"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/auction/v1"
	"github.com/mergerlab/mergerlab/services/auction/clock"
	"github.com/mergerlab/mergerlab/services/auction/internal/drawtable"
	"github.com/mergerlab/mergerlab/services/auction/internal/region"
)

// readBids returns each station's bid: the request's, or else the table's, or else NaN.
func readBids(in *intake.Intake, area *region.Region, overrides []*pb.Bid) []float64 {
	bids := area.Bids()
	overridden := map[int]bool{}
	for n, bid := range overrides {
		field := fmt.Sprintf("bids[%d].station", n)
		name := text.Quote(bid.GetStation())
		station, inTable := area.Number(text.ID(bid.GetStation()))
		switch {
		case !inTable:
			in.Faults.Add(field, "there is no station %s in the table; a station goes by its id", name)
		case station == region.LeftOut:
			in.Faults.Add(field, "station %s is outside the region", name)
		case area.Stations[station].AlwaysOnAir:
			in.Faults.Add(field, "station %s is always on the air, and does not bid", name)
		case overridden[station]:
			in.Faults.Add(field, "station %s has two bids", name)
		default:
			bids[station] = bid.GetBid()
			overridden[station] = true
		}
	}
	return bids
}

// readValues returns each station's value: that in the chosen draw if the request has draws, and otherwise the table's.
// The error holds every fault of the request so far.
func readValues(
	ctx context.Context, in *intake.Intake, r *pb.RunAuctionRequest,
	area *region.Region, auction clock.Auction, needsValue func(station int) bool,
) ([]float64, error) {
	hasDraws := r.GetValueDraws() != nil
	values := area.Values(func(station int) bool { return !hasDraws && needsValue(station) })
	in.Warnings.NoEffect(r.GetDraw() != "" && !hasDraws, "draw", "there are no value_draws")
	if err := in.Faults.Err(); err != nil {
		return nil, err
	}
	if !hasDraws {
		return values, nil
	}

	drawn, err := drawtable.Read(ctx, in, r.GetValueDraws(), area, auction, values)
	if err != nil {
		return nil, err
	}
	names := make([]string, len(drawn))
	for n, d := range drawn {
		names[n] = d.Name
	}
	chosen := slices.Index(names, cmp.Or(text.ID(r.GetDraw()), names[0]))
	if chosen < 0 {
		return nil, fault.Invalid("draw", "there is no draw %s; %s", text.Quote(r.GetDraw()), text.Suggest(r.GetDraw(), names))
	}
	return drawn[chosen].Values, nil
}
