package auction

import (
	"maps"
	"slices"
	"strings"

	"github.com/mergerlab/mergerlab/internal/result"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/auction/v1"
	"github.com/mergerlab/mergerlab/services/auction/strategy"
)

// maxRows is the most rows in each table of equilibria.
const maxRows = 250_000

// rowWriter lists the equilibria of each draw.
type rowWriter struct {
	*bidding
	full []string
}

func addRow[Row any](w *rowWriter, table string, rows *[]Row, row Row) {
	if len(*rows) < maxRows {
		*rows = append(*rows, row)
	} else {
		w.noteFull(table)
	}
}

func (w *rowWriter) noteFull(table string) {
	if !slices.Contains(w.full, table) {
		w.full = append(w.full, table)
		w.Warnings.Note(rowsLeftOut, table)
	}
}

func (w *rowWriter) list(stations []int) string {
	var ids []string
	for _, s := range slices.Sorted(slices.Values(stations)) {
		ids = append(ids, w.stations[s].id)
	}
	return strings.Join(ids, "; ")
}

func (w *rowWriter) add(draw string, s *strategy.Solution) {
	r := w.response
	for k, g := range s.Groups {
		outcome := result.Count(k + 1)
		payout, sold := w.payout(g)
		addRow(w, "outcomes", &r.Outcomes, &pb.EquilibriumOutcome{
			Draw: draw, Outcome: outcome, EquilibriumCount: result.Count(g.Count), Payout: payout, PayoutChange: result.Defined(payout/w.total(s.Truthful) - 1),
			StationsSold: sold, FailedAtOutset: g.Failed, Withheld: w.list(g.Equilibria[0].Withheld), Underbid: w.list(g.Equilibria[0].Underbid),
		})
		for _, p := range g.Equilibria {
			addRow(w, "equilibria", &r.Equilibria, &pb.Equilibrium{Draw: draw, Outcome: outcome, Withheld: w.list(p.Withheld), Underbid: w.list(p.Underbid)})
		}
		if g.Count > len(g.Equilibria) {
			w.noteFull("equilibria")
		}
		sales := map[int]*pb.StationPayout{}
		of := func(sale strategy.Sale) *pb.StationPayout {
			if sales[sale.Station] == nil {
				sales[sale.Station] = &pb.StationPayout{Draw: draw, Outcome: outcome, Station: w.stations[sale.Station].id}
			}
			return sales[sale.Station]
		}
		for _, sale := range s.Truthful.Sales {
			of(sale).TruthfulPayout = &sale.Payout
		}
		for _, sale := range g.Sales {
			of(sale).Payout = &sale.Payout
		}
		for _, station := range slices.Sorted(maps.Keys(sales)) {
			addRow(w, "stations", &r.Stations, sales[station])
		}
		for owner, stations := range w.game.Owners {
			if before, after := s.Truthful.Profits[owner], g.Profits[owner]; slices.ContainsFunc(stations, func(s int) bool { return sales[s] != nil }) {
				addRow(w, "gains", &r.Gains, &pb.OwnerGain{Draw: draw, Outcome: outcome, Owner: w.owners[owner], TruthfulProfit: before, Profit: after, Gain: after - before})
			}
		}
	}
}
