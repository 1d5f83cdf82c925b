package tables

import (
	"cmp"
	"context"
	"iter"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/limit"
	"github.com/mergerlab/mergerlab/internal/text"
)

// openingRecords is the number among which a header is looked for.
const openingRecords = 30

// record is a line of a text file, or a row of a sheet, with something in it.
type record struct {
	line  int
	cells []string
	// numbers, in a sheet, holds the value of each cell that is a number, and NaN for the others.
	numbers []float64
	// quoted says that its first cell was in quotes.
	quoted bool
}

// records yields a file's from its start, each time that it is ranged over. An error ends them.
type records = iter.Seq2[record, error]

func filled(cell string) bool { return strings.TrimSpace(cell) != "" }

// width leaves out the empty cells at its end.
func (r record) width() int {
	n := len(r.cells)
	for n > 0 && !filled(r.cells[n-1]) {
		n--
	}
	return n
}

// names counts the cells that could name a column, and reports whether any other is a number. A cell that
// still holds a semicolon or a tab suggests the wrong separator.
func (r record) names() (n int, hasNumber bool) {
	for _, cell := range r.cells {
		cell = strings.TrimSpace(cell)
		if _, isNumber := skim(cell); isNumber {
			hasNumber = true
		} else if !isMissing(cell) && !strings.ContainsAny(cell, ";\t") {
			n++
		}
	}
	return n, hasNumber
}

// openingOf returns the first records, from the line that the request names for the header, and any error that cut them short.
func (t *Table) openingOf(all records) (list []record, err error) {
	for r, err := range all {
		if err != nil || len(list) == openingRecords {
			return list, err
		}
		if r.line >= int(t.message.GetHeaderRow()) {
			list = append(list, r)
		}
	}
	return list, nil
}

// findHeader returns the position of the first record with the most names, and their number. So it passes over a
// title, notes and a row of groups, and comes before a row of units. A later record with a number in it is
// data, unless all before it are a single cell.
func (t *Table) findHeader(opening []record) (at, names int) {
	onlyTitles := true
	for k, r := range opening {
		if k > 0 && t.message.GetHeaderRow() > 0 {
			break
		}
		if n, hasNumber := r.names(); k == 0 || n > names && (!hasNumber || onlyTitles && k+1 < len(opening) && n > opening[k+1].count()) {
			at, names = k, n
		}
		onlyTitles = onlyTitles && r.width() == 1
	}
	return at, names
}

func (r record) count() int {
	n, _ := r.names()
	return n
}

// hasRowNames reports whether rows start with a name that the header has no cell for, as R's write.table has it.
// Their extra cell could also come from a decimal comma, or from a separator at the end of each row.
func (t *Table) hasRowNames(header record, all records) bool {
	seen, counting := map[string]bool{}, true
	for r, err := range all {
		if err == nil && r.line <= header.line {
			continue
		}
		if t.separator == 0 || err != nil || len(r.cells) != len(header.cells)+1 || seen[r.cells[0]] || len(seen) > limit.Rows.Max() {
			return false
		}
		n, err := strconv.Atoi(r.cells[0])
		if !r.quoted && (err != nil || t.separator == ',') || t.separator == ',' && !header.quoted {
			return false
		}
		if seen[r.cells[0]], counting = true, counting && r.quoted && n == len(seen)+1; r.width() == len(r.cells) {
			return t.separator != ',' || err == nil
		}
	}
	return counting && len(seen) > 1
}

// mostCells returns the number that a row of a text file may have. Empty ones at its end are harmless, unless
// the last column may be empty too: then a separator too many could shift the cells without overflowing them.
func mostCells(header record, columns int, rows []record) int {
	usual, lastFilled := math.MaxInt, true
	for _, r := range rows {
		usual, lastFilled = min(usual, len(r.cells)), lastFilled && r.width() >= columns
	}
	if lastFilled {
		return math.MaxInt
	}
	return max(usual, columns, len(header.cells))
}

// readRecords finds the header and takes the rows below it.
func (t *Table) readRecords(ctx context.Context, all records) error {
	opening, err := t.openingOf(all)
	switch line := int(t.message.GetHeaderRow()); {
	case len(opening) == 0 && err != nil:
		return err
	case line > 0 && (len(opening) == 0 || opening[0].line != line):
		return fault.Invalid(t.field+".header_row", "%s has nothing in it, so it is not the header", t.line(line))
	case len(opening) == 0:
		return fault.Invalid(t.field, "the file is blank; it needs a header and rows")
	}
	at, _ := t.findHeader(opening)
	header, names := opening[at], opening[at].cells[:opening[at].width()]
	if t.hasRowNames(header, all) {
		names = slices.Concat([]string{""}, names)
	}
	if err := limit.CheckTable(t.field, 0, len(names)); err != nil {
		return err
	}
	longest := mostCells(header, len(names), opening[at+1:])
	t.opening = slices.Delete(opening, at, at+1)
	columns := make([]*Column, len(names))
	for k, name := range names {
		columns[k] = t.addColumn(name, nil, nil)
	}
	most := min(limit.Rows.Max(), limit.Cells.Max()/len(columns))
	for r, err := range all {
		if err = cmp.Or(err, ctx.Err()); err == nil && r.line > header.line {
			if err = t.checkCells(r, header, len(columns), longest); err == nil {
				t.addRow(columns, r)
			}
		}
		if err != nil {
			return err
		}
		if t.rows > most {
			return limit.CheckTable(t.field+", so far,", t.rows, len(columns))
		}
	}
	return nil
}

// checkCells refuses a row of a text file whose cells may not be under their columns.
func (t *Table) checkCells(r, header record, columns, longest int) error {
	if t.separator == 0 {
		return nil
	}
	if t.noteSwallowed(r); len(r.cells) >= columns && r.width() <= columns && (len(r.cells) <= longest || r.width() < columns) {
		return nil
	}
	remedy := "a cell that holds the separator must be in quotes"
	if len(r.cells) < columns {
		remedy = "a row needs all its cells, so delete the line if it is a note"
	}
	t.lines = append(t.lines, r.line)
	return fault.Invalid(t.field, "%s has %d cells, but the header on line %d has %d; %s. If the header or the separator is mistaken, set %s.header_row or %[6]s.separator",
		t.Place(t.rows), len(r.cells), header.line, columns, remedy, t.field)
}

// addRow takes the columns by their position, with nil for one that is left out. It skips a row that has only an index.
func (t *Table) addRow(columns []*Column, r record) {
	cells, used := r.cells[:min(len(r.cells), len(columns))], false
	for k := 0; k < len(cells) && !used; k++ {
		used = columns[k] != nil && filled(cells[k])
	}
	if !used {
		return
	}
	t.rows, t.lines = t.rows+1, append(t.lines, r.line)
	for k, c := range columns {
		switch {
		case c == nil:
		case r.numbers == nil:
			c.texts = append(c.texts, text.Restore(cells[k]))
		case k < len(cells):
			c.texts, c.numbers = append(c.texts, text.Restore(cells[k])), append(c.numbers, r.numbers[k])
		default:
			c.texts, c.numbers = append(c.texts, ""), append(c.numbers, math.NaN())
		}
	}
}
