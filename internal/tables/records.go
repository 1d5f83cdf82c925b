package tables

import (
	"bytes"
	"cmp"
	"context"
	"iter"
	"math"
	"slices"
	"strings"

	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/limit"
	"github.com/mergerlab/mergerlab/internal/text"
)

// record is a line of a text file, or a row of a sheet, with something in it.
type record struct {
	line  int
	cells []string
	// numbers, in a sheet, holds the value of each cell that is a number, and NaN for the others.
	numbers []float64
	// raw, in a text file, holds its bytes, with any empty lines before it.
	raw []byte
}

// quoted reports whether the record's first cell is in quotes.
func (r record) quoted() bool { return bytes.HasPrefix(bytes.TrimLeft(r.raw, "\n"), []byte(`"`)) }

// records yields a file's records from its start, each time that it is ranged over. An error ends them.
type records = iter.Seq2[record, error]

func filled(cell string) bool { return strings.TrimSpace(cell) != "" }

func blank(cell string) bool { return !filled(cell) }

// width returns the number of the record's cells, without the empty cells at its end.
func (r record) width() int {
	n := len(r.cells)
	for n > 0 && !filled(r.cells[n-1]) {
		n--
	}
	return n
}

func (r record) filledCells() (n int) {
	for _, cell := range r.cells {
		if cell != "" {
			n++
		}
	}
	return n
}

// readRecords finds the header and takes the rows below it. expected is about their number, or 0 if that is not known.
func (t *Table) readRecords(ctx context.Context, all records, expected int) error {
	columns, longest, err := t.readHeader(all)
	if err != nil {
		return err
	}
	most := min(limit.Rows.Max(), limit.Cells.Max()/len(columns))
	t.makeRoom(min(expected, most))
	padding := 0
	for r, err := range all {
		if err := cmp.Or(err, ctx.Err()); err != nil {
			// An earlier row that does not fit the header is the first fault in the file.
			return cmp.Or(ctx.Err(), t.refuseMisfit(), err)
		}
		if r.line <= t.header.line {
			continue
		}
		if err := t.addRecord(columns, r, longest); err != nil {
			return err
		}
		if t.rows > most {
			return limit.CheckTable(t.field+", so far,", t.rows, len(columns))
		}

		// A sheet's empty cells take memory, which its size does not show. Once they prove many, the rest of the
		// sheet is counted before it is kept.
		if expected != 0 {
			continue
		}
		padding += len(columns) - r.filledCells()
		if padding > uncountedCells {
			expected, err = t.countRows(ctx, all, len(columns))
			if err != nil {
				return err
			}
			t.makeRoom(expected)
		}
	}
	return nil
}

// makeRoom lets the table grow to some rows without being copied.
func (t *Table) makeRoom(rows int) {
	more := max(0, rows-t.rows)
	t.lines = slices.Grow(t.lines, more)
	for _, c := range t.columns {
		c.texts = slices.Grow(c.texts, more)
		if c.numbers != nil {
			c.numbers = slices.Grow(c.numbers, more)
		}
	}
}

// misfit is a row of a text file whose cells may not be under their columns.
type misfit struct{ row, cells, columns int }

// addRecord adds a row. If its cells do not fit the header, it is refused as soon as it cannot be a note.
func (t *Table) addRecord(columns []*Column, r record, longest int) error {
	n := len(columns)
	isSheet := t.separator == 0
	fits := isSheet || r.fits(n, longest)
	if fits && !hasContent(columns, r) {
		return nil
	}
	if !fits {
		t.misfits = append(t.misfits, misfit{row: t.rows, cells: len(r.cells), columns: n})
	}
	if !isSheet {
		t.noteSwallowed(r)
	}
	t.addRow(columns, r)
	t.remember(r)
	return t.checkMisfits()
}

// fits reports whether a line of a text file has a cell for each column, and only empty cells after those. A line that
// fills its last column may have no more cells than longest.
func (r record) fits(columns, longest int) bool {
	if len(r.cells) < columns {
		return false
	}
	width := r.width()
	return width < columns || width == columns && len(r.cells) <= longest
}

// refuseMisfit returns the error for the first row whose cells do not fit the header, or nil if there is none.
func (t *Table) refuseMisfit() error {
	if len(t.misfits) == 0 {
		return nil
	}
	m := t.misfits[0]
	remedy := "a cell that holds the separator must be in quotes"
	if m.cells < m.columns {
		remedy = "a row needs all its cells, so delete the line if it is a note"
	}
	const options = "If the header or the separator is mistaken, set %[6]s.header_row or %[6]s.separator"
	return fault.Invalid(t.field, "%s has %d cells, but the header on line %d has %d; %s. "+options,
		t.Place(m.row), m.cells, t.header.line, m.columns, remedy, t.field)
}

// hasContent is false for a row that has only an index.
func hasContent(columns []*Column, r record) bool {
	for k, cell := range r.cells[:min(len(r.cells), len(columns))] {
		if columns[k] != nil && filled(cell) {
			return true
		}
	}
	return false
}

// addRow takes the columns by their position, with nil for a column that is left out.
func (t *Table) addRow(columns []*Column, r record) {
	t.rows++
	t.lines = append(t.lines, r.line)
	for k, c := range columns {
		if c == nil {
			continue
		}
		cell := ""
		if k < len(r.cells) {
			cell = text.Restore(r.cells[k])
		}
		c.texts = append(c.texts, cell)
		if r.numbers == nil {
			continue
		}
		x := math.NaN()
		if k < len(r.numbers) {
			x = r.numbers[k]
		}
		c.numbers = append(c.numbers, x)
	}
}

// first returns the first cell with something in it.
func (r record) first() string {
	if k := slices.IndexFunc(r.cells, filled); k >= 0 {
		return strings.TrimSpace(r.cells[k])
	}
	return ""
}

// String returns the record's cells with commas between them.
func (r record) String() string {
	cells := slices.DeleteFunc(slices.Clone(r.cells), blank)
	return strings.Join(cells, ", ")
}

// tally counts the cells with something in them, and those of them that are numbers or mark a missing one.
func (r record) tally() (cells, figures int) {
	for _, cell := range r.cells {
		cell = strings.TrimSpace(cell)
		if cell == "" {
			continue
		}
		cells++
		if _, isNumber := skim(cell); isNumber || isMissing(cell) {
			figures++
		}
	}
	return cells, figures
}
