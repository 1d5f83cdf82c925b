package tables

import "slices"

// pyblpNames gives PyBLP's name for the column of a role.
var pyblpNames = map[string]string{
	"market": "market_ids", "product": "product_ids", "firm": "firm_ids", "nest": "nesting_ids", "price": "prices", "share": "shares", "weight": "weights",
}

// InPyBLPNames reports whether the table has the column market_ids, as all of PyBLP's do.
func (t *Table) InPyBLPNames() bool {
	return slices.ContainsFunc(t.columns, func(c *Column) bool { return alike(c.Name, pyblpNames["market"]) })
}
