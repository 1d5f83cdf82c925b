// Package panel reads the tables of EstimateStationValues into the plain values of package appraisal: the stations in each
// year with their markets, the groups of the survey, and the past sales.
//
// A [Panel] does not change once it is read. It keeps its tables, because a cell is read only when an equation needs it:
// a row that nothing uses cannot be at fault.
package panel

import (
	"cmp"

	"github.com/mergerlab/mergerlab/internal/intake"
	"github.com/mergerlab/mergerlab/internal/period"
	"github.com/mergerlab/mergerlab/internal/tables"
	"github.com/mergerlab/mergerlab/internal/text"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/auction/v1"
	"github.com/mergerlab/mergerlab/services/auction/internal/appraisal"
	"github.com/mergerlab/mergerlab/services/auction/internal/cell"
	"github.com/mergerlab/mergerlab/services/auction/internal/terms"
	"github.com/mergerlab/mergerlab/shared/numbering"
)

// key finds a station, or a market, in a year.
type key struct {
	id   string
	year int
}

// Panel is the table of stations by year, joined to the table of markets.
type Panel struct {
	appraisal.Panel
	// Indices holds the principal components of the markets that the request asks for.
	Indices []Index

	in      *intake.Intake
	columns *pb.ValuationColumns

	stations               *tables.Table
	ids, years             *tables.Column
	populations, coverages *tables.Column
	byKey                  map[key]int

	// markets is nil if the request has no such table. marketRows gives the row there for each row of the stations.
	markets    *tables.Table
	marketRows []int
}

// Read returns the panel of a request. Later faults in its cells go to the same intake.
func Read(in *intake.Intake, r *pb.EstimateStationValuesRequest) (*Panel, error) {
	stations, err := in.ReadTable("stations", r.GetStations())
	if err != nil {
		return nil, err
	}
	p := &Panel{
		in:       in,
		columns:  r.GetColumns(),
		stations: stations,
		byKey:    map[key]int{},
	}
	if err := p.readStations(); err != nil {
		return nil, err
	}

	if r.GetMarkets() == nil {
		if r.GetIndices() != nil {
			in.Faults.Add("indices", "they need the table markets")
		}
		return p, in.Faults.Err()
	}
	if err := p.joinMarkets(r.GetMarkets()); err != nil {
		return nil, err
	}
	if r.GetIndices() == nil {
		return p, nil
	}
	return p, p.readIndices(r.GetIndices())
}

func (p *Panel) readStations() error {
	table, named := p.stations, p.columns
	p.ids = table.Mapped(named.GetStation(), "station", true)
	p.years = table.Mapped(named.GetYear(), "year", true)
	p.populations = table.Mapped(named.GetPopulation(), "population", true)
	p.coverages = table.Mapped(named.GetInterferenceFreePopulation(), "interference_free_population", false)
	revenues := table.Mapped(named.GetRevenue(), "revenue", true)
	primaries := table.Mapped(named.GetPrimary(), "primary", false)
	surveyed := table.Mapped(named.GetSurveyed(), "surveyed", false)
	dark := table.Mapped(named.GetDark(), "dark", false)
	if err := p.in.Faults.Err(); err != nil {
		return err
	}

	var ids numbering.Of[string]
	years := period.ReadYears(p.in, p.years)
	rows := make([]appraisal.StationYear, table.Rows())
	for row := range rows {
		s := appraisal.StationYear{
			ID:       p.ids.ID(row),
			Year:     years[row],
			Primary:  row,
			Dark:     dark.Flag(row),
			Surveyed: surveyed == nil || surveyed.Missing(row) || surveyed.Flag(row),
		}
		if !s.Dark {
			s.Revenue = readRevenue(revenues, row, primaries.OptionalID(row) != "")
		}
		k := key{id: s.ID, year: s.Year}
		if first, seen := p.byKey[k]; seen {
			p.ids.Reject(row, "station %s is in %s too, with the same year", text.Quote(s.ID), table.Place(first))
		}
		p.byKey[k] = row
		ids.Number(s.ID)
		rows[row] = s
	}
	p.linkSatellites(rows, primaries)
	tables.NoteDoubtful(&p.in.Warnings, "station", ids.Keys)
	p.Panel = appraisal.NewPanel(rows)
	return p.in.Faults.Err()
}

