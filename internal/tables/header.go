package tables

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/limit"
)

// openingRecords is the number of first records among which a header is looked for.
const openingRecords = 30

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

func (r record) nameCount() int {
	n, _ := r.names()
	return n
}

// openingOf returns the first records, from the line that the request names for the header, and any error that cut
// them short.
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
// data, unless all before it are a single cell. A note is never the header.
func (t *Table) findHeader(opening []record) (at, names int) {
	onlyTitles := true
	for k, r := range opening {
		if k > 0 && t.message.GetHeaderRow() > 0 {
			break
		}
		n, hasNumber := r.names()
		mayName := !hasNumber || onlyTitles && k+1 < len(opening) && n > opening[k+1].nameCount()
		if k == 0 || n > names && mayName && !isNote(opening, at, k) {
			at = k
			names = n
		}
		onlyTitles = onlyTitles && r.width() == 1
	}
	return at, names
}

// hasRowNames reports whether rows start with a name that the header has no cell for, as R's write.table has it.
// Their extra cell could also come from a decimal comma, or from a separator at the end of each row.
func (t *Table) hasRowNames(header record, all records) bool {
	// Between commas, only R's quotes tell a row's name from the whole part of a number.
	hasCommas := t.separator == ','
	if t.separator == 0 || hasCommas && !header.quoted() {
		return false
	}
	seen := map[string]bool{}
	countsRows := true
	for r, err := range all {
		if err != nil {
			return false
		}
		if r.line <= header.line {
			continue
		}

		// Every row needs one extra cell, and a name of its own that is in quotes or is a whole number.
		if len(r.cells) != len(header.cells)+1 || seen[r.cells[0]] || len(seen) > limit.Rows.Max() {
			return false
		}
		n, err := strconv.Atoi(r.cells[0])
		isWhole := err == nil
		if !r.quoted() && (!isWhole || hasCommas) {
			return false
		}

		// A row whose last cell is filled rules out a separator at the end of each row.
		if r.width() == len(r.cells) {
			return !hasCommas || isWhole
		}
		seen[r.cells[0]] = true
		countsRows = countsRows && r.quoted() && n == len(seen)
	}

	// The last column is empty throughout, so only names that run "1", "2", "3" are convincing.
	return countsRows && len(seen) > 1
}

// mostCells returns how many cells a row of a text file may have. Empty cells at its end are harmless, unless
// the last column may be empty too: then a separator too many could shift the cells without overflowing them.
func mostCells(header record, columns int, rows []record) int {
	usual := math.MaxInt
	lastFilled := true
	for _, r := range rows {
		if len(r.cells) < columns { // It is a note, or will be refused.
			continue
		}
		usual = min(usual, len(r.cells))
		lastFilled = lastFilled && r.width() >= columns
	}
	if lastFilled {
		return math.MaxInt
	}
	return max(usual, columns, len(header.cells))
}

// constraintKinds matches the first cell of a line in the FCC's files of constraints.
var constraintKinds = regexp.MustCompile(`^(DOMAIN|CO|ADJ[+-][12])$`)

// isConstraint reports whether a record is such a line: its kind, and then nothing but numbers.
func (r record) isConstraint() bool {
	cells, figures := r.tally()
	return constraintKinds.MatchString(r.first()) && figures > 1 && figures == cells-1
}

// readHeader finds the header, and adds its columns to the table. It returns them by their position, with nil
// for a column that is left out, and the most cells that a row may have.
func (t *Table) readHeader(all records) (columns []*Column, longest int, err error) {
	opening, err := t.openingOf(all)
	line := int(t.message.GetHeaderRow())
	switch {
	case len(opening) == 0 && err != nil:
		return nil, 0, err
	case line > 0 && (len(opening) == 0 || opening[0].line != line):
		return nil, 0, fault.Invalid(t.field+".header_row", "%s has nothing in it, so it is not the header", t.line(line))
	case len(opening) == 0:
		return nil, 0, fault.Invalid(t.field, "the file is blank; it needs a header and rows")
	}
	if opening[0].isConstraint() {
		return nil, 0, fault.Invalid(t.field, "the file is in the FCC's layout of domains or interference, "+
			"which has no header and no columns; the auction's methods take it as it is, under constraints")
	}
	at, _ := t.findHeader(opening)
	t.header = opening[at]
	names := t.header.cells[:t.header.width()]
	if t.hasRowNames(t.header, all) {
		names = slices.Concat([]string{""}, names)
	}
	if err := limit.CheckTable(t.field, 0, len(names)); err != nil {
		return nil, 0, err
	}
	firstRows := withoutNotes(opening, at)[at+1:]
	longest = mostCells(t.header, len(names), firstRows)
	t.opening = slices.Delete(opening, at, at+1)
	for _, name := range names {
		columns = append(columns, t.addColumn(name, nil, nil))
	}
	return columns, longest, nil
}
