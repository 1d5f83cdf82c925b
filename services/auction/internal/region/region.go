// Package region reads the stations of a request and the constraints between them, and cuts them down to the region
// round a focal market.
//
// A [Roster] is the station table alone. A [Region] adds the graph of constraints. Neither changes once it is built:
// each step that leaves stations out returns a new value. So a handler can read the whole country once, and then take
// each market in turn:
//
//	whole, err := region.Read(ctx, in, request)
//	…
//	for _, market := range whole.Markets() {
//		around, err := whole.Focus(in, market, false)
//		…
//	}
//
// The methods that read cells, such as [Roster.Volumes], record their faults in the intake that opened the table, and so
// are not safe for concurrent use.
package region

import (
	"context"
	"fmt"
	"slices"

	"github.com/mergerlab/mergerlab/internal/intake"
	"github.com/mergerlab/mergerlab/internal/result"
	"github.com/mergerlab/mergerlab/internal/tables"
	"github.com/mergerlab/mergerlab/internal/text"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/auction/v1"
	commonv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/common/v1"
	"github.com/mergerlab/mergerlab/services/auction/repack"
)

var (
	noChannel = result.Warning("NO_CHANNEL",
		"These stations have none of the channels in use, so they cannot stay on the air: %s. "+
			"That is right for a station of the band being cleared; leave out those of another.")
	noInterference = result.Warning("NO_INTERFERENCE",
		"No two of the %s stations interfere. Check that the files use the same ids and channels.")
)

// Request is any request with a station table and constraints.
type Request interface {
	GetStations() *commonv1.Table
	GetColumns() *pb.StationColumns
	GetConstraints() *pb.Constraints
}

// Region is the stations that take part, with their constraints.
type Region struct {
	Roster
	// Graph numbers the stations as the roster does.
	Graph *repack.Graph
	// Focal is the market whose payouts count. If it is empty, every station's payout counts.
	Focal string
	// InterferenceForm says how the interference was read, in a response's words.
	InterferenceForm string
}

// Read returns all the stations of a request, with no focal market. Every station must have a domain.
func Read(ctx context.Context, in *intake.Intake, r Request) (*Region, error) {
	roster, err := ReadRoster(in, r)
	if err != nil {
		return nil, err
	}
	return roster.ReadConstraints(ctx, in, r.GetConstraints(), WithoutDomain{})
}

// Focus returns the region round a focal market: that market, and every market with a station that interferes with one
// of its stations. With keepAll, the market is focal but no station is left out. An empty name sets no focal market.
func (r *Region) Focus(in *intake.Intake, market string, keepAll bool) (*Region, error) {
	focused := *r
	focused.Focal = text.ID(market)
	if focused.Focal == "" {
		in.Warnings.NoEffect(keepAll, "keep_all_stations", "there is no focal market")
		return &focused, nil
	}
	if err := r.checkMarkets(in, market); err != nil {
		return nil, err
	}
	if keepAll {
		return &focused, nil
	}

	inside := r.Graph.Region(r.each(func(s Station) string { return s.Market }), focused.Focal)
	kept := slices.Collect(inside.All())
	focused.Roster = r.subset(kept)
	focused.Graph = r.Graph.Subgraph(kept)
	return &focused, nil
}

// checkMarkets requires a market for every bidder, and a station in the focal market.
func (r *Region) checkMarkets(in *intake.Intake, focal string) error {
	column := r.table.Role("columns.market", r.columns.GetMarket(), "market", true)
	for _, s := range r.Bidders() {
		if column != nil && s.Market == "" {
			column.Reject(s.Row, "the cell is empty; with a focal market, every station that bids needs a market")
		}
	}
	markets := r.Markets()
	tables.NoteDoubtful(&in.Warnings, "market", markets)
	if column != nil && !slices.Contains(markets, text.ID(focal)) {
		in.Faults.Add("focal_market", "there is no market %s among the stations; %s", text.Quote(focal), text.Suggest(focal, markets))
	}
	return in.Faults.Err()
}

// Counts reports whether a station's payout counts: it is in the focal market, or there is no focal market.
func (r *Region) Counts(station int) bool {
	return r.Focal == "" || r.Stations[station].Market == r.Focal
}

// NoteOddGraph warns of what suggests that the files or the channels are not the intended ones.
func (r *Region) NoteOddGraph(in *intake.Intake) {
	for k, s := range r.Stations {
		if r.Graph.Domain(k) == 0 {
			in.Warnings.Note(noChannel, text.Quote(s.ID))
		}
	}
	if len(r.Stations) > 1 && !r.hasConflict() {
		in.Warnings.Note(noInterference, fmt.Sprint(len(r.Stations)))
	}
}

func (r *Region) hasConflict() bool {
	for range r.Graph.Conflicts() {
		return true
	}
	return false
}

// AssignedChannel returns a station's channel for a response. It is nil if there is no plan, or the station is off the air.
func AssignedChannel(plan repack.Plan, station int) *int32 {
	if plan == nil || plan[station] == 0 {
		return nil
	}
	return new(int32(plan[station]))
}
