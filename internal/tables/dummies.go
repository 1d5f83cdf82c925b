package tables

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/mergerlab/mergerlab/internal/text"
)

// maxLevels bounds the dummies of one category.
const maxLevels = 1000

// IsCategory reports whether the column is an expression with category(x) among its factors. A nil column is none.
func (c *Column) IsCategory() bool {
	return c != nil && c.formula != nil && len(c.formula.Categories) > 0 && c.formula.inLevel == nil
}

// IsBareCategory reports whether the column is a category that multiplies no other column.
func (c *Column) IsBareCategory() bool { return c.IsCategory() && len(c.formula.quantities) == 0 }

// Expand replaces each category in a list of regressors by a dummy for each value that it has in some rows, or
// in all rows if those are nil. A nil column stands for the constant.
//
// A category's dummies add up to the constant, or to whatever the category multiplies. If the equation holds
// that sum already, the first level is left out as the base. held lists what it holds beside the regressors.
func Expand(regressors []*Column, rows []int, held ...*Column) (expanded []*Column) {
	ordinary := slices.DeleteFunc(slices.Clone(regressors), (*Column).IsCategory)
	held = slices.Concat(held, ordinary)
	for _, c := range regressors {
		if !c.IsCategory() {
			expanded = append(expanded, c)
			continue
		}
		if rows == nil {
			rows = c.table.allRows()
		}
		dummies := c.dummies(rows)
		isHeld := slices.ContainsFunc(held, func(other *Column) bool { return addsUpTo(c, other, rows) })
		if isHeld && len(dummies) > 0 {
			dummies = dummies[1:]
		}
		expanded = append(expanded, dummies...)
		held = append(held, c)
	}
	return expanded
}

// Spellings returns the names of the columns that [Expand] made of a list. A column of the list keeps the name under
// which the request gave it, which may differ from the table's in case.
func Spellings(expanded, listed []*Column, given []string) (names []string) {
	for _, c := range expanded {
		if k := slices.Index(listed, c); k >= 0 {
			names = append(names, given[k])
		} else {
			names = append(names, c.Name)
		}
	}
	return names
}

func (t *Table) allRows() []int {
	rows := make([]int, t.rows)
	for row := range rows {
		rows[row] = row
	}
	return rows
}

// dummies returns a column for each level of a category, in order.
func (c *Column) dummies(rows []int) (dummies []*Column) {
	t := c.table
	f := c.formula

	// Find each row's level.
	levelOf := make([]string, t.rows)
	levels := map[string]bool{}
	for _, row := range rows {
		level, err := f.Level(row)
		if err != nil {
			c.refuse(row, err)
		}
		if level != "" {
			levelOf[row] = level
			levels[level] = true
		}
	}
	if len(levels) == 0 || len(levels) > maxLevels {
		t.faults.Add(t.field, "%s has %d values, and may have from 1 to %d; for more, use a fixed effect",
			text.Quote(c.Name), len(levels), maxLevels)
		return nil
	}
	sorted := slices.SortedFunc(maps.Keys(levels), compareLevels)
	NoteDoubtful(t.warnings, "value", sorted)

	// A dummy is the same expression, limited to the rows of its level.
	for _, level := range sorted {
		dummy := *f
		dummy.inLevel = func(row int) float64 {
			switch levelOf[row] {
			case "":
				return math.NaN()
			case level:
				return 1
			}
			return 0
		}
		dummies = append(dummies, t.newComputed(c.Name+": "+level, &dummy))
	}
	return dummies
}

// compareLevels puts numbers in their order, before texts in theirs.
func compareLevels(a, b string) int {
	value := func(level string) float64 {
		if x, isNumber := parsePlain(level); isNumber {
			return x
		}
		return math.Inf(1)
	}
	return cmp.Or(cmp.Compare(value(a), value(b)), strings.Compare(a, b))
}

// addsUpTo reports whether a category's dummies add up to a multiple of another regressor, or of another
// category's sum.
func addsUpTo(category, other *Column, rows []int) bool {
	const tolerance = 1e-12
	ratio := math.NaN()
	for _, row := range rows {
		a, b := category.sum(row), other.sum(row)
		if math.IsNaN(a) || math.IsNaN(b) || a == 0 && b == 0 {
			continue
		}
		if math.IsNaN(ratio) {
			ratio = a / b
		}
		if b == 0 || math.Abs(a-ratio*b) > tolerance*math.Abs(a) {
			return false
		}
	}
	return ratio != 0 && !math.IsNaN(ratio)
}

// sum returns a regressor's value in a row, with each category counted as 1, or NaN if it has none.
func (c *Column) sum(row int) float64 {
	if c == nil {
		return 1
	}
	read := c.value
	if c.IsCategory() {
		read = c.formula.Number
	}
	x, err := read(row)
	if err != nil {
		return math.NaN()
	}
	return x
}
