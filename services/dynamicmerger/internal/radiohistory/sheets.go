package radiohistory

import (
	"fmt"

	"github.com/mergerlab/mergerlab/internal/tables"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/internal/radiostudy"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio/history"
)

// pointsPerShare turns a rating, which is in per cent, into a share.
const pointsPerShare = 100

var stationsHeader = []string{"market", "month", "station", "format", "owner"}

// salesHeader ends with the columns that an estimation of demand needs: keys for its markets and its fixed effects, and
// a dummy for each format.
func salesHeader(formats []string) []string {
	header := []string{
		"market", "month", "station", "format", "owner", "fringe",
		"advertising", "share", "revenue", "cost_shifter",
		"market_month", "market_format",
	}
	for _, format := range formats {
		header = append(header, "is_"+format)
	}
	return header
}

// sheets gathers the simulated tables, and counts the moves that they show.
type sheets struct {
	stations, acquisitions, sales tables.Sheet
	acquisitionCount, changeCount int
}

func newSheets(formats []string) *sheets {
	return &sheets{
		stations:     tables.NewSheet(stationsHeader...),
		acquisitions: tables.NewSheet("market", "month", "station", "buyer"),
		sales:        tables.NewSheet(salesHeader(formats)...),
	}
}

func (s *sheets) addHistory(market string, h *history.History, formats []string) {
	for _, snapshot := range h.Snapshots {
		for k, station := range snapshot.Stations {
			s.stations.Add(market, snapshot.Month, h.Stations[k], formats[station.Format], ownerName(h, station))
		}
	}
	for _, a := range h.Acquisitions {
		s.acquisitions.Add(market, a.Month, h.Stations[a.Station], h.Owners[a.Buyer])
	}
	s.acquisitionCount += len(h.Acquisitions)
	s.changeCount += radiostudy.CountChanges(h)
}

// addSales takes the sales of a snapshot's stations, followed by those of the fringe.
func (s *sheets) addSales(market string, h *history.History, snapshot history.Snapshot, sales []history.Sale, formats []string) {
	for k, sale := range sales {
		format := formats[sale.Format]
		inFringe := k >= len(snapshot.Stations)
		row := []any{
			market, snapshot.Month, fmt.Sprint(k + 1), format, ownerName(h, sale.Station), dummy(inFringe),
			sale.Advertising, sale.Rating / pointsPerShare, sale.Revenue, sale.Shifter,
			fmt.Sprint(market, ":", snapshot.Month), market + ":" + format,
		}
		for f := range formats {
			row = append(row, dummy(f == sale.Format))
		}
		s.sales.Add(row...)
	}
}

func dummy(condition bool) int {
	if condition {
		return 1
	}
	return 0
}

// ownerName returns "" for a local owner.
func ownerName(h *history.History, station history.Station) string {
	if station.Owner == radio.LocalOwner {
		return ""
	}
	return h.Owners[station.Owner]
}
