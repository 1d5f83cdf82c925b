package simulate

import (
	"math"

	"github.com/mergerlab/mergerlab/internal/result"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/platform/v1"
	"github.com/mergerlab/mergerlab/services/platform/internal/caveats"
	"github.com/mergerlab/mergerlab/services/platform/internal/deals"
	"github.com/mergerlab/mergerlab/services/platform/internal/effects"
	"github.com/mergerlab/mergerlab/services/platform/internal/market"
	"github.com/mergerlab/mergerlab/services/platform/internal/products"
	"github.com/mergerlab/mergerlab/services/platform/internal/systems"
	"github.com/mergerlab/mergerlab/services/platform/internal/twosided"
)

// writer lays simulated markets out as the rows of a response.
type writer struct {
	*call
	response *pb.SimulateMergerResponse
	warnings *result.Warnings
	values   block
}

func newWriter(c *call, markets []*products.Market, warnings *result.Warnings) *writer {
	elements := 0
	for _, m := range markets {
		elements += len(m.Price)
	}
	response := &pb.SimulateMergerResponse{Products: make([]*pb.ProductEffect, 0, elements)}
	return &writer{call: c, response: response, warnings: warnings}
}

// block hands out the optional values of product rows, which would otherwise be most of a call's allocations.
type block []float64

// blockSize is the number of values that are allocated together.
const blockSize = 512

// defined is like [result.Defined].
func (b *block) defined(x float64) *float64 {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return nil
	}
	if len(*b) == cap(*b) {
		*b = make(block, 0, blockSize)
	}
	*b = append(*b, x)
	return &(*b)[len(*b)-1]
}

// change returns a relative change for an optional field, which is nil if the value before is 0.
func change(before, after float64) *float64 { return result.Defined(effects.Change(before, after)) }

// add writes one market's rows. A market that failed has only its diagnostics and its products.
func (w *writer) add(r *run, failure string) {
	notes := caveats.Notes{Table: w.table, Market: r.market, Warnings: w.warnings}
	diagnostics := w.diagnose(r, failure, notes)
	w.response.Markets = append(w.response.Markets, diagnostics)
	productRows := w.addProducts(r)
	if r.After == nil {
		return
	}

	w.addFirms(r, productRows)
	for side := range w.table.Sides {
		welfare := w.welfare(r, side)
		w.response.Welfare = append(w.response.Welfare, welfare)
		if side == 0 {
			diagnostics.Hhi = welfare.Hhi
			diagnostics.HhiAfter = welfare.HhiAfter
		}
	}
	roots, rootProducts := notes.OtherRoots(r.After)
	w.response.OtherRoots = append(w.response.OtherRoots, roots...)
	w.response.OtherRootProducts = append(w.response.OtherRootProducts, rootProducts...)
}

// addProducts writes a row for each element, and returns those rows.
func (w *writer) addProducts(r *run) []pb.ProductEffect {
	m := r.market
	rows := make([]pb.ProductEffect, len(m.Price))
	for i := range rows {
		j := m.ProductOf(i)
		product, side := w.table.Element(m, i)
		p := r.Element(i)
		rows[i] = pb.ProductEffect{
			Market:         m.Name,
			Product:        product,
			Side:           side,
			Firm:           w.table.FirmName(m, i),
			FirmAfter:      w.deal.NameAfter(w.deal.Holder(m, j)),
			Cost:           w.values.defined(p.Cost),
			CostAfter:      w.values.defined(p.CostAfter),
			Price:          p.Price,
			PriceAfter:     w.values.defined(p.PriceAfter),
			PriceChange:    w.values.defined(effects.Change(p.Price, p.PriceAfter)),
			Quantity:       p.Quantity,
			QuantityAfter:  w.values.defined(p.QuantityAfter),
			QuantityChange: w.values.defined(effects.Change(p.Quantity, p.QuantityAfter)),
			Share:          p.Share,
			ShareAfter:     w.values.defined(p.ShareAfter),
			Profit:         w.values.defined(p.Profit),
			ProfitAfter:    w.values.defined(p.ProfitAfter),
			Withdrawn:      w.deal.Withdraws(m, j),
			Converged:      r.Converged,
		}
		if alone := r.alone[m.SideOf(i)]; alone != nil {
			fillOneSided(&rows[i], alone, j)
		}
		w.response.Products = append(w.response.Products, &rows[i])
	}
	return rows
}

