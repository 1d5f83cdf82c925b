package deals

import (
	"fmt"
	"maps"

	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/text"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/platform/v1"
	"github.com/mergerlab/mergerlab/services/platform/internal/products"
)

// Fixing is what a method does with fixed prices.
type Fixing int

const (
	// inDeal prices are held after a deal, and perhaps before it.
	inDeal Fixing = iota
	// Imposed prices are set to a stated level.
	Imposed
	// AlreadyFixed prices are observed ones that no firm chose.
	AlreadyFixed
)

// fixedPrice is a checked entry of a request's fixed prices.
type fixedPrice struct {
	field     string
	selection Selection
	side      int
	// price is nil to hold the price before the deal.
	price                    *float64
	alreadyFixed, inBaseline bool
}

// FixedPrices is a checked list of the prices that no firm chooses. The zero value is empty.
type FixedPrices struct{ selections[fixedPrice] }

// ReadFixedPrices checks a request's fixed prices.
func ReadFixedPrices(t *products.Table, requested []*pb.FixedPrice, use Fixing, faults *fault.List) *FixedPrices {
	list := new(FixedPrices)
	for k, r := range requested {
		field := fmt.Sprintf("fixed_prices[%d]", k)
		f := fixedPrice{
			field:        field,
			selection:    Select(t, field, r, faults),
			side:         max(0, t.FindSide(field+".side", r.GetSide(), faults)),
			price:        r.Price,
			alreadyFixed: r.GetAlreadyFixed(),
			inBaseline:   r.GetInBaseline(),
		}
		mustBePositive := t.Sides[f.side].Parameters.Family.PositivePrices
		switch {
		case r.GetSide() == "" && len(t.Sides) == 2:
			faults.Add(field+".side", "name the side whose prices are fixed: %s or %s", text.Quote(t.Sides[0].Name), text.Quote(t.Sides[1].Name))
		case use == Imposed && f.price == nil:
			faults.Add(field+".price", "a price is required")
		case use == Imposed && (f.alreadyFixed || f.inBaseline):
			faults.Add(field, "this method takes a price, but not already_fixed or in_baseline")
		case use == AlreadyFixed && (!f.alreadyFixed || f.inBaseline || f.price != nil):
			faults.Add(field, "this method changes no price, so it takes only already_fixed: true")
		case f.price != nil && *f.price <= 0 && mustBePositive != "":
			faults.Add(field+".price", "it is %g, and must be positive %s", *f.price, mustBePositive)
		default:
			list.add(f.selection, f)
		}
	}
	list.requireCosts(t, faults)
	return list
}

// requireCosts checks that the table supplies the costs that fixed prices hide.
func (list *FixedPrices) requireCosts(t *products.Table, faults *fault.List) {
	reported := map[string]bool{}
	for _, m := range t.Markets {
		list.each(m, func(f fixedPrice, i int) {
			if _, known := m.Cost[i]; known || !f.alreadyFixed || reported[f.field] {
				return
			}
			side := t.Sides[f.side]
			if side.Cost != nil {
				side.Cost.Reject(m.Rows[m.ProductOf(i)], "the cost is missing, and %s says that this price reveals none", f.field)
				return
			}
			reported[f.field] = true
			faults.Add(f.field+".already_fixed", "a price that no firm chose reveals no cost; supply the costs in %s.columns.cost", side.Field)
		})
	}
}

// each visits the elements of a market that entries cover, with each of those entries in turn.
func (list *FixedPrices) each(m *products.Market, visit func(f fixedPrice, i int)) {
	if len(list.entries) == 0 {
		return
	}
	for j := range m.Rows {
		list.covering(m, j, func(f fixedPrice) { visit(f, m.ElementOf(f.side, j)) })
	}
}

// Prices maps a market's fixed elements, its fringe among them, to their prices. An entry that states no price takes the
// one before.
func (list *FixedPrices) Prices(m *products.Market, before []float64) map[int]float64 {
	fixed := map[int]float64{}
	maps.Copy(fixed, m.Held)
	list.each(m, func(f fixedPrice, i int) {
		if f.price == nil {
			fixed[i] = before[i]
		} else {
			fixed[i] = *f.price
		}
	})
	return fixed
}

// Unchosen returns the elements whose observed price no firm chose, which include those of the fringe.
func (list *FixedPrices) Unchosen(m *products.Market) []int {
	elements := m.HeldElements()
	list.each(m, func(f fixedPrice, i int) {
		if f.alreadyFixed {
			elements = append(elements, i)
		}
	})
	return elements
}

// inBaseline returns the entries that hold in a solved baseline too.
func (list *FixedPrices) inBaseline() *FixedPrices {
	held := new(FixedPrices)
	for _, f := range list.entries {
		if f.inBaseline {
			held.add(f.selection, f)
		}
	}
	return held
}
