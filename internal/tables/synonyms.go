package tables

import (
	"slices"

	"github.com/mergerlab/mergerlab/internal/text"
)

// pyblpNames and fccNames give the names that others' tables have for the column of a role.
var (
	pyblpNames = map[string][]string{
		"market": {"market_ids"}, "product": {"product_ids"}, "firm": {"firm_ids"}, "nest": {"nesting_ids"},
		"price": {"prices"}, "share": {"shares"}, "weight": {"weights"},
	}
	fccNames = map[string][]string{
		"station": {"facility_id", "FacID"}, "market": {"dma", "DMA1"}, "owner": {"bidder"}, "band": {"pre_auction_band"},
		"population": {"Interference -Free Population"}, "interference_count": {"Interference2"},
	}
)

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
