package products

import (
	"github.com/mergerlab/mergerlab/internal/tables"
	"github.com/mergerlab/mergerlab/internal/text"
	"github.com/mergerlab/mergerlab/services/platform/internal/market"
)

// fringeField marks the rows that stand for many small firms. Such a fringe adds nothing to the HHI, and its prices do
// not answer a deal.
const fringeField = "columns.fringe"

// readFringe marks the firms of the fringe and prices their products. It warns of any other firm whose name suggests one.
func (r *reader) readFringe() {
	r.Fringe = map[int]bool{}
	named := r.request.Columns.GetFringe()
	namedFirm := r.Firms.Find(named)
	switch {
	case named == "":
	case namedFirm >= 0 && !r.Source.Has(named):
		r.markFringe(nil, func(m *Market, j int) bool { return m.Firm[j] == namedFirm })
	default:
		flags := r.Source.Role(fringeField, named, "", true)
		r.markFringe(flags, func(m *Market, j int) bool { return flags.Flag(m.Rows[j]) })
	}

	if r.FirmColumn != nil && r.purpose != Estimation {
		for firm, name := range r.Firms.Keys {
			if tables.IsOthers(name) && !r.Fringe[firm] {
				r.Warnings.Note(othersAsOneFirm, text.Quote(name))
			}
		}
	}

	if r.purpose == SharesOnly || r.purpose == Estimation || r.Holds == PricedQualities {
		return // These methods solve for no prices.
	}
	for _, m := range r.Markets {
		if len(m.Fringe) > 0 {
			r.priceFringe(m)
		}
	}
}

// markFringe takes the test of a market's product, and the column that is at fault if a firm's products differ in it.
func (r *reader) markFringe(flags *tables.Column, isMarked func(m *Market, j int) bool) {
	firstRows := map[int]int{}
	for _, m := range r.Markets {
		for j, firm := range m.Firm {
			isFringe := isMarked(m, j)
			if first, seen := firstRows[firm]; !seen {
				firstRows[firm] = m.Rows[j]
				r.Fringe[firm] = isFringe
			} else if isFringe != r.Fringe[firm] {
				flags.Reject(m.Rows[j], "it differs from %s, which has the same firm; mark all of a firm's rows or none", r.Source.Place(first))
			}
			if isFringe {
				m.Fringe = append(m.Fringe, j)
			}
		}
	}
}

// priceFringe gives each element of a market's fringe the price at which it is held, and a cost if it has none.
func (r *reader) priceFringe(m *Market) {
	m.Held = map[int]float64{}
	for i, price := range m.Price {
		if !r.Fringe[m.FirmOf(i)] {
			continue
		}
		m.Held[i] = price
		cost, hasCost := m.Cost[i]
		markup, isKnown := m.fringeMarkup(i)
		place := r.Source.Place(m.Rows[m.ProductOf(i)])
		switch {
		case r.purpose == Calibration && hasCost:
			r.Faults.Add(fringeField, "%s is in the fringe, whose margin cannot be calibrated to; leave its margin or cost empty", place)
		case r.purpose == Calibration:
		case r.Holds == Primitives && isKnown:
			m.Held[i] = cost + markup
		case r.Holds == Primitives:
			r.Faults.Add(fringeField, "a fringe's prices follow from its costs only with one side of logit demand; use fixed_prices for %s", place)
		case !hasCost && isKnown:
			m.setCost(i, price-markup)
			m.impliedCosts = append(m.impliedCosts, i)
		case !hasCost:
			r.Faults.Add(fringeField, "%s is in the fringe, whose cost does not follow from its price with this demand; give the cost", place)
		}
	}
}

// fringeMarkup returns the markup of element i if its firms are too small to matter, and whether the demand settles it.
func (m *Market) fringeMarkup(i int) (markup float64, isKnown bool) {
	system, isAtomistic := m.System.(market.Atomistic)
	if !isAtomistic {
		return 0, false
	}
	return system.FringeMarkup(m.Price[i])
}
