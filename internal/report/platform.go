package report

import (
	"cmp"
	"fmt"
	"slices"

	"google.golang.org/protobuf/proto"

	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/platform/v1"
)

const (
	pricesAssumed = "Firms set their prices at the same time, each for the most profit over all its products and sides, at constant marginal costs."
	costsAssumed  = "Qualities, and any costs that were not given, are those at which the observed prices and sales are such an equilibrium."
	demandAssumed = "Demand has the form and the parameters in the settings."
)

func tellPlatform(request, response proto.Message) *story {
	switch r := response.(type) {
	case *pb.SimulateMergerResponse:
		asked, _ := request.(*pb.SimulateMergerRequest)
		return tellMerger(asked, r)
	case *pb.ComputeElasticitiesResponse:
		return tellElasticities(r)
	case *pb.SolveEquilibriumResponse:
		return tellEquilibrium(r)
	case *pb.ListAllocationsResponse:
		return tellAllocations(r)
	case *pb.ScreenMergerResponse:
		return tellScreens(r)
	}
	return nil
}

// product is a row about one, on one side.
type product interface {
	GetMarket() string
	GetProduct() string
	GetSide() string
}

// namer returns what names some rows' products, with their markets if there are several.
func namer[Row product](rows []Row) func(product) string {
	if slices.ContainsFunc(rows, func(row Row) bool { return row.GetMarket() != rows[0].GetMarket() }) {
		return func(row product) string { return joined(row.GetProduct(), row.GetMarket()) }
	}
	return product.GetProduct
}

func tellMerger(request *pb.SimulateMergerRequest, r *pb.SimulateMergerResponse) *story {
	type key struct{ market, product, side, measure string }
	intervals := map[key][]*float64{}
	for _, i := range slices.Concat(r.GetTotalIntervals(), r.GetIntervals()) {
		intervals[key{i.GetMarket(), i.GetProduct(), i.GetSide(), i.GetMeasure()}] = []*float64{&i.LowerChange, &i.UpperChange}
	}
	prices, totals, name := bars("Price changes", "Product", "Change in price").inPercent(), bars("Effects on each side", "Measure", "Change").inPercent(), namer(r.GetProducts())
	for _, p := range r.GetProducts() {
		prices.mark(customers(p.GetSide()), name(p), p.PriceChange, intervals[key{p.GetMarket(), p.GetProduct(), p.GetSide(), "price_change"}]...)
	}
	if len(intervals) > 0 {
		prices.Title, totals.Title = prices.Title+intervalTitle, totals.Title+intervalTitle
	}
	var effects []string
	for _, t := range where(r.GetTotals(), func(t *pb.TotalEffect) bool { return t.GetMarkets() > 0 }) {
		side, ends := customers(t.GetSide()), func(measure string) []*float64 { return intervals[key{side: t.GetSide(), measure: measure}] }
		totals.mark(side, "Average price", t.PriceChange, ends("price_change")...)
		totals.mark(side, "Quantity", t.QuantityChange, ends("quantity_change")...)
		totals.mark(side, "Customers' surplus", t.SurplusChange, ends("surplus_change")...)
		effect := fmt.Sprintf("the average price for %s %s and their surplus %s", side, moves(t.PriceChange), moves(t.SurplusChange))
		if e := ends("surplus_change"); e != nil {
			effect += fmt.Sprintf(" (its change has the interval %s to %s)", percent(*e[0]), percent(*e[1]))
		}
		effects = append(effects, effect)
	}
	s := &story{
		title: "Merger simulation", finding: "no market has an equilibrium after the deal that could be found", charts: charts(prices, totals),
		assumptions: []string{pricesAssumed, costsAssumed, demandAssumed, "No firm enters or changes its products, and costs change only by the efficiencies in the settings."},
	}
	if len(r.GetMarkets()) > 1 {
		s.assumptions = append(s.assumptions, "Totals add up the markets that converged. Markets that are given as shares, without sizes, count as being of one size.")
	}
	var deals []string
	for _, m := range request.GetMergers() {
		deals = append(deals, "the merger of "+list(m.GetFirms()))
	}
	if deal := cmp.Or(list(deals), "the deal"); effects != nil {
		if len(deals) > 0 && changesMore(request) {
			deal += ", with the other changes in the settings"
		}
		if all, counted := len(r.GetMarkets()), int(r.GetTotals()[0].GetMarkets()); counted < all {
			deal += fmt.Sprintf(", over %d of %d markets", counted, all)
		} else if all > 1 {
			deal += ", over " + count(all, "market")
		}
		s.finding = "after " + deal + ", " + clauses(effects)
	}
	return s
}

