package tables

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/mergerlab/mergerlab/internal/result"
	"github.com/mergerlab/mergerlab/internal/text"
)

var (
	similarNames = result.Warning("SIMILAR_NAMES",
		"Names that look alike are taken as different: %s. Spell them the same if they are one.")
	missingName = result.Warning("NAME_LOOKS_MISSING",
		"All rows that have %s are taken to share that name. If it marks missing values, fill them in.")
	roundedName = result.Warning("NAME_LOOKS_ROUNDED",
		"A spreadsheet seems to have rounded %s, so that different ids may have become one. Save that column as text.")
	assumedEncoding = result.Warning("ASSUMED_ENCODING",
		"Text that is not UTF-8 was read as Windows-1252: %s. If names look wrong, set the table's encoding.")
	totalsLeftOut = result.Warning("TOTALS_LEFT_OUT",
		"Rows that are labelled as totals, and add up as totals, were left out: %s. To keep them, set the table's keep_totals.")
	doubtfulTotal = result.Warning("ROW_LOOKS_LIKE_TOTAL",
		"These rows may be totals, but were read like any other: %s. Leave out a total with the table's where. "+
			"If none is a total, keep_totals ends this warning.")
	notesLeftOut = result.Warning("NOTES_LEFT_OUT",
		"Rows that read as notes were left out: %s. To keep them, set the table's keep_notes.")
	whereUndecided = result.Warning("WHERE_UNDECIDED",
		"Rows were left out because a value that where needs is missing: %s. To keep such rows, add a test such as \"or missing(year)\".")
	noHeader = result.Warning("NO_HEADER",
		"The file seems to have no header, since %s holds values like those below it. Add a first line that names the columns.")
	doubtfulPoint = result.Warning("POINT_MAY_GROUP_THOUSANDS",
		"Every point in a column has three digits after it, and we read %s. Set the table's decimal_mark to comma "+
			"if the points group thousands, or to point to end this warning.")
	codesAsNumbers = result.Warning("CATEGORY_USED_AS_NUMBER",
		"The codes of Stata's value labels were used as numbers: %s. If the column is a category, write category(x) among "+
			"regressors. If a code marks a missing value, list it in the table's missing.")
	assumedMark = result.Warning("ASSUMED_DECIMAL_MARK",
		"Only columns that are not used show the decimal mark, by which we read %s. If that is wrong, set the table's decimal_mark.")
	renamed = result.Warning("NAME_READ_AS_NUMBER",
		"Names were read as numbers, with the decimal mark of other columns: %s. "+
			"If they are codes, put a letter before them; if not, set the table's decimal_mark.")
	nearlyNamed = result.Warning("COLUMN_IGNORED",
		"These columns are not used: %s. If they should be, rename them or name them in the request.")
	swallowedRow = result.Warning("CELL_HOLDS_A_ROW",
		"A quoted cell runs over several lines and holds what looks like a row: %s. If its closing quote is missing, a row was lost.")
	nestedColumn = result.Warning("NESTED_COLUMN", "Columns of lists or structures were left out: %s.")
)

// UnknownValue warns of a value that a request names and a column lacks.
var UnknownValue = result.Warning("UNKNOWN_VALUE", "The request names values that no row has: %s. Case counts.")

// NoteDoubtful warns of names that differ only in case, width, spacing or a final stop, which
// would split one thing in two, and of a missing value's mark, which would make many things one.
// It takes the distinct names of one kind of thing, such as "firm".
func NoteDoubtful(w *result.Warnings, kind string, names []string) {
	first := make(map[string]string, len(names))
	for _, name := range names {
		key := likeness(name)
		if name != "" && isMissing(name) || key == "na" || key == "nan" || name == "-" {
			w.NoteOnce(missingName, fmt.Sprintf("the %s %s", kind, text.Quote(name)))
		}
		if text.LooksRounded(name) {
			w.NoteOnce(roundedName, fmt.Sprintf("the %s %s", kind, text.Quote(name)))
		}
		if other, seen := first[key]; seen {
			w.NoteOnce(similarNames, fmt.Sprintf("the %ss %s and %s", kind, text.Quote(other), text.Quote(name)))
		} else {
			first[key] = name
		}
	}
}

