package radiocosts

import (
	"slices"
	"strings"

	"github.com/mergerlab/mergerlab/internal/text"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/internal/panel"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio/history"
)

// record is a market's history, with the rows that it comes from.
type record struct {
	history *history.History
	// entries is by snapshot and station, and deals is by acquisition.
	entries [][]panel.Entry
	deals   []deal
}

// stateAt returns who owns how many stations in a snapshot.
func (r record) stateAt(snapshot, formats int) radio.State {
	return r.history.State(r.history.Snapshots[snapshot].Stations, formats)
}

func (r record) lastState(formats int) radio.State {
	return r.stateAt(len(r.history.Snapshots)-1, formats)
}

// readRecord puts a market's stations and deals together. It takes the national owners that the stored model has, and
// returns false after a fault in the history's shape.
func (in input) readRecord(series panel.Series, formats, knownOwners []string) (r record, sound bool) {
	r.deals = in.acquisitions.byMarket[series.Name]
	h := &history.History{Owners: in.nationalOwners(series, r.deals, knownOwners)}
	r.history = h

	// Every month must have the first month's stations. Both lists are sorted, so a station keeps its position.
	first := series.Observations[0]
	firstEntries := first.OutsideFringe()
	for _, observation := range series.Observations {
		entries := observation.OutsideFringe()
		if !in.allPresent(firstEntries, entries, observation) || !in.allPresent(entries, firstEntries, first) {
			return record{}, false
		}
		snapshot := history.Snapshot{Month: observation.Month()}
		for _, entry := range entries {
			snapshot.Stations = append(snapshot.Stations, in.stations.Station(entry, h.Owners, formats))
		}
		h.Snapshots = append(h.Snapshots, snapshot)
		r.entries = append(r.entries, entries)
	}
	for _, entry := range firstEntries {
		h.Stations = append(h.Stations, entry.Station)
	}

	// Every deal must name one of those stations, and a national owner.
	for _, d := range r.deals {
		acquisition := history.Acquisition{
			Month:   d.month,
			Station: slices.Index(h.Stations, d.station),
			Buyer:   slices.Index(h.Owners, d.buyer),
		}
		switch {
		case acquisition.Station < 0:
			in.acquisitions.station.Reject(d.row, "market %s has no station %s outside the fringe",
				text.Quote(series.Name), text.Quote(d.station))
		case acquisition.Buyer < 0:
			in.acquisitions.buyer.Reject(d.row, "%s is not among national_owners, and only those buy; %s",
				text.Quote(d.buyer), text.Suggest(d.buyer, h.Owners))
		default:
			h.Acquisitions = append(h.Acquisitions, acquisition)
		}
	}
	return r, len(h.Acquisitions) == len(r.deals)
}

// nationalOwners returns a market's national owners. Unless the request names them, every buyer counts as one.
func (in input) nationalOwners(series panel.Series, deals []deal, known []string) []string {
	named := in.request.GetNationalOwners()
	known = slices.Clone(known)
	for _, d := range deals {
		if len(named) == 0 && !slices.Contains(known, d.buyer) {
			known = append(known, d.buyer)
			in.stations.NoteInferredOwners(series)
		}
	}
	return in.stations.NationalOwners(series, named, known)
}

// allPresent reports whether some stations are all among the others, which come from an observation. It notes a fault
// for the first station that is missing.
func (in input) allPresent(stations, others []panel.Entry, observation panel.Observation) bool {
	for _, entry := range stations {
		_, found := slices.BinarySearchFunc(others, entry, func(a, b panel.Entry) int { return strings.Compare(a.Station, b.Station) })
		if !found {
			in.stations.Columns.Station.Reject(entry.Row,
				"station %s is missing, or in the fringe, in the month of %s. "+
					"A market's stations never change in this model; put one that comes or goes in the fringe throughout",
				text.Quote(entry.Station), in.stations.Table.Place(observation.FirstRow()))
			return false
		}
	}
	return true
}

// rejectContradictions notes a fault in each row that the other rows, or the cap, rule out.
func (in input) rejectContradictions(r record, ownershipCap int) {
	for _, c := range r.history.Contradictions(ownershipCap) {
		reason := text.Printable(c.Reason)
		if c.Earlier >= 0 {
			reason += " (see " + in.acquisitions.table.Place(r.deals[c.Earlier].row) + " of acquisitions)"
		}
		if c.Acquisition >= 0 {
			in.acquisitions.station.Reject(r.deals[c.Acquisition].row, "%s", reason)
		} else {
			in.stations.Columns.Owner.Reject(r.entries[c.Snapshot][c.Station].Row, "%s", reason)
		}
	}
}
