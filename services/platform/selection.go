package platform

import "slices"

// selector is a request's choice of products: those of some firms, and some by name.
type selector interface {
	GetFirms() []string
	GetProducts() []string
}

// selection is a checked selector.
type selection struct{ firms, products map[int]bool }

func (d *dataset) selection(field string, s selector) selection {
	return selection{
		firms:    d.firms.findAll(field+".firms", s.GetFirms(), &d.Faults),
		products: d.products.findAll(field+".products", s.GetProducts(), &d.Faults),
	}
}

func (s selection) empty() bool { return len(s.firms)+len(s.products) == 0 }

// covers reports whether product j of a market is chosen. An empty selection covers everything.
func (s selection) covers(m *market, j int) bool {
	return s.empty() || s.firms[m.firm[j]] || s.products[m.product[j]]
}

// selections is a list of entries that each have a selection. It finds those that cover a product without a look
// at the others, since a request may have an entry for every product. The zero value is empty.
type selections[Entry any] struct {
	entries []Entry
	// These hold positions among the entries.
	everything        []int
	byFirm, byProduct map[int][]int
}

func (l *selections[Entry]) add(s selection, entry Entry) {
	k := len(l.entries)
	if l.entries = append(l.entries, entry); k == 0 {
		l.byFirm, l.byProduct = map[int][]int{}, map[int][]int{}
	}
	if s.empty() {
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
func (l selections[Entry]) covering(m *market, j int, visit func(Entry)) {
	positions := slices.Concat(l.everything, l.byFirm[m.firm[j]], l.byProduct[m.product[j]])
	slices.Sort(positions)
	for _, k := range slices.Compact(positions) {
		visit(l.entries[k])
	}
}
