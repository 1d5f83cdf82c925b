package deals

import (
	"slices"

	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/services/platform/internal/products"
)

// Selector is a request's choice of products: those of some firms, and some by name.
type Selector interface {
	GetFirms() []string
	GetProducts() []string
}

// Selection is a checked [Selector].
type Selection struct{ firms, products map[int]bool }

// Select checks the selector in a field.
func Select(t *products.Table, field string, s Selector, faults *fault.List) Selection {
	return Selection{
		firms:    t.Firms.RequireAll(field+".firms", s.GetFirms(), faults),
		products: t.Products.RequireAll(field+".products", s.GetProducts(), faults),
	}
}

// IsEmpty reports whether the selection names nothing.
func (s Selection) IsEmpty() bool { return len(s.firms)+len(s.products) == 0 }

// Covers reports whether product j of a market is chosen. An empty selection covers everything.
func (s Selection) Covers(m *products.Market, j int) bool {
	return s.IsEmpty() || s.firms[m.Firm[j]] || s.products[m.Product[j]]
}

// selections is a list of entries that each have a selection. It finds those that cover a product without a look at the
// others, since a request may have an entry for every product. The zero value is empty.
type selections[Entry any] struct {
	entries []Entry
	// These hold positions among the entries.
	everything        []int
	byFirm, byProduct map[int][]int
}

func (l *selections[Entry]) add(s Selection, entry Entry) {
	k := len(l.entries)
	if k == 0 {
		l.byFirm = map[int][]int{}
		l.byProduct = map[int][]int{}
	}
	l.entries = append(l.entries, entry)
	if s.IsEmpty() {
		l.everything = append(l.everything, k)
	}
	for firm := range s.firms {
		l.byFirm[firm] = append(l.byFirm[firm], k)
	}
	for product := range s.products {
		l.byProduct[product] = append(l.byProduct[product], k)
	}
}

// covering visits the entries that cover product j of a market, in the order in which they were added.
func (l *selections[Entry]) covering(m *products.Market, j int, visit func(Entry)) {
	if len(l.entries) == 0 {
		return
	}
	positions := slices.Concat(l.everything, l.byFirm[m.Firm[j]], l.byProduct[m.Product[j]])
	slices.Sort(positions)
	for _, k := range slices.Compact(positions) {
		visit(l.entries[k])
	}
}