// readRevenue returns NaN for a missing revenue. Only a station that names a primary may report 0.
func readRevenue(column *tables.Column, row int, namesPrimary bool) float64 {
	read := cell.Positive
	if namesPrimary {
		read = cell.NonNegative
	}
	revenue := read(column, row)
	if revenue > cell.LargestMoney {
		column.Reject(row, "it is %g; change the unit of money", revenue)
	}
	return revenue
}

// linkSatellites gives each satellite on the air the row of its primary station in the same year.
func (p *Panel) linkSatellites(rows []appraisal.StationYear, primaries *tables.Column) {
	// A station that names itself as its primary is no satellite.
	isSatellite := func(row int) bool {
		name := primaries.OptionalID(row)
		return name != "" && name != rows[row].ID
	}
	for row, s := range rows {
		if !isSatellite(row) || s.Dark {
			continue
		}
		name := primaries.OptionalID(row)
		primary, found := p.byKey[key{id: name, year: s.Year}]
		if !found || rows[primary].Dark || isSatellite(primary) {
			primaries.Reject(row, "there is no station %s in %d that is on the air and is no satellite itself", text.Quote(name), s.Year)
		}
		rows[row].Primary = primary
	}
}

// Reject records what is wrong with a row as a whole.
func (p *Panel) Reject(row int, format string, args ...any) {
	p.ids.Reject(row, format, args...)
}

// Population returns the number of people that a row's station reaches.
func (p *Panel) Population(row int) float64 { return people(p.populations, row) }

// Coverage returns the population in proportion to which a satellite shares in its primary's revenue.
func (p *Panel) Coverage(row int) float64 { return people(cmp.Or(p.coverages, p.populations), row) }

// people returns a cell that must be present and above 0.
func people(column *tables.Column, row int) float64 {
	if column.Missing(row) {
		return column.Number(row) // This records the fault.
	}
	return cell.Positive(column, row)
}

// Scope returns the variables that the stations' terms may name. A name is looked for among the stations' columns, then
// among the markets' columns, and then among the indices.
func (p *Panel) Scope() terms.Scope {
	return terms.Scope{
		In:    p.in,
		Table: p.stations,
		Has:   p.hasVariable,
		Find:  p.findVariable,
	}
}

// IsYear reports whether a variable, which may be nil, is the stations' column of years.
func (p *Panel) IsYear(v *terms.Variable) bool { return v != nil && v.Column == p.years }

func (p *Panel) hasVariable(name string) bool {
	return p.stations.Has(name) || p.markets != nil && p.markets.Has(name) || p.scores(name) != nil
}

func (p *Panel) findVariable(name string) *terms.Variable {
	if v := p.column(name, (*tables.Table).Find); v != nil {
		return v
	}
	if scores := p.scores(name); scores != nil {
		return &terms.Variable{Scores: scores, Joined: p.marketRows}
	}
	return nil
}

// required returns the column or the expression with a role. It returns nil after a fault.
func (p *Panel) required(named, role string) *terms.Variable {
	v := p.column(cmp.Or(named, role), (*tables.Table).Lookup)
	if v == nil {
		p.stations.Mapped(named, role, true) // This records why there is no such column.
	}
	return v
}

// column searches the table of stations and then the table of markets. It returns nil if neither has the name.
func (p *Panel) column(name string, search func(*tables.Table, string) *tables.Column) *terms.Variable {
	if column := search(p.stations, name); column != nil {
		return &terms.Variable{Column: column}
	}
	if p.markets == nil {
		return nil
	}
	if column := search(p.markets, name); column != nil {
		return &terms.Variable{Column: column, Joined: p.marketRows}
	}
	return nil
}
