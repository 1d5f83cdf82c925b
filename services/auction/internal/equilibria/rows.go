package equilibria

import (
	"maps"
	"slices"
	"strings"

	"github.com/mergerlab/mergerlab/internal/intake"
	"github.com/mergerlab/mergerlab/internal/result"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/auction/v1"
	"github.com/mergerlab/mergerlab/services/auction/internal/summary"
	"github.com/mergerlab/mergerlab/services/auction/internal/warn"
)

// outcomeKey names an outcome in every table of equilibria.
type outcomeKey struct {
	draw string
	// number counts a draw's outcomes from 1.
	number int32
}

// addOutcomes adds one draw's rows to the four tables of equilibria.
func (e encoder) addOutcomes(draw string, d summary.Draw) {
	for k, outcome := range d.Outcomes {
		key := outcomeKey{draw: draw, number: result.Count(k + 1)}
		nearestTruthful := outcome.Equilibria[0]
		addRow(e.in, "outcomes", &e.response.Outcomes, &pb.EquilibriumOutcome{
			Draw:             key.draw,
			Outcome:          key.number,
			EquilibriumCount: result.Count(outcome.Count),
			Payout:           outcome.Payout,
			PayoutChange:     result.Defined(d.Change(outcome)),
			StationsSold:     result.Count(outcome.Sold),
			FailedAtOutset:   outcome.Failed,
			Withheld:         e.listIDs(nearestTruthful.Withheld),
			Underbid:         e.listIDs(nearestTruthful.Underbid),
		})
		e.addEquilibria(key, outcome)
		sold := e.addPayouts(key, d, outcome)
		e.addGains(key, d, outcome, sold)
	}
}

func (e encoder) addEquilibria(key outcomeKey, outcome summary.Outcome) {
	for _, profile := range outcome.Equilibria {
		addRow(e.in, "equilibria", &e.response.Equilibria, &pb.Equilibrium{
			Draw:     key.draw,
			Outcome:  key.number,
			Withheld: e.listIDs(profile.Withheld),
			Underbid: e.listIDs(profile.Underbid),
		})
	}
	if outcome.Count > len(outcome.Equilibria) {
		e.in.Warnings.NoteOnce(warn.RowsLeftOut, "equilibria")
	}
}

// addPayouts adds a row for each station that is sold in an outcome or under truthful bidding. It returns those rows by
// the stations' numbers.
func (e encoder) addPayouts(key outcomeKey, d summary.Draw, outcome summary.Outcome) map[int]*pb.StationPayout {
	rows := map[int]*pb.StationPayout{}
	rowOf := func(station int) *pb.StationPayout {
		if rows[station] == nil {
			rows[station] = &pb.StationPayout{Draw: key.draw, Outcome: key.number, Station: e.area.Stations[station].ID}
		}
		return rows[station]
	}
	for _, sale := range d.Truthful.Sales {
		rowOf(sale.Station).TruthfulPayout = new(sale.Payout)
	}
	for _, sale := range outcome.Sales {
		rowOf(sale.Station).Payout = new(sale.Payout)
	}
	for _, station := range slices.Sorted(maps.Keys(rows)) {
		addRow(e.in, "stations", &e.response.Stations, rows[station])
	}
	return rows
}

// addGains adds a row for each owner of a station that is sold.
func (e encoder) addGains(key outcomeKey, d summary.Draw, outcome summary.Outcome, sold map[int]*pb.StationPayout) {
	isSold := func(station int) bool { return sold[station] != nil }
	for owner, stations := range e.game.Owners {
		if !slices.ContainsFunc(stations, isSold) {
			continue
		}
		addRow(e.in, "gains", &e.response.Gains, &pb.OwnerGain{
			Draw:           key.draw,
			Outcome:        key.number,
			Owner:          e.owners[owner],
			TruthfulProfit: d.Truthful.Profits[owner],
			Profit:         outcome.Profits[owner],
			Gain:           d.Gain(outcome, owner),
		})
	}
}

// listIDs writes the ids of some stations in one cell, in the order of the station table.
func (e encoder) listIDs(stations []int) string {
	var ids []string
	for _, station := range slices.Sorted(slices.Values(stations)) {
		ids = append(ids, e.area.Stations[station].ID)
	}
	return strings.Join(ids, "; ")
}

// addRow appends a row to the named table, or warns that the table is full.
func addRow[Row any](in *intake.Intake, table string, rows *[]Row, row Row) {
	if len(*rows) >= maxRows {
		in.Warnings.NoteOnce(warn.RowsLeftOut, table)
		return
	}
	*rows = append(*rows, row)
}