// fillOneSided adds what a one-sided analysis says of product j.
func fillOneSided(row *pb.ProductEffect, alone *twosided.Comparison, j int) {
	quantity := 0.0
	if i, onSale := alone.After.Find(0, j); onSale {
		quantity = alone.After.Quantity[i]
		price := alone.After.PriceToReport(i)
		row.OneSidedPriceAfter = result.Defined(price)
		row.OneSidedPriceChange = change(alone.Before.PriceToReport(j), price)
	}
	row.OneSidedCost = result.Defined(alone.Before.Cost[j])
	row.OneSidedQuantityChange = change(alone.Before.Quantity[j], quantity)
}

// addFirms gives a row to each firm of the market, and to each buyer that the deal brings into it.
func (w *writer) addFirms(r *run, productRows []pb.ProductEffect) {
	m := r.market
	var (
		listed deals.Firms
		rows   []*pb.FirmEffect
	)
	rowOf := func(firm int) *pb.FirmEffect {
		k := listed.Number(firm)
		if k == len(rows) {
			rows = append(rows, &pb.FirmEffect{Market: m.Name, Firm: w.table.Firms.Keys[firm], FirmAfter: w.deal.NameAfter(firm)})
		}
		return rows[k]
	}

	// Two passes put the buyers after the market's own firms.
	for i := range productRows {
		rowOf(m.FirmOf(i)).Profit += productRows[i].GetProfit()
	}
	for i := range productRows {
		rowOf(w.deal.Holder(m, m.ProductOf(i))).ProfitAfter += productRows[i].GetProfitAfter()
	}

	// A firm whose products are all withdrawn has no second-order check after the deal.
	sells := make([]bool, len(r.firmsAfter.Keys))
	for _, firm := range r.After.Ownership.Firm {
		sells[firm] = true
	}
	for k, row := range rows {
		firm := listed.Keys[k]
		row.ProfitChange = change(row.GetProfit(), row.GetProfitAfter())
		if local, present := r.firms.Lookup(firm); present && r.Before.Firms != nil {
			row.IsMaximumBefore = new(r.Before.Firms[local].IsMaximum())
			row.Curvature = caveats.Curvature(r.Before.Firms[local])
		}
		if local, present := r.firmsAfter.Lookup(w.deal.FirmAfter(firm)); present && sells[local] && r.After.Firms != nil {
			row.IsMaximumAfter = new(r.After.Firms[local].IsMaximum())
			row.CurvatureAfter = caveats.Curvature(r.After.Firms[local])
		}
	}
	w.response.Firms = append(w.response.Firms, rows...)
}

func (w *writer) welfare(r *run, side int) *pb.WelfareEffect {
	hhiOf := func(o *market.Outcome, firms *deals.Firms) float64 {
		return o.HHI(side, func(firm int) bool { return w.table.Fringe[firms.Keys[firm]] })
	}
	hhi := hhiOf(r.Before, r.firms)
	hhiAfter := hhiOf(r.After, r.firmsAfter)
	row := &pb.WelfareEffect{
		Market:        r.market.Name,
		Side:          w.table.Sides[side].Name,
		Surplus:       result.Defined(r.Before.Surplus[side]),
		SurplusAfter:  result.Defined(r.After.Surplus[side]),
		SurplusChange: change(r.Before.Surplus[side], r.After.Surplus[side]),
		Hhi:           result.Defined(hhi),
		HhiAfter:      result.Defined(hhiAfter),
		HhiDelta:      result.Defined(hhiAfter - hhi),
	}
	if alone := r.alone[side]; alone != nil {
		row.OneSidedSurplusChange = change(alone.Before.Surplus[0], alone.After.Surplus[0])
	} else if w.request.GetCompareOneSided() && w.table.Sides[side].Is(systems.Logit) {
		w.warnings.Note(oneSidedFailed, r.market.Locate(row.GetSide()))
	}
	return row
}
