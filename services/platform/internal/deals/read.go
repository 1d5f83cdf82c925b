package deals

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/intake"
	"github.com/mergerlab/mergerlab/internal/result"
	"github.com/mergerlab/mergerlab/internal/text"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/platform/v1"
	"github.com/mergerlab/mergerlab/services/platform/internal/products"
	"github.com/mergerlab/mergerlab/services/platform/internal/systems"
	"github.com/mergerlab/mergerlab/services/platform/merger"
)

// reader fills a deal from a request. It lasts only as long as [Read].
type reader struct {
	*Deal
	faults   *fault.List
	warnings *result.Warnings
}

// Read checks the deal in a request. What is wrong with it goes to the intake.
func Read(in *intake.Intake, t *products.Table, request *pb.SimulateMergerRequest) *Deal {
	d := &Deal{
		Table:      t,
		mergedInto: map[int]int{},
		mergedName: map[int]string{},
		buyer:      map[int]int{},
		network:    map[int]float64{},
	}
	r := &reader{Deal: d, faults: &in.Faults, warnings: &in.Warnings}

	r.readMergers(request.GetMergers())
	d.withdrawn = t.Products.RequireAll("withdrawn_products", request.GetWithdrawnProducts(), r.faults)
	r.readEfficiencies(request.GetEfficiencies())
	d.fixed = ReadFixedPrices(t, request.GetFixedPrices(), inDeal, r.faults)
	d.heldInBaseline = d.fixed.inBaseline()
	if held := d.heldInBaseline.entries; len(held) > 0 && request.GetBaseline() != pb.Baseline_BASELINE_EQUILIBRIUM {
		r.faults.Add(held[0].field+".in_baseline", "this changes the baseline, so it needs baseline: equilibrium")
	}
	r.readNetworkChanges(request.GetNetworkChanges())

	// Entrants and investors join a copy of the list of firms. They come last, so that the fields above cannot name them.
	if len(request.GetDivestitures())+len(request.GetStakes())+len(request.GetStakeChanges()) > 0 {
		d.Table = t.WithFirms(t.Firms.Clone())
	}
	r.readDivestitures(request.GetDivestitures())
	r.noteIdleSales()
	if len(t.Fringe) > 0 && r.faults.Err() == nil {
		r.checkFringe()
	}
	r.readHoldings(request.GetStakes(), request.GetStakeChanges())
	return d
}

func (r *reader) readMergers(mergers []*pb.Merger) {
	firms := r.Table.Firms
	for k, m := range mergers {
		merged := firms.Find(m.GetFirms()[0])
		var members []string
		for position, name := range m.GetFirms() {
			field := fmt.Sprintf("mergers[%d].firms[%d]", k, position)
			firm := firms.Require(field, name, r.faults)
			switch {
			case r.Merges(firm):
				r.faults.Add(field, "%s is listed twice; put all firms that end up together in one merger, once each", text.Quote(name))
			case firm >= 0:
				r.mergedInto[firm] = merged
				members = append(members, firms.Keys[firm])
			}
		}
		r.mergedName[merged] = strings.Join(members, "+")
	}
}

func (r *reader) readEfficiencies(efficiencies []*pb.Efficiency) {
	for k, requested := range efficiencies {
		field := fmt.Sprintf("efficiencies[%d]", k)
		e := efficiency{
			Efficiency: merger.Efficiency{Relative: requested.GetCostChange(), Absolute: requested.GetCostDelta()},
			selection:  Select(r.Table, field, requested, r.faults),
			side:       r.Table.FindSide(field+".side", requested.GetSide(), r.faults),
		}
		if e.selection.IsEmpty() && len(r.mergedName) == 0 {
			r.faults.Add(field, "there is no merged firm for it to cover; name its firms or products")
		}
		if e.Absolute != 0 && requested.GetSide() == "" && len(r.Table.Sides) == 2 {
			r.faults.Add(field+".side", "cost_delta is in the units of one side; name it")
		}
		r.efficiencies.add(e.selection, e)
	}
}

