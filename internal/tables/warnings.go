package tables

import (
	"fmt"
	"slices"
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
	totalRow = result.Warning("ROW_LOOKS_LIKE_TOTAL",
		"A last row that seems to add up the others was read like any other: %s. If it is a total, delete it.")
	assumedMark = result.Warning("ASSUMED_DECIMAL_MARK",
		"Only columns that are not used show the decimal mark, by which we read %s. If that is wrong, set the table's decimal_mark.")
	renamed = result.Warning("NAME_READ_AS_NUMBER",
		"Names were read as numbers, with the decimal mark of other columns: %s. If they are codes, put a letter before them; if not, set the table's decimal_mark.")
	nearlyNamed  = result.Warning("COLUMN_IGNORED", "These columns are not used: %s. If they should be, rename them or name them in the request.")
	swallowedRow = result.Warning("CELL_HOLDS_A_ROW",
		"A quoted cell runs over several lines and holds what looks like a row: %s. If its closing quote is missing, a row was lost.")
	nestedColumn = result.Warning("NESTED_COLUMN", "Columns of lists or structures were left out: %s.")
)

// NoteDoubtful warns of names that differ only in case, width, spacing or a final stop, which
// would split one thing in two, and of a missing value's mark, which would make many things one.
// It takes the distinct names of one kind of thing, such as "firm".
func NoteDoubtful(w *result.Warnings, kind string, names []string) {
	first := make(map[string]string, len(names))
	for _, name := range names {
		key := strings.TrimRight(strings.Join(strings.Fields(strings.ToLower(norm.NFKC.String(name))), " "), ".,")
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

// noteUnused warns of the options that a format has no use for.
func (t *Table) noteUnused(f format) {
	m, reason := t.message, "the table is "+string(f)
	t.warnings.NoEffect(m.GetSheet() != "" && f != workbookFile, t.field+".sheet", reason)
	t.warnings.NoEffect(m.GetEncoding() != "" && f != textFile && f != stataFile, t.field+".encoding", reason)
	t.warnings.NoEffect(m.GetSeparator() != "" && f != textFile, t.field+".separator", reason)
	t.warnings.NoEffect(m.GetHeaderRow() != 0 && f != textFile && f != workbookFile, t.field+".header_row", reason)
}

// noteTotal warns of a last row that is labelled as a total, where no other is.
func (t *Table) noteTotal() {
	isTotal := func(cell string) bool {
		switch strings.ToLower(strings.Trim(cell, " :")) {
		case "total", "totals", "grand total", "sum", "summe", "gesamt":
			return true
		}
		return false
	}
	for _, c := range t.columns {
		if n := len(c.texts); n > 2 && isTotal(c.texts[n-1]) && slices.IndexFunc(c.texts, isTotal) == n-1 {
			t.warnings.NoteOnce(totalRow, t.Place(n-1)+" of "+t.field)
		}
	}
}

// noteNearly warns of a column that is like "costs" or "cost (EUR)" where "cost" was looked for, until it is used.
func (t *Table) noteNearly(name string) {
	for _, c := range t.columns {
		stem, _, _ := strings.Cut(strings.ReplaceAll(c.Name, "[", "("), "(")
		if !c.used && c.ignored == "" && (text.Alike(strings.TrimSpace(stem), name) || text.Alike(c.Name, name+"s")) {
			c.ignored = fmt.Sprintf("%s in %s (which is not %s)", text.Quote(c.Name), t.field, text.Quote(name))
			t.warnings.Note(nearlyNamed, c.ignored)
		}
	}
}

// use records that a handler has found it.
func (c *Column) use() *Column {
	if !c.used {
		if c.used = true; c.ignored != "" {
			c.table.warnings.Retract(nearlyNamed, c.ignored)
		}
	}
	return c
}

// noteSwallowed warns of a cell with a line break and nearly a row's worth of separators.
func (t *Table) noteSwallowed(r record) {
	for _, cell := range r.cells {
		if strings.Contains(cell, "\n") && strings.Count(cell, string(t.separator)) >= max(1, len(r.cells)-1) {
			t.warnings.Note(swallowedRow, t.line(r.line)+" in "+t.field)
		}
	}
}
