package tables

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/mergerlab/mergerlab/internal/number"
)

// Form is how a table came.
type Form struct {
	Format  Format
	Gzipped bool
	// Encoding and Separator are those of a text file, and Sheet is the name of a workbook's sheet.
	Encoding, Separator, Sheet string
	// HeaderLine is the header's line in a text file or a sheet, and otherwise 0.
	HeaderLine int
}

// Form returns how the table came.
func (t *Table) Form() Form {
	form := t.form
	form.HeaderLine = t.header.line
	if t.separator != 0 {
		form.Separator = string(t.separator)
	}
	return form
}

// Omissions returns the first notes and totals that were left out, in the table's order, and the number of all
// the rows that were left out for each reason.
func (t *Table) Omissions() ([]Omission, map[Reason]int) {
	byRow := func(a, b Omission) int { return a.Row - b.Row }
	return slices.SortedFunc(slices.Values(t.omitted), byRow), t.omissions
}

// NoteHeader warns if the names of the columns look like a row of data.
func (t *Table) NoteHeader() {
	if t.lacksHeader() {
		t.warnings.Note(noHeader, t.line(t.header.line))
	}
}

// Kind is what a column holds.
type Kind int

// The kinds.
const (
	// Empty columns have only missing values.
	Empty Kind = iota
	Numbers
	Text
	// Mixed columns have numbers and text.
	Mixed
	// Labelled columns have Stata's codes, with labels.
	Labelled
)

// Profile sums a column up.
type Profile struct {
	Kind Kind
	// Unit is %, a currency or "".
	Unit    string
	Missing int
	// Mark is the decimal mark that its numbers show, or 0.
	Mark number.Mark
	// Problem says what is wrong with the first cell that is no number, in a column that holds numbers.
	Problem string
}

// Profile reads the whole of a column of the table.
func (c *Column) Profile() Profile {
	s := c.style()
	p := Profile{Unit: s.unit, Mark: c.shownMark()}
	for row := range c.Rows() {
		if c.Missing(row) {
			p.Missing++
		}
	}
	switch {
	case p.Missing == c.Rows():
		return Profile{Kind: Empty, Missing: p.Missing}
	case c.labelled:
		p.Kind = Labelled
	case len(c.texts) > 0 && !s.hasNumber:
		return Profile{Kind: Text, Missing: p.Missing}
	case s.word > 0:
		p.Kind = Mixed
	default:
		p.Kind = Numbers
	}
	c.count()
	p.Problem = c.firstProblem()
	return p
}

// firstProblem words the first fault in reading the column as numbers, or returns "".
func (c *Column) firstProblem() string {
	for row := range c.Rows() {
		_, err := c.value(row)
		if err == nil {
			continue
		}
		if _, isWhole := errors.AsType[columnError](err); isWhole {
			return err.Error()
		}
		return fmt.Sprintf("in %s, %s", c.table.Place(row), err)
	}
	return ""
}

// Show returns a cell as a method would read it: as a plain number if it is one, and "" if it is missing. A label, a
// date and an id with leading zeros stay as they are written.
func (c *Column) Show(row int) string {
	if c.Missing(row) {
		return ""
	}
	cell := c.cell(row)
	_, isNumber := skim(cell)
	isPadded := len(cell) > 1 && cell[0] == '0' && !strings.ContainsAny(cell, ".,%")

	// From 2⁵³ on, a float64 has lost some digits of an id.
	const firstInexact = 1 << 53
	x, err := c.value(row)
	if err == nil && isNumber && !isPadded && x < firstInexact {
		return number.Format(x)
	}
	return cell
}
