// Package drawtable reads and writes the table value_draws, which has a row for each draw and station. It also holds the
// limits on the number of draws.
package drawtable

import (
	"cmp"
	"context"
	"fmt"
	"iter"
	"math"
	"slices"

	"github.com/mergerlab/mergerlab/internal/budget"
	"github.com/mergerlab/mergerlab/internal/intake"
	"github.com/mergerlab/mergerlab/internal/limit"
	"github.com/mergerlab/mergerlab/internal/result"
	"github.com/mergerlab/mergerlab/internal/tables"
	"github.com/mergerlab/mergerlab/internal/text"
	commonv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/common/v1"
	"github.com/mergerlab/mergerlab/services/auction/clock"
	"github.com/mergerlab/mergerlab/services/auction/internal/cell"
	"github.com/mergerlab/mergerlab/services/auction/internal/draws"
	"github.com/mergerlab/mergerlab/services/auction/internal/region"
	"github.com/mergerlab/mergerlab/shared/numbering"
)

const (
	field = "value_draws"
	// oddUnitsRatio is how many times the opening price may exceed the highest truthful bid before the units look wrong.
	oddUnitsRatio = 100
)

var columnNames = []string{"draw", "station", "value"}

var (
	absentStations = result.Warning("STATIONS_NOT_IN_AUCTION",
		"The draws have values for %s, which the table stations lacks. They take no part.")
	valuesKept = result.Warning("VALUES_NOT_DRAWN",
		"Some or all draws lack %s, so the values in the table stations are used for those.")
	smallValues = result.Warning("UNITS_LOOK_WRONG",
		"The highest truthful bid in the draws is %s. The two must share a unit, and the default opening price is in dollars.")
)

// Describe names a draw for a message.
func Describe(d draws.Draw) string {
	if d.Name == "" {
		return "the table's values"
	}
	return "draw " + text.Quote(d.Name)
}

// Bytes returns the memory of some draws, with a mark for each value that a table gives.
func Bytes(count, stations int) float64 {
	const (
		drawBytes  = 160
		valueBytes = 8 + 1
	)
	return float64(count) * float64(drawBytes+valueBytes*stations)
}

// Admit refuses too many draws, since each has a value for every station. Otherwise it reserves their memory.
func Admit(ctx context.Context, count, stations int) error {
	if err := limit.Draws.Check("the request", count, "draws of values", "send them in parts"); err != nil {
		return err
	}
	if err := limit.Cells.Check("the request", count*stations, "draws × stations", "send the draws in parts"); err != nil {
		return err
	}
	return budget.Reserve(ctx, Bytes(count, stations))
}

// ReserveWritten asks for the memory of the table that [Write] returns.
func ReserveWritten(ctx context.Context, count, stations int) error {
	return budget.ReserveResult(ctx, budget.Cells(len(columnNames)*count*stations))
}

// Write lays draws out as a table that [Read] accepts.
func Write(ids []string, drawn iter.Seq[draws.Draw]) *commonv1.Table {
	sheet := tables.NewSheet(columnNames...)
	for d := range drawn {
		for k, value := range d.Values {
			sheet.Add(d.Name, ids[k], value)
		}
	}
	return sheet.Table()
}

// Read returns a table's draws for the stations of an auction, in the order in which the table first names them. A station
// that a draw lacks keeps its value in fallback.
func Read(
	ctx context.Context, in *intake.Intake, table *commonv1.Table, area *region.Region, auction clock.Auction, fallback []float64,
) ([]draws.Draw, error) {
	r := &reader{
		in:       in,
		area:     area,
		fallback: fallback,
		absent:   map[string]bool{},
	}
	err := cell.EachRow(in, field, table, columnNames, func(row int, columns []*tables.Column) {
		r.readRow(ctx, row, columns)
	})
	if err != nil {
		return nil, err
	}
	// The whole count goes first, so that a refusal says how many draws the table has.
	if err := cmp.Or(Admit(ctx, len(r.names.Keys), len(area.Stations)), r.refusal); err != nil {
		return nil, err
	}

	in.Warnings.NoEffect(!r.used, field, "it has no station that bids in the region")
	if r.used {
		r.noteKeptValues()
	}
	r.noteSmallValues(auction)
	r.requireValues()
	return r.drawn, in.Faults.Err()
}

// reader gathers the draws of one table.
type reader struct {
	in       *intake.Intake
	area     *region.Region
	fallback []float64

	names numbering.Of[string]
	drawn []draws.Draw
	// given marks the values that the table gives, by draw and station, and used says that it gives any.
	given [][]bool
	used  bool
	// absent holds the ids that the station table lacks.
	absent map[string]bool
	// refusal is the error of the first draw that was one too many. Later draws are counted but not kept.
	refusal error
}

func (r *reader) readRow(ctx context.Context, row int, columns []*tables.Column) {
	name := columns[0].ID(row)
	ids, values := columns[1], columns[2]
	id := ids.ID(row)
	n := r.drawNumber(ctx, name)

	station, inTable := r.area.Number(id)
	if !inTable {
		if !r.absent[id] {
			r.absent[id] = true
			r.in.Warnings.Note(absentStations, text.Quote(id))
		}
		return
	}
	refused := n >= len(r.drawn)
	if refused || station == region.LeftOut || r.area.Stations[station].AlwaysOnAir {
		return
	}

	switch {
	case r.given[n][station]:
		ids.Reject(row, "station %s already has a value in draw %s", text.Quote(id), text.Quote(name))
	case values.Missing(row):
		values.Reject(row, "the value is missing; it needs a number")
	default:
		r.drawn[n].Values[station] = cell.NonNegative(values, row)
		r.given[n][station] = true
		r.used = true
	}
}

// drawNumber returns the position of the draw with a name, and starts that draw if it is new and there is room.
func (r *reader) drawNumber(ctx context.Context, name string) int {
	n := r.names.Number(name)
	if n < len(r.drawn) || r.refusal != nil {
		return n
	}
	stations := len(r.area.Stations)
	r.refusal = Admit(ctx, n+1, stations)
	if r.refusal == nil {
		r.drawn = append(r.drawn, draws.Draw{Name: name, Values: slices.Clone(r.fallback)})
		r.given = append(r.given, make([]bool, stations))
	}
	return n
}

// noteKeptValues warns of the bidders that some draw lacks.
func (r *reader) noteKeptValues() {
	for k, s := range r.area.Bidders() {
		if slices.ContainsFunc(r.given, func(inDraw []bool) bool { return !inDraw[k] }) {
			r.in.Warnings.Note(valuesKept, text.Quote(s.ID))
		}
	}
}

// noteSmallValues warns if every value that the table gives is tiny beside the opening price.
func (r *reader) noteSmallValues(auction clock.Auction) {
	highestBid := 0.0
	for n, d := range r.drawn {
		for k, bid := range auction.Truthful(d.Values) {
			if r.given[n][k] {
				highestBid = max(highestBid, bid)
			}
		}
	}
	if highestBid > 0 && highestBid < auction.OpeningPrice/oddUnitsRatio {
		r.in.Warnings.Note(smallValues, fmt.Sprintf("%.3g, against an opening price of %g", highestBid, auction.OpeningPrice))
	}
}

// requireValues records a fault for each bidder that has a value neither in a draw nor in the station table.
func (r *reader) requireValues() {
	for _, d := range r.drawn {
		for k, s := range r.area.Bidders() {
			if math.IsNaN(d.Values[k]) {
				r.in.Faults.Add(field, "%s has no value for station %s, and nor has the table stations", Describe(d), text.Quote(s.ID))
			}
		}
	}
}
