// Package runauction handles RunAuction, which runs the clock once at given bids. A station without a bid bids truthfully.
package runauction

import (
	"context"
	"math"

	"github.com/mergerlab/mergerlab/internal/intake"
	"github.com/mergerlab/mergerlab/internal/result"
	"github.com/mergerlab/mergerlab/internal/text"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/auction/v1"
	"github.com/mergerlab/mergerlab/services/auction/clock"
	"github.com/mergerlab/mergerlab/services/auction/internal/region"
	"github.com/mergerlab/mergerlab/services/auction/internal/rules"
	"github.com/mergerlab/mergerlab/services/auction/internal/summary"
)

var statuses = map[clock.Status]string{
	clock.Unsold:      "unsold",
	clock.AlwaysOnAir: "always_on_air",
	clock.Withheld:    "withheld",
	clock.Exited:      "exited",
	clock.Frozen:      "frozen",
	clock.SoldAtZero:  "sold_at_zero",
}

// Run answers a request.
func Run(ctx context.Context, r *pb.RunAuctionRequest) (*pb.RunAuctionResponse, error) {
	in := new(intake.New(ctx))
	area, auction, err := rules.Read(ctx, in, r)
	if err != nil {
		return nil, err
	}
	limited := rules.IsLimited(in, area, r.GetRepacking())
	given := readBids(in, area, r.GetBids())
	// Limited repacking starts from the truthful auction, which needs even the values of the stations that have bids.
	needsValue := func(station int) bool { return limited || math.IsNaN(given[station]) }
	values, err := readValues(ctx, in, r, area, auction, needsValue)
	if err != nil {
		return nil, err
	}

	bids := auction.Truthful(values)
	if limited {
		auction.Baseline, err = rules.RunClock(ctx, "truthful auction", &auction, bids)
		if err != nil {
			return nil, err
		}
	}
	for k, bid := range given {
		if math.IsNaN(bid) {
			continue
		}
		if limited && !area.Counts(k) && auction.Baseline.Stations[k].Sold() {
			in.Warnings.NoEffect(bid != bids[k], "the bid of "+text.Quote(area.Stations[k].ID), "limited repacking sells it")
		}
		bids[k] = bid
	}
	outcome, err := rules.RunClock(ctx, "auction", &auction, bids)
	if err != nil {
		return nil, err
	}
	if limited {
		outcome.Checks += auction.Baseline.Checks
		outcome.Undecided += auction.Baseline.Undecided
	}

	rules.NoteOutcome(in, area, outcome)
	rules.NewTies(area, auction.OpeningPrice).Note(in, bids)
	response := encode(area, outcome, bids, values)
	response.SatSolver = auction.Checker.Solver.Name()
	response.Warnings = in.Warnings.List()
	return response, nil
}

func encode(area *region.Region, outcome *clock.Outcome, bids, values []float64) *pb.RunAuctionResponse {
	sales := summary.OfAuction(outcome, values, summary.Everyone)
	response := &pb.RunAuctionResponse{
		TotalPayout:      sales.Payout,
		StationsSold:     result.Count(sales.Stations),
		ValueSold:        result.Defined(sales.Value),
		FailedAtOutset:   outcome.Failed,
		ClockReachedZero: outcome.ReachedZero,
		Checks:           result.Count(outcome.Checks),
		UndecidedChecks:  result.Count(outcome.Undecided),
		InterferenceForm: area.InterferenceForm,
	}
	if area.Focal != "" {
		focal := summary.OfAuction(outcome, values, area.Counts)
		response.FocalStationsSold = new(result.Count(focal.Stations))
		response.FocalPayout = &focal.Payout
	}
	for k := range area.Stations {
		response.Stations = append(response.Stations, stationRow(area, outcome, k, bids[k], values[k]))
	}
	return response
}

func stationRow(area *region.Region, outcome *clock.Outcome, station int, bid, value float64) *pb.StationOutcome {
	s := area.Stations[station]
	end := outcome.Stations[station]
	row := &pb.StationOutcome{
		Station:   s.ID,
		CallSign:  s.CallSign,
		Market:    s.Market,
		Owner:     s.Owner,
		Status:    statuses[end.Status],
		Payout:    end.Payout,
		Profit:    new(0.0),
		Channel:   region.AssignedChannel(outcome.Plan, station),
		Undecided: end.Undecided,
	}
	if !s.AlwaysOnAir {
		row.Bid = result.Defined(bid)
	}
	if !end.Sold() {
		return row
	}

	row.Price = new(end.Price)
	row.Profit = result.Defined(end.Payout - value)
	if end.FrozenBy != clock.Nobody {
		row.FrozenBy = area.Stations[end.FrozenBy].ID
	}
	if end.Undecided && end.LowestPrice >= 0 {
		row.LowestPrice = new(end.LowestPrice)
	}
	return row
}
