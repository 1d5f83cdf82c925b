package estimation

import (
	"fmt"
	"slices"
	"strings"

	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/limit"
	"github.com/mergerlab/mergerlab/internal/tables"
	"github.com/mergerlab/mergerlab/internal/text"
	"github.com/mergerlab/mergerlab/services/platform/internal/products"
	"github.com/mergerlab/mergerlab/shared/gmm"
)

// findList reads a list of names, expressions and patterns. A column that two of them cover counts once, and nil stands
// for the constant.
func (r *reader) findList(field string, names []string) (found []*tables.Column) {
	for k, name := range names {
		for _, c := range r.findEntry(fmt.Sprintf("%s[%d]", field, k), name) {
			if !slices.Contains(found, c) {
				found = append(found, c)
			}
		}
	}
	return found
}

// findEntry takes a name with * for a pattern if some column fits it, and otherwise for a product of columns.
func (r *reader) findEntry(field, name string) []*tables.Column {
	source := r.table.Source
	name = strings.TrimSpace(name)
	if !strings.Contains(name, "*") || source.Has(name) {
		return []*tables.Column{r.table.Characteristic(field, name)}
	}
	matches := slices.DeleteFunc(source.Match(name), r.hasRole)
	switch {
	case len(matches) > 0 && source.Lookup(name) != nil:
		r.Warnings.Note(readAsPattern, fmt.Sprintf("%s (which fits %s)", text.Quote(name), text.Quote(matches[0].Name)))
	case len(matches) > 0:
	case strings.HasPrefix(name, "*") || strings.HasSuffix(name, "*"):
		source.Missing(field, name)
	default:
		return []*tables.Column{r.table.Characteristic(field, name)}
	}
	return matches
}

// hasRole reports whether a column identifies rows, or holds prices or sales. No pattern covers such a column.
func (r *reader) hasRole(c *tables.Column) bool {
	roles := []*tables.Column{r.table.MarketColumn, r.table.ProductColumn, r.table.FirmColumn}
	for _, s := range r.table.Sides {
		roles = append(roles, s.Price, s.Quantity, s.Share, s.Size)
	}
	return slices.ContainsFunc(roles, func(role *tables.Column) bool { return slices.Contains(role.Sources(), c) })
}

// values reads some columns, with a dummy for each level of a category. held lists what else the equation has, which
// decides whether a category keeps its first level. Past the limit on cells it reads nothing, and checkCells then fails.
func (r *reader) values(found []*tables.Column, held ...*tables.Column) (columns []gmm.Column) {
	found = tables.Expand(found, r.rows, held...)
	r.cells += len(found) * len(r.rows)
	if r.cells > limit.Cells.Max() {
		return nil
	}
	for _, c := range found {
		column := gmm.Column{Name: products.Constant, Values: products.Values(c, r.rows)}
		if c != nil {
			column.Name = c.Name
		}
		columns = append(columns, column)
	}
	return columns
}

// checkCells refuses too many regressors and instruments, counting some built ones beside those that were read.
func (r *reader) checkCells(built int) error {
	return limit.Cells.Check("the regressors and instruments", r.cells+built*len(r.rows), "rows × columns", "use fewer")
}

// levels numbers the values of a column, for fixed effects or clusters. It returns nil if the column is missing.
func (r *reader) levels(field, name string) []int {
	column := r.table.Source.Role(field, name, "", true)
	if column == nil {
		return nil
	}
	names := products.NewNames(column.Name + " level")
	levels := make([]int, len(r.rows))
	for k, row := range r.rows {
		levels[k] = names.Number(column.ID(row))
	}
	names.NoteDoubtful(&r.Warnings)
	return levels
}

// requireFirms refuses a field that cannot work without the column of firms, which an estimation otherwise does without.
func (c *call) requireFirms(field string, faults *fault.List) {
	if c.table.FirmColumn == nil {
		faults.Add("columns.firm", "%s needs to know each product's firm, and the table has no column \"firm\"; name the one that holds it", field)
	}
}
