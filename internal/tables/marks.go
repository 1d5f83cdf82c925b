package tables

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/mergerlab/mergerlab/internal/number"
	"github.com/mergerlab/mergerlab/internal/text"
	commonv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/common/v1"
)

var decimalMarks = map[commonv1.DecimalMark]number.Mark{
	commonv1.DecimalMark_DECIMAL_MARK_POINT: number.Point,
	commonv1.DecimalMark_DECIMAL_MARK_COMMA: number.Comma,
}

// decimalMark returns the mark that the request gives, or that the column shows, or that the table shows. The
// result is not a single mark if they do not tell.
func (c *Column) decimalMark() number.Mark {
	if mark := c.ownMark(); mark != 0 {
		return mark
	}
	return c.table.mark()
}

// ownMark is like [Column.decimalMark], but asks no other column.
func (c *Column) ownMark() number.Mark {
	return cmp.Or(decimalMarks[c.table.message.GetDecimalMark()], c.shownMark())
}

// shownMark returns the marks that the column's own numbers show, or failing those the numbers that were left out.
func (c *Column) shownMark() number.Mark {
	mark := c.style().marks()
	if mark == 0 && c.formerMark != nil {
		return c.formerMark()
	}
	return mark
}

// isPlain reports whether a cell comes from where 1.234 usually has a decimal point: a file with commas between
// its cells, or a program's own columns.
func (c *Column) isPlain(cell string) bool {
	return !strings.Contains(cell, ",") && (c.table.separator == ',' || c.table.lines == nil)
}

// vouches reports whether a column that has been read as numbers shows a decimal mark. Any other column
// may hold codes or dates, such as 10.2023.
func (c *Column) vouches() bool {
	return c.counted.Load() && c.style().numeric && c.style().marks() != 0
}

// count records that the column is read as numbers. That may withdraw the warning of [Column.borrow].
func (c *Column) count() {
	if c.counted.Load() {
		return
	}
	t := c.table
	t.marking.Lock()
	defer t.marking.Unlock()
	c.counted.Store(true)
	if t.borrowed != "" && c.vouches() {
		t.warnings.Retract(assumedMark, t.borrowed)
	}
}

// placeOfReading says, for a warning, as what number a cell of the column was read.
func (c *Column) placeOfReading(cell string, x float64) string {
	return fmt.Sprintf("%s as %s in the column %s of %s", text.Quote(cell), number.Format(x), text.Quote(c.Name), c.table.field)
}

// borrow warns, once, of a cell that takes its mark from other columns, until one of those is read as numbers.
func (c *Column) borrow(cell string, x float64) {
	t := c.table
	t.marking.Lock()
	defer t.marking.Unlock()
	if t.borrowed == "" {
		t.borrowed = c.placeOfReading(cell, x)
		if !slices.ContainsFunc(t.columns, (*Column).vouches) {
			t.warnings.Note(assumedMark, t.borrowed)
		}
	}
}

// assumePoint reads a plain cell like 1.234, in a column that does not show its decimal mark, as a program would
// mean it. It says so unless the other columns bear it out, and refuses what no program would write.
func (c *Column) assumePoint(cell string, w number.Written) (float64, error) {
	t := c.table
	s := c.style()
	isShown := t.mark() == number.Point
	isUneven := s.isUneven()
	if isUneven && !isShown {
		return 0, columnError(fmt.Sprintf("in the column %s, %s and %s, so the point may group thousands; "+
			"set %s.decimal_mark to comma if it does, and to point if it does not",
			text.Quote(c.Name), c.cite(s.padded), c.cite(s.whole), t.field))
	}
	x := w.Value(number.Point)
	if (isUneven || !isShown) && c.doubted.CompareAndSwap(false, true) {
		t.marking.Lock()
		defer t.marking.Unlock()
		t.warnings.Note(doubtfulPoint, c.placeOfReading(cell, x))
	}
	return x, nil
}

// undecided is the error for a cell like 1,234 in a table that does not show its decimal mark.
func (t *Table) undecided(cell string, w number.Written) error {
	return fmt.Errorf("%s is %s with a decimal point and %s with a decimal comma, "+
		"and the table's other numbers do not tell which; set %s.decimal_mark to point or comma",
		text.Quote(cell), number.Format(w.Value(number.Point)), number.Format(w.Value(number.Comma)), t.field)
}