// likeness is the same for names that differ only in width, case, spacing or a final stop.
func likeness(name string) string {
	folded := strings.ToLower(norm.NFKC.String(name))
	spaced := strings.Join(strings.Fields(folded), " ")
	return strings.TrimRight(spaced, ".,")
}

// noteUnused warns of the options that a format has no use for.
func (t *Table) noteUnused(f Format) {
	m := t.message
	reason := "the table is " + string(f)
	t.warnings.NoEffect(m.GetSheet() != "" && f != WorkbookFile, t.field+".sheet", reason)
	t.warnings.NoEffect(m.GetEncoding() != "" && f != TextFile && f != StataFile, t.field+".encoding", reason)
	t.warnings.NoEffect(m.GetSeparator() != "" && f != TextFile, t.field+".separator", reason)
	t.warnings.NoEffect(m.GetHeaderRow() != 0 && f != TextFile && f != WorkbookFile, t.field+".header_row", reason)
}

// useAsQuantity records that a handler reads the column's values as numbers. It warns, once, of codes among them.
func (c *Column) useAsQuantity() {
	// Every cell that is read comes here, and a load is cheaper than a swap.
	if c.measured.Load() || c.measured.Swap(true) {
		return
	}
	c.count()
	if c.formula != nil {
		for _, source := range c.formula.quantities {
			source.useAsQuantity()
		}
	}

	// The codes of a dummy are the numbers that a regression needs.
	isCode := func(x float64) bool { return x != 0 && x != 1 && !math.IsNaN(x) }
	if !c.labelled || !slices.ContainsFunc(c.numbers, isCode) {
		return
	}
	for row, x := range c.numbers {
		label := c.cell(row)
		if !c.Missing(row) && label != strconv.FormatFloat(x, 'f', -1, 64) {
			t := c.table
			place := fmt.Sprintf("%s in %s (where %s counts as %g)", text.Quote(c.Name), t.field, text.Quote(label), x)
			t.marking.Lock()
			t.warnings.Note(codesAsNumbers, place)
			t.marking.Unlock()
			return
		}
	}
}

// noteNearly warns of a column that is like "costs" or "cost (EUR)" where "cost" was looked for, until it is used.
func (t *Table) noteNearly(name string) {
	for _, c := range t.columns {
		if c.used || c.ignored != "" {
			continue
		}
		stem, _, _ := strings.Cut(strings.ReplaceAll(c.Name, "[", "("), "(")
		if text.Alike(strings.TrimSpace(stem), name) || text.Alike(c.Name, name+"s") {
			c.ignored = fmt.Sprintf("%s in %s (which is not %s)", text.Quote(c.Name), t.field, text.Quote(name))
			t.warnings.Note(nearlyNamed, c.ignored)
		}
	}
}

// IsUsed reports whether a handler has found the column.
func (c *Column) IsUsed() bool { return c.used }

// use records that a handler has found the column, and withdraws any warning that it is ignored.
func (c *Column) use() *Column {
	if c.used {
		return c
	}
	c.used = true
	if c.ignored != "" {
		c.table.warnings.Retract(nearlyNamed, c.ignored)
	}
	return c
}

// noteSwallowed warns of a cell with a line break and nearly a row's worth of separators.
func (t *Table) noteSwallowed(r record) {
	if bytes.IndexByte(r.raw, '"') < 0 {
		return
	}
	for _, cell := range r.cells {
		if strings.Contains(cell, "\n") && strings.Count(cell, string(t.separator)) >= max(1, len(r.cells)-1) {
			t.warnings.Note(swallowedRow, t.line(r.line)+" in "+t.field)
		}
	}
}
