package region

import (
	"iter"
	"slices"
	"strings"

	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/intake"
	"github.com/mergerlab/mergerlab/internal/tables"
	"github.com/mergerlab/mergerlab/internal/text"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/auction/v1"
	"github.com/mergerlab/mergerlab/services/auction/fcc"
	"github.com/mergerlab/mergerlab/services/auction/repack"
)

const (
	// maxStations is well above the FCC's 2,990.
	maxStations = 5000
	// mostQuoted is the most stations that a message names.
	mostQuoted = 20
)

// LeftOut is the number of a station that is in the table but takes no part.
const LeftOut = -1

// Station says who a row of the station table is.
type Station struct {
	// Row is the station's row in the table, from 0.
	Row                         int
	ID, CallSign, Market, Owner string
	AlwaysOnAir                 bool
}

// Roster is some of the stations of a table. A station's number is its position in Stations.
type Roster struct {
	Stations []Station

	table   *tables.Table
	columns *pb.StationColumns
	// ids is the column through which a fault in a whole row is reported.
	ids *tables.Column
	// numbers has an entry for every id in the table.
	numbers map[string]int
}

// ReadRoster reads who the stations are. The columns of numbers are read only when a method asks for them, so a cell that
// nobody uses cannot be at fault.
func ReadRoster(in *intake.Intake, r Request) (Roster, error) {
	table, err := in.ReadTable("stations", r.GetStations())
	if err != nil {
		return Roster{}, err
	}
	if table.Rows() > maxStations {
		return Roster{}, fault.TooLarge("the table stations", table.Rows(), maxStations, "rows", "send one region at a time")
	}

	named := r.GetColumns()
	ids := table.Mapped(named.GetStation(), "station", true)
	callSigns := table.Mapped(named.GetCallSign(), "call_sign", false)
	markets := table.Mapped(named.GetMarket(), "market", false)
	owners := table.Mapped(named.GetOwner(), "owner", false)
	alwaysOnAir := table.Mapped(named.GetAlwaysOnAir(), "always_on_air", false)
	if ids == nil {
		return Roster{}, in.Faults.Err()
	}

	roster := Roster{
		table:   table,
		columns: named,
		ids:     ids,
		numbers: map[string]int{},
	}
	for row := range table.Rows() {
		s := Station{
			Row:         row,
			ID:          ids.ID(row),
			CallSign:    callSigns.OptionalID(row),
			Market:      markets.OptionalID(row),
			Owner:       owners.OptionalID(row),
			AlwaysOnAir: alwaysOnAir.Flag(row),
		}
		if first, seen := roster.numbers[s.ID]; seen && s.ID != "" {
			ids.Reject(row, "station %s is already in %s; list each once", text.Quote(s.ID), table.Place(first))
		} else {
			roster.numbers[s.ID] = row
		}
		roster.Stations = append(roster.Stations, s)
	}
	return roster, in.Faults.Err()
}

// subset returns the roster of some stations, numbered in the order given.
func (r Roster) subset(kept []int) Roster {
	part := r
	part.Stations = make([]Station, len(kept))
	part.numbers = make(map[string]int, len(r.numbers))
	for id := range r.numbers {
		part.numbers[id] = LeftOut
	}
	for number, k := range kept {
		part.Stations[number] = r.Stations[k]
		part.numbers[r.Stations[k].ID] = number
	}
	return part
}

// OnlyUHF returns the roster without the stations whose present channel is below the UHF band. If the table has no column
// of channels, its column of bands decides.
func (r Roster) OnlyUHF(in *intake.Intake) Roster {
	channels := r.optional(r.columns.GetChannel(), "channel")
	bands := r.optional(r.columns.GetBand(), "band")
	if channels == nil && bands == nil {
		r.table.Missing("uhf_only", "channel")
		return r
	}
	isUHF := func(s Station) bool {
		if channels == nil {
			return strings.EqualFold(bands.ID(s.Row), "UHF")
		}
		return channels.Number(s.Row) >= fcc.FirstUHFChannel
	}

	var kept []int
	for k, s := range r.Stations {
		if isUHF(s) {
			kept = append(kept, k)
		}
	}
	if len(kept) == 0 {
		in.Faults.Add("uhf_only", "no station is in the UHF band, on channel %d or above", fcc.FirstUHFChannel)
	}
	return r.subset(kept)
}

// Number returns the number of the station with an id, which may be [LeftOut], and whether the table has that id.
func (r Roster) Number(id string) (number int, inTable bool) {
	number, inTable = r.numbers[id]
	return number, inTable
}

// Bidders yields the stations that are not always on the air, with their numbers.
func (r Roster) Bidders() iter.Seq2[int, Station] {
	return func(yield func(int, Station) bool) {
		for k, s := range r.Stations {
			if !s.AlwaysOnAir && !yield(k, s) {
				return
			}
		}
	}
}

// IDs returns each station's id.
func (r Roster) IDs() []string {
	return r.each(func(s Station) string { return s.ID })
}

// Markets returns the names of the stations' markets, sorted.
func (r Roster) Markets() []string {
	return distinct(r.each(func(s Station) string { return s.Market }))
}

// Owners returns the names of the stations' owners, sorted.
func (r Roster) Owners() []string {
	return distinct(r.each(func(s Station) string { return s.Owner }))
}

// Quote names the first few stations of a set, for a message.
func (r Roster) Quote(set repack.Set) string {
	var ids []string
	for k := range set.All() {
		ids = append(ids, text.Quote(r.Stations[k].ID))
	}
	return text.List(ids, len(ids), mostQuoted)
}

// each returns one name for every station.
func (r Roster) each(nameOf func(Station) string) []string {
	names := make([]string, len(r.Stations))
	for k, s := range r.Stations {
		names[k] = nameOf(s)
	}
	return names
}

// distinct sorts a list of names, and drops the repeats and the empty name.
func distinct(names []string) []string {
	slices.Sort(names)
	names = slices.Compact(names)
	return slices.DeleteFunc(names, func(name string) bool { return name == "" })
}
