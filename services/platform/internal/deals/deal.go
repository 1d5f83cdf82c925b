// Package deals checks a request's mergers, divestitures, stakes, efficiencies and fixed prices against its product
// table, and says what they come to in each market.
//
// Firms and products go by their numbers in the table. A merged firm goes by the number of its first member.
package deals

import (
	"github.com/mergerlab/mergerlab/services/platform/internal/market"
	"github.com/mergerlab/mergerlab/services/platform/internal/products"
	"github.com/mergerlab/mergerlab/services/platform/merger"
)

// Deal is a checked deal, which applies in all markets.
type Deal struct {
	// Table is the product table, with the deal's entrants and investors among its firms.
	Table *products.Table

	// mergedInto maps each merging firm to its merged firm, and mergedName maps that to its name.
	mergedInto map[int]int
	mergedName map[int]string
	// buyer maps each divested product to its new firm.
	buyer        map[int]int
	withdrawn    map[int]bool
	efficiencies selections[efficiency]
	// heldInBaseline is the part of fixed that applies in a solved baseline too.
	fixed, heldInBaseline *FixedPrices
	// network maps sides to their new network coefficients.
	network       map[int]float64
	before, after Weights
}

// everySide is the side of an efficiency that names none.
const everySide = -1

type efficiency struct {
	merger.Efficiency
	selection Selection
	side      int
}

// Merges reports whether a firm takes part in a merger.
func (d *Deal) Merges(firm int) bool {
	_, merges := d.mergedInto[firm]
	return merges
}

// FirmAfter returns the firm that a firm is part of after the mergers.
func (d *Deal) FirmAfter(firm int) int {
	if merged, merges := d.mergedInto[firm]; merges {
		return merged
	}
	return firm
}

// NameAfter names the firm that a firm is part of after the mergers.
func (d *Deal) NameAfter(firm int) string {
	if merged, merges := d.mergedInto[firm]; merges {
		return d.mergedName[merged]
	}
	return d.Table.Firms.Keys[firm]
}

// Holder returns the firm that has product j of a market after the divestitures, but before the mergers.
func (d *Deal) Holder(m *products.Market, j int) int {
	if buyer, sold := d.buyer[m.Product[j]]; sold {
		return buyer
	}
	return m.Firm[j]
}

// Withdraws reports whether product j leaves a market.
func (d *Deal) Withdraws(m *products.Market, j int) bool { return d.withdrawn[m.Product[j]] }

// Before returns a market as it was before the deal, and the numbering of its firms.
func (d *Deal) Before(m *products.Market) (market.Observed, *Firms) {
	owners, firms := d.before.Ownership(m.Firm)
	observed := m.Observed(owners, d.fixed.Unchosen(m))
	observed.Imposed = d.heldInBaseline.Prices(m, m.Price)
	return observed, firms
}

// In returns the deal in one market, given the prices before it, and the numbering of the firms that it leaves.
func (d *Deal) In(m *products.Market, prices []float64) (market.Deal, *Firms) {
	local := market.Deal{
		Withdrawn:    map[int]bool{},
		Efficiencies: map[int]merger.Efficiency{},
		Fixed:        d.fixed.Prices(m, prices),
		Network:      d.network,
	}
	owner := make([]int, len(m.Rows))
	for j := range owner {
		owner[j] = d.FirmAfter(d.Holder(m, j))
		if d.Withdraws(m, j) {
			local.Withdrawn[j] = true
		}
		d.efficiencies.covering(m, j, func(e efficiency) {
			// An efficiency that names nothing covers the merged firms' products.
			if d.Merges(owner[j]) || !e.selection.IsEmpty() {
				e.addTo(local.Efficiencies, m, j)
			}
		})
	}
	owners, firms := d.after.Ownership(owner)
	local.Ownership = owners
	return local, firms
}

// addTo adds the efficiency to those of product j, on each side that it covers.
func (e efficiency) addTo(byElement map[int]merger.Efficiency, m *products.Market, j int) {
	for side := range m.Settings {
		if e.side != everySide && e.side != side {
			continue
		}
		i := m.ElementOf(side, j)
		sum := byElement[i]
		sum.Relative += e.Relative
		sum.Absolute += e.Absolute
		byElement[i] = sum
	}
}