func (r *reader) readNetworkChanges(changes []*pb.NetworkChange) {
	sides := r.Table.Sides
	for k, change := range changes {
		field := fmt.Sprintf("network_changes[%d].side", k)
		side := r.Table.FindSide(field, change.GetSide(), r.faults)
		_, repeated := r.network[side]
		switch {
		case side < 0:
		case repeated:
			r.faults.Add(field, "%s is changed twice", text.Quote(change.GetSide()))
		case len(sides) == 1 || !sides[side].Is(systems.Logit):
			r.faults.Add(field, "only a logit side of a two-sided market has a network coefficient")
		}
		r.network[side] = change.GetNetworkCoefficient()
	}
}

func (r *reader) readDivestitures(divestitures []*pb.Divestiture) {
	firms := r.Table.Firms
	incumbents := len(firms.Keys)
	mergedNames := slices.Collect(maps.Values(r.mergedName))
	for k, sale := range divestitures {
		field := fmt.Sprintf("divestitures[%d]", k)

		// Find the buyer, or number an entrant.
		var buyer int
		if sale.GetEntrant() == "" {
			buyer = firms.Require(field+".buyer", sale.GetBuyer(), r.faults)
		} else {
			entrant := text.ID(sale.GetEntrant())
			buyer = firms.Number(entrant)
			if buyer < incumbents || entrant == "" || slices.Contains(mergedNames, entrant) {
				r.faults.Add(field+".entrant", "%s is not a new name; for a firm in the data, use buyer", text.Quote(entrant))
			}
		}

		for position, name := range sale.GetProducts() {
			r.sell(fmt.Sprintf("%s.products[%d]", field, position), name, buyer)
		}
	}
}

// sell passes the product that a field names to a buyer.
func (r *reader) sell(field, name string, buyer int) {
	product := r.Table.Products.Require(field, name, r.faults)
	_, sold := r.buyer[product]
	switch {
	case product < 0:
	case sold:
		r.faults.Add(field, "%s is sold twice", text.Quote(name))
	case r.withdrawn[product]:
		r.faults.Add(field, "%s is also withdrawn; it can be only one or the other", text.Quote(name))
	default:
		r.buyer[product] = buyer
	}
}

// noteIdleSales warns of divested products that end up in the firm that would have had them anyway.
func (r *reader) noteIdleSales() {
	moves := map[int]bool{}
	for _, m := range r.Table.Markets {
		for j, product := range m.Product {
			if buyer, sold := r.buyer[product]; sold {
				moves[product] = moves[product] || r.FirmAfter(buyer) != r.FirmAfter(m.Firm[j])
			}
		}
	}
	for _, product := range slices.Sorted(maps.Keys(moves)) {
		r.warnings.NoEffect(!moves[product], "the sale of "+r.Table.Products.Keys[product], "buyer and seller end up as one firm")
	}
}

// checkFringe refuses a deal that the fringe takes part in, since no one firm speaks for it.
func (r *reader) checkFringe() {
	t := r.Table
	for firm, name := range t.Firms.Keys {
		if r.Merges(firm) && t.Fringe[firm] {
			r.faults.Add("mergers", "%s is a fringe of many firms, and cannot merge; give the firm that merges a row of its own", text.Quote(name))
		}
	}
	for _, m := range t.Markets {
		for j, firm := range m.Firm {
			if buyer := r.Holder(m, j); buyer != firm && (t.Fringe[firm] || t.Fringe[buyer]) {
				product := t.Products.Keys[m.Product[j]]
				r.faults.Add("divestitures", "a fringe cannot sell or buy %s; for a small buyer, name an entrant", text.Quote(product))
			}
		}
		for _, j := range m.Fringe {
			r.efficiencies.covering(m, j, func(e efficiency) {
				if !e.selection.IsEmpty() {
					r.faults.Add("efficiencies", "they cover the fringe %s, whose prices are held", text.Quote(t.FirmName(m, j)))
				}
			})
		}
	}
}
