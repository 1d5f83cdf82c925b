package tables

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/mergerlab/mergerlab/internal/number"
	"github.com/mergerlab/mergerlab/internal/text"
)

// Column is one column of a table, or the values of an expression over its columns.
type Column struct {
	Name  string
	table *Table
	// A column of a workbook, or one with Stata's labels, has both numbers and texts. Its texts are then its names,
	// and they stand in for the numbers that are NaN.
	numbers []float64
	texts   []string
	// labelled says that its numbers are the codes of Stata's labels.
	labelled bool
	// formula gives the values of an expression, which has neither numbers nor texts. It is otherwise nil.
	formula *formula
	// style returns how its texts write numbers, and hasBlanks whether any is empty. Both are worked out once.
	style     func() style
	hasBlanks func() bool
	// formerMark, if not nil, returns the decimal mark that the column showed before rows were left out, or 0.
	formerMark func() number.Mark
	// used says that a handler has found the column.
	used bool
	// counted says that a handler has read the column as numbers.
	counted atomic.Bool
	// ignored is the column's place in a warning that no handler has found it.
	ignored string
	// measured says that its numbers are used as quantities, and not only compared.
	measured atomic.Bool
	// renamed says that a warning tells of one of its names that was read as a number.
	renamed bool
	// doubted says that a warning tells of a point in it that may group thousands.
	doubted atomic.Bool
}

// Rows returns the number of rows in the column's table.
func (c *Column) Rows() int { return c.table.rows }

// Reject records what is wrong with a cell.
func (c *Column) Reject(row int, format string, args ...any) {
	t := c.table
	cause := fmt.Sprintf(format, args...)
	if t.doubts[t.RowNumber(row)] {
		cause += fmt.Sprintf(". The row reads as a total but does not add up; if it is a total, leave it out with %s.where", t.field)
	}
	t.faults.Add(t.field, "%s, column %s: %s", t.Place(row), text.Quote(c.Name), cause)
}

// Flag returns a cell as true or false. A missing value, or a nil column, is false.
func (c *Column) Flag(row int) bool {
	if c == nil || c.Missing(row) {
		return false
	}
	cell := c.Key(row)
	switch strings.ToLower(cell) {
	case "true", "t", "yes", "y", "1":
		return true
	case "false", "f", "no", "n", "0":
		return false
	}
	if c.isTyped(row) && (c.numbers[row] == 0 || c.numbers[row] == 1) {
		return c.numbers[row] == 1
	}
	c.Reject(row, "%s is neither true nor false", text.Quote(cell))
	return false
}

// cell returns a cell as it is written, without the space round it.
func (c *Column) cell(row int) string {
	switch {
	case len(c.texts) > 0:
		return strings.TrimSpace(c.texts[row])
	case c.isTyped(row):
		return number.Format(c.numbers[row])
	}
	return ""
}

// isTyped reports whether a cell came as a number.
func (c *Column) isTyped(row int) bool { return len(c.numbers) > 0 && !math.IsNaN(c.numbers[row]) }

// Missing reports whether a cell stands for a missing value.
func (c *Column) Missing(row int) bool {
	if c.formula != nil {
		return c.formula.missing(row)
	}
	t := c.table
	if c.isTyped(row) && slices.Contains(t.missing, c.numbers[row]) {
		return true
	}
	if len(c.texts) == 0 {
		return !c.isTyped(row)
	}
	cell := strings.TrimSpace(c.texts[row])
	marks := t.message.GetMissing()
	if len(marks) == 0 {
		return isMissing(cell)
	}
	if len(t.missing) > 0 { // −99 may have been saved as −99.0.
		w, isNumber := number.Parse(cell)
		if isNumber && !w.Ambiguous() && slices.Contains(t.missing, w.Value(w.Marks)) {
			return true
		}
	}
	return cell == "" || slices.Contains(marks, cell)
}

// isMissing knows the marks of R, pandas, Stata, SQL and spreadsheets.
func isMissing(cell string) bool {
	switch cell {
	case "", ".", "NA", "N/A", "n/a", "#N/A", "<NA>", "NaN", "nan", "NAN", "NULL", "null":
		return true
	}
	// Stata has 26 further marks, from .a to .z.
	return len(cell) == 2 && cell[0] == '.' && 'a' <= cell[1] && cell[1] <= 'z'
}
