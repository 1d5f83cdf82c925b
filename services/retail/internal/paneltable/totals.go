package paneltable

import (
	"cmp"
	"math"
	"slices"

	"github.com/mergerlab/mergerlab/internal/tables"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/retail/v1"
	"github.com/mergerlab/mergerlab/services/retail/panel"
)

// fewestFirmsWithTotal is the smallest panel in which a chain can be a total, which needs two other chains to add up.
const fewestFirmsWithTotal = 3

// layoutOf tells the search for rows of totals which columns identify a row of a panel. Only the stores need to add up,
// since they are exact, and sales are often missing for some chains.
func layoutOf(r Request) func(*tables.Table) tables.Layout {
	return func(t *tables.Table) tables.Layout {
		named := r.GetColumns()
		layout := tables.Layout{
			Keys: []*tables.Column{
				t.Suppose(named.GetMarket(), "market"),
				t.Suppose(named.GetPeriod(), "period"),
				t.Suppose(named.GetFirm(), "firm"),
				t.Suppose(named.GetRegion()),
			},
			Figures:   []*tables.Column{t.Suppose(named.GetStores(), "stores")},
			AreCounts: true,
		}
		if withMerger, ok := r.(interface{ GetMerger() *pb.Merger }); ok {
			layout.Named = withMerger.GetMerger().GetFirms()
		}
		return layout
	}
}

// noteSums warns of a chain whose stores are those of all the other chains together, wherever the chain is seen.
func noteSums(table *tables.Table, rows []panel.Row) {
	// Sort the rows that have a count, so that those of one market and period stand together.
	order := make([]int, 0, len(rows))
	for k, row := range rows {
		if !math.IsNaN(row.Stores) {
			order = append(order, k)
		}
	}
	byMarketAndPeriod := func(a, b int) int {
		return cmp.Or(cmp.Compare(rows[a].Market, rows[b].Market), cmp.Compare(rows[a].Period, rows[b].Period))
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Or(byMarketAndPeriod(a, b), cmp.Compare(a, b)) })

	// Hand the table the chains' stores, one market and period at a time.
	groups := func(yield func([]tables.Amount) bool) {
		var amounts []tables.Amount
		for at, k := range order {
			amounts = append(amounts, tables.Amount{Row: k, Name: rows[k].Firm, Value: rows[k].Stores})
			groupGoesOn := at+1 < len(order) && byMarketAndPeriod(k, order[at+1]) == 0
			if groupGoesOn {
				continue
			}
			if !yield(amounts) {
				return
			}
			amounts = amounts[:0]
		}
	}
	const areCounts = true
	table.NoteSums(groups, areCounts)
}
