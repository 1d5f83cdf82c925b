// Package panel reads the table of stations that both estimators of the radio game start from. The table has a row for
// each station in each month in which its market was observed.
package panel

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/intake"
	"github.com/mergerlab/mergerlab/internal/period"
	"github.com/mergerlab/mergerlab/internal/result"
	"github.com/mergerlab/mergerlab/internal/tables"
	"github.com/mergerlab/mergerlab/internal/text"
	commonv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/common/v1"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/dynamicmerger/v1"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/internal/radiomarket"
)

const (
	// maxGroups bounds the groups of markets.
	maxGroups = 20
	// Counts of months that all lie from firstYear up to, but not including, endYear look like years.
	firstYear = 1900
	endYear   = 2100
)

var (
	yearsForMonths = result.Warning("MONTHS_LOOK_LIKE_YEARS",
		"The months %s look like years, but were read as a count of months. Write a year's first month as 1996-01.")
	othersAsOneOwner = result.Warning("OTHERS_AS_ONE_FIRM",
		"All the stations of %s count as one owner's. If they have different owners, leave their owner empty.")
)

// Entry is a row of the table.
type Entry struct {
	Row, Month int
	// Owner is empty for an unnamed owner of one station.
	Station, Format, Owner string
	Fringe                 bool
}

// Columns holds the columns that identify a row, so that a fault can name its cell.
type Columns struct {
	Market, Month, Station, Format, Owner *tables.Column
}

// Panel is a table of stations that has been read. Nothing changes it afterwards, but its methods and its columns add
// faults and warnings to those of the call.
type Panel struct {
	Table   *tables.Table
	Columns Columns
	// Months holds how the column of months was read, so that another table's months can be read alike.
	Months period.Months
	// Markets and Groups are sorted by name.
	Markets []Series
	Groups  []string

	in *intake.Intake
}

// Read reads the table in the field stations. It takes the national owners that the request names, to check their
// spelling against the table's.
func Read(in *intake.Intake, given *commonv1.Table, named *pb.RadioStationColumns, nationalOwners []string) (*Panel, error) {
	table, err := in.ReadTable("stations", given)
	if err != nil {
		return nil, err
	}
	p := &Panel{Table: table, in: in}
	p.Columns = Columns{
		Market:  table.Mapped(named.GetMarket(), "market", true),
		Month:   table.Mapped(named.GetMonth(), "month", true),
		Station: table.Mapped(named.GetStation(), "station", true),
		Format:  table.Mapped(named.GetFormat(), "format", true),
		Owner:   table.Mapped(named.GetOwner(), "owner", true),
	}
	fringe := table.Mapped(named.GetFringe(), "fringe", false)
	group := table.Mapped(named.GetMarketGroup(), "market_group", false)
	if err := in.Faults.Err(); err != nil {
		return nil, err
	}
	p.Months = period.ReadMonths(in, p.Columns.Month)
	if err := in.Faults.Err(); err != nil {
		return nil, err
	}

	entries, groupOf := p.readEntries(fringe, group)
	p.Groups = slices.Compact(slices.Sorted(maps.Values(groupOf)))
	if len(p.Groups) > maxGroups {
		return nil, fault.TooLarge("the table stations", len(p.Groups), maxGroups, "groups of markets", "pool some")
	}
	if len(entries) > radiomarket.MaxMarkets {
		return nil, fault.TooLarge("the table stations", len(entries), radiomarket.MaxMarkets, "markets", "send fewer")
	}
	p.noteYears()
	p.noteDoubtfulOwners(entries, nationalOwners)
	for _, name := range slices.Sorted(maps.Keys(entries)) {
		p.Markets = append(p.Markets, p.newSeries(name, slices.Index(p.Groups, groupOf[name]), entries[name]))
	}
	return p, in.Faults.Err()
}

// readEntries returns each market's rows and its group, by the market's name. Both columns may be nil.
func (p *Panel) readEntries(fringe, group *tables.Column) (entries map[string][]Entry, groupOf map[string]string) {
	entries = map[string][]Entry{}
	groupOf = map[string]string{}
	for row := range p.Table.Rows() {
		market := p.Columns.Market.ID(row)
		entries[market] = append(entries[market], Entry{
			Row:     row,
			Month:   p.Months.Rows[row],
			Station: p.Columns.Station.ID(row),
			Format:  p.Columns.Format.ID(row),
			Owner:   p.Columns.Owner.OptionalID(row),
			Fringe:  fringe.Flag(row),
		})
		firstGroup, seen := groupOf[market]
		if !seen {
			groupOf[market] = group.OptionalID(row)
		} else if group != nil && group.ID(row) != firstGroup {
			group.Reject(row, "market %s is in the group %s in %s; a market has one group",
				text.Quote(market), text.Quote(firstGroup), p.Table.Place(entries[market][0].Row))
		}
	}
	return entries, groupOf
}

// noteYears warns of a column of months that seems to hold years.
func (p *Panel) noteYears() {
	earliest := slices.Min(p.Months.Rows)
	latest := slices.Max(p.Months.Rows)
	if earliest >= firstYear && latest < endYear {
		p.in.Warnings.Note(yearsForMonths, fmt.Sprint("from ", earliest, " to ", latest))
	}
}

// noteDoubtfulOwners warns of names that may be misspelt, or that may stand for several owners.
func (p *Panel) noteDoubtfulOwners(entries map[string][]Entry, nationalOwners []string) {
	owners := map[string]bool{}
	for _, market := range entries {
		for _, entry := range market {
			owners[entry.Owner] = true
		}
	}
	for _, name := range nationalOwners {
		owners[text.ID(name)] = true
	}
	delete(owners, "")
	names := slices.Sorted(maps.Keys(owners))
	tables.NoteDoubtful(&p.in.Warnings, "owner", names)
	tables.NoteOthers(&p.in.Warnings, othersAsOneOwner, names)
}

// HasMarket reports whether the table has a market.
func (p *Panel) HasMarket(name string) bool {
	_, found := slices.BinarySearchFunc(p.Markets, name, func(s Series, name string) int { return strings.Compare(s.Name, name) })
	return found
}

// FormatOf returns the position of a row's format among some formats, or 0 after a fault.
func (p *Panel) FormatOf(entry Entry, formats []string) int {
	position := slices.IndexFunc(formats, func(name string) bool { return text.ID(name) == entry.Format })
	if position < 0 && !p.in.Faults.Full() {
		p.Columns.Format.Reject(entry.Row, "there is no format %s; %s", text.Quote(entry.Format), text.Suggest(entry.Format, formats))
	}
	return max(position, 0)
}
