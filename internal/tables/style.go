package tables

import (
	"cmp"
	"slices"
	"strings"
	"sync"

	"github.com/mergerlab/mergerlab/internal/number"
)

// style is how the texts of a column write numbers. Its rows count from 1, and 0 stands for no row.
type style struct {
	// point and comma are the first rows that make sense with that decimal mark alone.
	point, comma int
	// unit is the unit of unitRow, the first row to have a unit. bare is the first row other than a zero to have none.
	unit          string
	unitRow, bare int
	// whole is the first row to have a whole number other than 0, with no mark of any kind. padded is the first to
	// have a number like 1.200, whose last zero a program would print only if it gave every number three decimals.
	whole, padded int
	// word is the first row that is no number.
	word int
	// numeric says that every value is a number, with no zero to pad it, and hasNumber that some value is a number.
	numeric, hasNumber bool
}

// marks returns the decimal marks that some row needs.
func (s style) marks() (seen number.Mark) {
	if s.point > 0 {
		seen |= number.Point
	}
	if s.comma > 0 {
		seen |= number.Comma
	}
	return seen
}

// isUneven reports whether a column has numbers like 1.200 beside numbers like 800.
func (s style) isUneven() bool { return s.whole > 0 && s.padded > 0 }

// prepareNumbers notes which marks of a missing value are numbers, and readies the surveys.
func (t *Table) prepareNumbers() {
	for _, mark := range t.message.GetMissing() {
		if x, isNumber := parsePlain(mark); isNumber {
			t.missing = append(t.missing, x)
		}
	}
	t.resetSurveys()
}

// resetSurveys puts off every survey until a cell needs it, which in a clean table few do.
func (t *Table) resetSurveys() {
	for _, c := range t.columns {
		c.style = sync.OnceValue(c.survey)
		c.hasBlanks = sync.OnceValue(func() bool { return slices.ContainsFunc(c.texts, blank) })
	}
	t.mark = sync.OnceValue(func() (seen number.Mark) {
		for _, c := range t.columns {
			if c.style().numeric {
				seen |= c.shownMark()
			}
		}
		return seen
	})
}

// survey reads the whole column to find its style.
func (c *Column) survey() style {
	s := style{numeric: true}
	for row, cell := range c.texts {
		switch {
		case c.Missing(row):
		case c.isTyped(row):
			s.hasNumber = true
		default:
			s.add(row+1, strings.TrimSpace(cell))
		}
	}
	return s
}

// add takes a cell that is not missing into the style. Its row counts from 1.
func (s *style) add(row int, cell string) {
	hasLeadingZero := len(cell) >= 2 && cell[0] == '0' && !isNoDigit(rune(cell[1]))
	w, isNumber := skim(cell)
	if hasLeadingZero || !isNumber {
		s.numeric = false
	}
	if !isNumber {
		s.word = cmp.Or(s.word, row)
		return
	}
	s.hasNumber = true

	// Note what the cell says of the decimal mark.
	if s.whole == 0 && !strings.ContainsAny(cell, ".,") && isNonzero(cell) {
		s.whole = row
	}
	if s.padded == 0 && w.Ambiguous() && strings.Contains(cell, ".") && endsInZero(cell) {
		s.padded = row
	}
	switch w.Marks {
	case number.Point:
		s.point = cmp.Or(s.point, row)
	case number.Comma:
		s.comma = cmp.Or(s.comma, row)
	default:
	}

	// Note what it says of the unit.
	if w.Unit == "" && s.bare == 0 && isNonzero(cell) {
		s.bare = row
	}
	if w.Unit != "" && s.unit == "" {
		s.unit = w.Unit
		s.unitRow = row
	}
}

// isNonzero reports whether a number has a digit other than 0.
func isNonzero(cell string) bool { return strings.ContainsAny(cell, "123456789") }

// endsInZero reports whether a number's last digit is 0, whatever unit follows it.
func endsInZero(cell string) bool {
	return strings.HasSuffix(strings.TrimRightFunc(cell, isNoDigit), "0")
}
