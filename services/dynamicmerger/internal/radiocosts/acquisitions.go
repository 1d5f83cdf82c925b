package radiocosts

import (
	"cmp"
	"slices"
	"strings"

	"github.com/mergerlab/mergerlab/internal/tables"
	"github.com/mergerlab/mergerlab/internal/text"
)

// deal is a row of the table of acquisitions.
type deal struct {
	row, month     int
	station, buyer string
}

// acquisitions is the table of acquisitions. The zero value stands for a request without one.
type acquisitions struct {
	table          *tables.Table
	station, buyer *tables.Column
	// byMarket holds each market's deals, by month and then by station.
	byMarket map[string][]deal
}

func (in input) readAcquisitions() (acquisitions, error) {
	if in.request.GetAcquisitions() == nil {
		return acquisitions{}, nil
	}
	table, err := in.ReadTable("acquisitions", in.request.GetAcquisitions())
	if err != nil {
		return acquisitions{}, err
	}
	named := in.request.GetColumns()
	marketColumn := table.Mapped(named.GetMarket(), "market", true)
	monthColumn := table.Mapped(named.GetMonth(), "month", true)
	a := acquisitions{
		table:    table,
		station:  table.Mapped(named.GetStation(), "station", true),
		buyer:    table.Mapped(named.GetBuyer(), "buyer", true),
		byMarket: map[string][]deal{},
	}
	if err := in.Faults.Err(); err != nil {
		return acquisitions{}, err
	}

	months := in.stations.Months.ReadEvents(&in.Intake, monthColumn)
	for row := range table.Rows() {
		market := marketColumn.ID(row)
		if !in.stations.HasMarket(market) {
			marketColumn.Reject(row, "the table stations has no market %s", text.Quote(market))
		}
		a.byMarket[market] = append(a.byMarket[market], deal{
			row:     row,
			month:   months[row],
			station: a.station.ID(row),
			buyer:   a.buyer.ID(row),
		})
	}
	for _, deals := range a.byMarket {
		slices.SortStableFunc(deals, func(a, b deal) int { return cmp.Or(a.month-b.month, strings.Compare(a.station, b.station)) })
	}
	return a, in.Faults.Err()
}
