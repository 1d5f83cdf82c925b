package radiosupply

import (
	"fmt"
	"math"
	"slices"

	"github.com/mergerlab/mergerlab/internal/optional"
	"github.com/mergerlab/mergerlab/internal/tables"
	"github.com/mergerlab/mergerlab/internal/text"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/internal/panel"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio/supply"
	"github.com/mergerlab/mergerlab/shared/numbering"
)

// pointsPerShare turns a share into a rating, which is in per cent.
const pointsPerShare = 100

// salesColumns holds the stations' columns of figures, apart from advertising.
type salesColumns struct {
	rating, revenue *tables.Column
	// ratingPoints is the rating in per cent for which a 1 in the column stands.
	ratingPoints float64

	characteristics, shifters, instruments regressors
}

// regressors holds the columns that a field of the request lists.
type regressors struct {
	columns []*tables.Column
	names   []string
}

func (r regressors) at(row int) []float64 {
	var values []float64
	for _, column := range r.columns {
		values = append(values, column.Number(row))
	}
	return values
}

func (in input) findSalesColumns() (salesColumns, error) {
	table := in.stations.Table
	named := in.request.GetColumns()
	columns := salesColumns{
		rating:       table.Mapped(named.GetRating(), "rating", false),
		ratingPoints: 1,
	}
	if columns.rating == nil || named.GetShare() != "" {
		columns.rating = table.Mapped(named.GetShare(), "share", true)
		columns.ratingPoints = pointsPerShare
	} else if columns.rating.InPercent() {
		// The table reads a cell such as 4.5% as a fraction.
		columns.ratingPoints = pointsPerShare
	}
	if named.GetRating() != "" && named.GetShare() != "" {
		in.Faults.Add("columns.share", "give either this or rating, not both")
	}
	if in.request.GetNoLaggedInstruments() && len(in.request.GetInstruments()) == 0 {
		in.Faults.Add("instruments", "without the lagged instruments, at least one is needed")
	}
	columns.revenue = table.Mapped(named.GetRevenue(), "revenue", true)
	columns.characteristics = in.findRegressors("characteristics", in.request.GetCharacteristics(), nil)
	columns.shifters = in.findRegressors("cost_shifters", in.request.GetCostShifters(), supply.Names())
	columns.instruments = in.findRegressors("instruments", in.request.GetInstruments(), nil)
	return columns, in.Faults.Err()
}

// findRegressors finds the columns in a list, none of which may have a reserved name. A category gives a dummy for each
// level but the first, since every equation has a constant.
func (in input) findRegressors(field string, list, reserved []string) regressors {
	var (
		found   []*tables.Column
		written []string
	)
	for k, name := range list {
		element := fmt.Sprintf("%s[%d]", field, k)
		column := in.stations.Table.Role(element, name, "", true)
		if slices.Contains(found, column) || slices.Contains(reserved, name) {
			in.Faults.Add(element, "the name %s is taken", text.Quote(name))
		}
		if column != nil {
			found = append(found, column)
			written = append(written, name)
		}
	}
	expanded := tables.Expand(found, nil, nil)
	return regressors{columns: expanded, names: tables.Spellings(expanded, found, written)}
}

// ownerKey tells owners apart. An owner without a name is known by its one station.
type ownerKey struct {
	name, onlyStation string
}

func ownerOf(entry panel.Entry) ownerKey {
	if entry.Owner == "" {
		return ownerKey{onlyStation: entry.Station}
	}
	return ownerKey{name: entry.Owner}
}

// readPeriods reads a market's figures, and numbers its stations and owners.
func (in input) readPeriods(series panel.Series, columns salesColumns) []supply.Period {
	ids := numbering.Of[string]{}
	owners := numbering.Of[ownerKey]{}
	var periods []supply.Period
	for _, observation := range series.Observations {
		period := supply.Period{Month: observation.Month()}
		for _, entry := range observation {
			station := in.readStation(entry, columns)
			station.ID = ids.Number(entry.Station)
			station.Owner = owners.Number(ownerOf(entry))
			period.Stations = append(period.Stations, station)
		}
		periods = append(periods, period)
	}
	return periods
}

func (in input) readStation(entry panel.Entry, columns salesColumns) supply.Station {
	row := entry.Row
	station := supply.Station{
		Format:          in.stations.FormatOf(entry, in.formats),
		Fringe:          entry.Fringe,
		Advertising:     in.advertising.Number(row),
		Rating:          columns.ratingPoints * columns.rating.Number(row),
		Revenue:         math.NaN(),
		Characteristics: columns.characteristics.at(row),
		Shifters:        columns.shifters.at(row),
		Instruments:     columns.instruments.at(row),
	}
	if revenue, present := columns.revenue.OptionalNumber(row); present {
		station.Revenue = revenue / optional.Or(in.request.RevenueMonths, 1)
	}
	switch {
	case station.Rating <= 0:
		columns.rating.Reject(row, "it is %g; it must be above 0, so leave out a station with no listeners",
			station.Rating/columns.ratingPoints)
	case station.Advertising < 0:
		in.advertising.Reject(row, "it is %g; it must be at least 0", station.Advertising)
	case station.Revenue < 0:
		columns.revenue.Reject(row, "it is negative")
	}
	return station
}

// noteJointFringe warns of an owner that has several stations in the fringe in one month.
func (in input) noteJointFringe(series panel.Series) {
	for _, observation := range series.Observations {
		seen := map[string]bool{}
		for _, entry := range observation {
			if !entry.Fringe || entry.Owner == "" {
				continue
			}
			if seen[entry.Owner] {
				in.Warnings.NoteOnce(jointFringe, text.Quote(entry.Owner))
			}
			seen[entry.Owner] = true
		}
	}
}
