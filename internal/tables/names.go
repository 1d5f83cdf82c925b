package tables

import (
	"cmp"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/mergerlab/mergerlab/internal/number"
	"github.com/mergerlab/mergerlab/internal/text"
)

// ID returns a cell as a name, in the form that [text.ID] gives. An empty cell is a fault, and NA is a name.
func (c *Column) ID(row int) string {
	id := c.Key(row)
	if id == "" && (c.formula == nil || c.Missing(row)) {
		c.Reject(row, "the cell is empty; it needs a name or a number")
	}
	return id
}

// OptionalID is like [Column.Key], except that a mark such as NA is empty too. In a column that also has
// empty cells, the default marks are names.
func (c *Column) OptionalID(row int) string {
	if c == nil || c.Missing(row) && !c.hasBlanks() {
		return ""
	}
	return c.Key(row)
}

// Key is like [Column.ID], except that an empty cell, or a nil column, is no fault.
func (c *Column) Key(row int) string {
	switch {
	case c == nil:
		return ""
	case c.formula != nil:
		return c.computeName(row)
	case len(c.table.message.GetMissing()) > 0 && c.Missing(row):
		return ""
	case len(c.texts) > 0:
		if x, isNumber := c.numericName(row); isNumber {
			return strconv.FormatFloat(x, 'f', -1, 64)
		}
		return text.ID(c.texts[row])
	case !math.IsNaN(c.numbers[row]):
		return strconv.FormatFloat(c.numbers[row], 'f', -1, 64)
	}
	return ""
}

// numericName returns the value of a name that was saved as a number with groups or a decimal comma, as
// firm 1,328 or firm 1,0 may be, if its whole column was and the mark is known.
func (c *Column) numericName(row int) (x float64, ok bool) {
	// Nearly every name ends here, since it does not start with a digit or has no mark or space in it.
	cell := strings.TrimSpace(c.texts[row])
	if cell == "" || isNoDigit(rune(cell[0])) || !strings.ContainsAny(cell, ",. \u00a0\u202f") || c.isTyped(row) {
		return 0, false
	}
	if s := c.style(); !s.numeric || s.unit != "" || s.marks() == number.Either {
		return 0, false
	}

	// A plain number whose point is a decimal point needs no reading here.
	mark := c.decimalMark()
	_, isPlain := parsePlain(cell)
	if isPlain && mark != number.Comma && (mark == number.Point || !mayBeGrouped(cell)) {
		return 0, false
	}
	w, _ := number.Parse(cell)
	if w.Ambiguous() && mark != number.Point && mark != number.Comma {
		// Such a name stays as it is written, except that 1.000 would become 1.
		if text.ID(cell) != cell && (mark != 0 || !c.isPlain(cell)) {
			c.Reject(row, "%s", c.table.undecided(cell, w))
		}
		return 0, false
	}

	// Only a whole number of up to 15 digits is sure to be written back as the same name.
	const firstTooLong = 1e15
	x = w.Value(cmp.Or(mark&w.Marks, w.Marks))
	ok = x == math.Trunc(x) && x < firstTooLong
	if ok && w.Ambiguous() && c.ownMark() == 0 {
		c.noteRenamed(cell, x)
	}
	return x, ok
}

// noteRenamed warns of the first name in a column that took its decimal mark from other columns. Even columns
// that are read as numbers do not show that the name is no code.
func (c *Column) noteRenamed(cell string, x float64) {
	t := c.table
	t.marking.Lock()
	defer t.marking.Unlock()
	if !c.renamed {
		c.renamed = true
		t.warnings.Note(renamed, fmt.Sprintf("%s as %.0f in the column %s of %s", text.Quote(cell), x, text.Quote(c.Name), t.field))
	}
}
