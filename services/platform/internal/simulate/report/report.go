// Package report tells the result of SimulateMerger.
package report

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/mergerlab/mergerlab/internal/story"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/platform/v1"
	"github.com/mergerlab/mergerlab/services/platform/internal/wording"
)

func init() { story.Register(tell) }

// effect identifies a relative change. A total has no market and no product.
type effect struct{ market, product, side, measure string }

// intervals holds both ends of each effect's confidence interval. It is empty without a bootstrap.
type intervals map[effect][]*float64

func intervalsOf(r *pb.SimulateMergerResponse) intervals {
	all := intervals{}
	for _, row := range slices.Concat(r.GetTotalIntervals(), r.GetIntervals()) {
		e := effect{market: row.GetMarket(), product: row.GetProduct(), side: row.GetSide(), measure: row.GetMeasure()}
		all[e] = []*float64{&row.LowerChange, &row.UpperChange}
	}
	return all
}

func (all intervals) ofTotal(t *pb.TotalEffect, measure string) []*float64 {
	return all[effect{side: t.GetSide(), measure: measure}]
}

func tell(request *pb.SimulateMergerRequest, r *pb.SimulateMergerResponse) story.Story {
	ends := intervalsOf(r)
	totals := story.Where(r.GetTotals(), func(t *pb.TotalEffect) bool { return t.GetMarkets() > 0 })
	s := story.Story{
		Title:   "Merger simulation",
		Finding: "no market has an equilibrium after the deal that could be found",
		Assumptions: []string{
			wording.PricesAssumed,
			wording.CostsAssumed,
			wording.DemandAssumed,
			"No firm enters or changes its products, and costs change only by the efficiencies in the settings.",
		},
		Charts: []story.Figure{priceChart(r, ends), totalsChart(totals, ends)},
	}
	if len(totals) > 0 {
		s.Finding = "after " + describeDeal(request) + coverage(r) + ", " + describeEffects(totals, ends)
	}
	if len(r.GetMarkets()) > 1 {
		s.Assumptions = append(s.Assumptions,
			"Totals add up the markets that converged. Markets that are given as shares, without sizes, count as being of one size.")
	}
	if len(ends) > 0 {
		for _, chart := range s.Charts {
			chart.Title += story.WithIntervals
		}
	}
	return s
}

func priceChart(r *pb.SimulateMergerResponse, ends intervals) story.Figure {
	chart := story.Bars("Price changes", "Product", "Change in price").InPercent()
	name := wording.Namer(r.GetProducts())
	for _, p := range r.GetProducts() {
		e := effect{market: p.GetMarket(), product: p.GetProduct(), side: p.GetSide(), measure: "price_change"}
		chart.Mark(wording.Customers(p.GetSide()), name(p), p.PriceChange, ends[e]...)
	}
	return chart
}

func totalsChart(totals []*pb.TotalEffect, ends intervals) story.Figure {
	chart := story.Bars("Effects on each side", "Measure", "Change").InPercent()
	for _, t := range totals {
		side := wording.Customers(t.GetSide())
		chart.Mark(side, "Average price", t.PriceChange, ends.ofTotal(t, "price_change")...)
		chart.Mark(side, "Quantity", t.QuantityChange, ends.ofTotal(t, "quantity_change")...)
		chart.Mark(side, "Customers' surplus", t.SurplusChange, ends.ofTotal(t, "surplus_change")...)
	}
	return chart
}

// describeDeal names the mergers, and says whether the deal has more to it.
func describeDeal(r *pb.SimulateMergerRequest) string {
	var mergers []string
	for _, m := range r.GetMergers() {
		mergers = append(mergers, "the merger of "+story.List(m.GetFirms()))
	}
	otherChanges := len(r.GetDivestitures()) + len(r.GetEfficiencies()) + len(r.GetStakeChanges()) +
		len(r.GetWithdrawnProducts()) + len(r.GetFixedPrices()) + len(r.GetNetworkChanges())
	if len(mergers) > 0 && otherChanges > 0 {
		return story.List(mergers) + ", with the other changes in the settings"
	}
	return cmp.Or(story.List(mergers), "the deal")
}

// coverage says how many markets the totals cover, unless there is only one.
func coverage(r *pb.SimulateMergerResponse) string {
	all := len(r.GetMarkets())
	counted := int(r.GetTotals()[0].GetMarkets())
	switch {
	case counted < all:
		return fmt.Sprintf(", over %d of %d markets", counted, all)
	case all > 1:
		return ", over " + story.Count(all, "market")
	}
	return ""
}

func describeEffects(totals []*pb.TotalEffect, ends intervals) string {
	var clauses []string
	for _, t := range totals {
		clause := fmt.Sprintf("the average price for %s %s and their surplus %s",
			wording.Customers(t.GetSide()), story.Moves(t.PriceChange), story.Moves(t.SurplusChange))
		if interval := ends.ofTotal(t, "surplus_change"); interval != nil {
			clause += fmt.Sprintf(" (its change has the interval %s to %s)", story.Percent(*interval[0]), story.Percent(*interval[1]))
		}
		clauses = append(clauses, clause)
	}
	return story.Clauses(clauses)
}
