package tables

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/mergerlab/mergerlab/internal/result"
	"github.com/mergerlab/mergerlab/internal/text"
)

// pyblpNames and fccNames give the names that others' tables have for the column of a role.
var (
	pyblpNames = map[string][]string{
		"market":  {"market_ids"},
		"product": {"product_ids"},
		"firm":    {"firm_ids"},
		"nest":    {"nesting_ids"},
		"price":   {"prices"},
		"share":   {"shares"},
		"weight":  {"weights"},
	}
	fccNames = map[string][]string{
		"station":            {"facility_id", "FacID"},
		"market":             {"dma", "DMA1"},
		"owner":              {"bidder"},
		"band":               {"pre_auction_band"},
		"population":         {"Interference -Free Population"},
		"interference_count": {"Interference2"},
	}
)

// hasAny reports whether a column has a name that is like one of some names.
func (t *Table) hasAny(names []string) bool {
	return slices.ContainsFunc(t.columns, func(c *Column) bool {
		return slices.ContainsFunc(names, func(name string) bool { return text.Alike(c.Name, name) })
	})
}

// InPyBLPNames reports whether the table has the column market_ids, as all of PyBLP's do.
func (t *Table) InPyBLPNames() bool { return t.hasAny(pyblpNames["market"]) }

// synonyms returns a role's other names. A table is the FCC's if it has their column of stations, and none of ours.
func (t *Table) synonyms(role string) []string {
	switch {
	case pyblpNames[role] != nil && t.InPyBLPNames():
		return pyblpNames[role]
	case fccNames[role] != nil && t.hasAny(fccNames["station"]) && !t.hasAny([]string{"station"}):
		return fccNames[role]
	}
	return nil
}

var pyblpIgnored = result.Warning("PYBLP_COLUMN_IGNORED", "PyBLP would use these columns, and this method does not: %s.")

// NotePyBLP warns if the table has a matrix of PyBLP's, in the columns name0, name1 and so on, which we do not
// read for some reason. A nil table has none.
func (t *Table) NotePyBLP(name, reason string) {
	if t == nil {
		return
	}
	first := t.Glance(name + "0")
	if first == nil {
		return
	}
	last := first
	for k := 1; t.Has(name + strconv.Itoa(k)); k++ {
		last = t.Glance(name + strconv.Itoa(k))
	}
	names := text.Quote(first.Name)
	if last != first {
		names += " to " + text.Quote(last.Name)
	}
	t.warnings.NoteOnce(pyblpIgnored, fmt.Sprintf("%s in %s (since %s)", names, t.field, reason))
}

// NoteUnusedPyBLP warns if the table has a column of PyBLP's that no handler has found. A nil table has none.
func (t *Table) NoteUnusedPyBLP(name, reason string) {
	if t == nil {
		return
	}
	if c := t.Glance(name); c != nil && !c.used {
		t.warnings.NoteOnce(pyblpIgnored, fmt.Sprintf("%s in %s (since %s)", text.Quote(c.Name), t.field, reason))
	}
}

// NoteAvailability warns if a table of agents says which products each may buy, as PyBLP's can.
func (t *Table) NoteAvailability() {
	const reason = "every product is taken to be available to every agent"
	t.NotePyBLP("availability", reason)
	t.NoteUnusedPyBLP("availability", reason)
}