func changesMore(r *pb.SimulateMergerRequest) bool {
	return len(r.GetDivestitures())+len(r.GetEfficiencies())+len(r.GetStakeChanges())+len(r.GetWithdrawnProducts())+len(r.GetFixedPrices())+len(r.GetNetworkChanges()) > 0
}

func tellElasticities(r *pb.ComputeElasticitiesResponse) *story {
	own, margins, name := bars("Own-price elasticities", "Product", "Elasticity"), bars("Margins", "Product", "Price less cost, over price").inPercent(), namer(r.GetProducts())
	rows := where(r.GetProducts(), func(p *pb.ProductElasticity) bool { return p.Elasticity != nil })
	sides, bySide := group(rows, (*pb.ProductElasticity).GetSide)
	var ranges []string
	for _, side := range sides {
		var figures []float64
		for _, p := range bySide[side] {
			figures = append(figures, p.GetElasticity())
			own.mark(customers(side), name(p), p.Elasticity)
			margins.mark(customers(side), name(p), p.Margin)
		}
		ranges = append(ranges, between(figures, number)+" for "+customers(side))
	}
	return &story{"Elasticities and margins", "own-price elasticities are " + cmp.Or(list(ranges), "not defined"), []string{pricesAssumed, costsAssumed, demandAssumed}, charts(own, margins)}
}

func tellEquilibrium(r *pb.SolveEquilibriumResponse) *story {
	prices, shares, name := bars("Equilibrium prices", "Product", "Price (currency)"), bars("Market shares", "Product", "Share of the market size").inPercent(), namer(r.GetProducts())
	sides, bySide := group(where(r.GetProducts(), func(p *pb.EquilibriumProduct) bool { return p.Price != nil }), (*pb.EquilibriumProduct).GetSide)
	var ranges []string
	for _, side := range sides {
		var figures []float64
		for _, p := range bySide[side] {
			figures = append(figures, p.GetPrice())
			prices.mark(customers(side), name(p), p.Price)
			shares.mark(customers(side), name(p), p.Share)
		}
		ranges = append(ranges, between(figures, number)+" for "+customers(side))
	}
	return &story{"Equilibrium prices", "equilibrium prices are " + cmp.Or(list(ranges), "not known"), []string{pricesAssumed, demandAssumed}, charts(prices, shares)}
}

func tellAllocations(r *pb.ListAllocationsResponse) *story {
	shares, name := bars("Shares in each allocation", "Product and side", "Share of the market size").inPercent(), namer(r.GetProducts())
	for _, p := range r.GetProducts() {
		shares.mark(fmt.Sprint("allocation ", p.GetAllocation()), joined(name(p), p.GetSide()), &p.Share)
	}
	stable := where(r.GetAllocations(), (*pb.Allocation).GetStable)
	return &story{
		"Allocations at given prices",
		fmt.Sprintf("at these prices, the search finds %s of customers in %s, with %d stable", count(len(r.GetAllocations()), "allocation"), count(len(r.GetMarkets()), "market"), len(stable)),
		[]string{demandAssumed, "Prices are held fixed, and each side expects what the other then does. A search can miss an allocation."}, charts(shares),
	}
}

func tellScreens(r *pb.ScreenMergerResponse) *story {
	hhi, pressure, name := bars("Concentration", "Merger", "HHI (points)"), bars("Upward pricing pressure", "Product", "GUPPI, over price").inPercent(), namer(r.GetPressure())
	presumed, guppis := 0, []float64(nil)
	sides, _ := group(r.GetConcentration(), (*pb.Concentration).GetSide)
	for _, c := range r.GetConcentration() {
		row := joined(c.GetMarket(), c.GetMergedFirm())
		if len(sides) > 1 {
			row = joined(row, c.GetSide())
		}
		hhi.mark("before", row, &c.Hhi)
		if hhi.mark("after", row, &c.HhiAfter); c.GetHhiPresumption() || c.GetSharePresumption() {
			presumed++
		}
	}
	for _, p := range r.GetPressure() {
		if pressure.mark(customers(p.GetSide()), name(p), p.Guppi); p.Guppi != nil {
			guppis = append(guppis, p.GetGuppi())
		}
	}
	finding := fmt.Sprintf("the 2023 US Merger Guidelines presume harm in %d of %s", presumed, count(len(r.GetConcentration()), "market screen"))
	if guppis != nil {
		finding += ", and the gross upward pricing pressure is " + between(guppis, percent)
	}
	return &story{"Merger screens", finding, []string{
		"Concentration is among the products in the table, at their present shares.", "Pricing pressure holds all other prices fixed, so it is no forecast of prices.",
	}, charts(hhi, pressure)}
}

func init() { tellers = append(tellers, tellPlatform) }
