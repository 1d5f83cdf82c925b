// Package tables reads the API's Table message, whichever form it comes in, and words errors so
// that they name the table, the row and the column.
//
// Text files and workbooks become records, among which records.go finds the header. Parquet and Stata files
// have typed columns. Text becomes a number only when a handler asks for one, in numbers.go.
package tables

import (
	"context"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/limit"
	"github.com/mergerlab/mergerlab/internal/number"
	"github.com/mergerlab/mergerlab/internal/result"
	"github.com/mergerlab/mergerlab/internal/text"
	commonv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/common/v1"
)

// Table is a table with at least one row. Rows count from 0 here and from 1 in messages.
type Table struct {
	field   string
	message *commonv1.Table
	columns []*Column
	rows    int
	// lines holds the line of the file on which each row starts.
	lines []int
	// opening holds the first records of a file, apart from the one that was taken for its header.
	opening []record
	// separator is that of a text file, or 0.
	separator rune
	// mark returns the decimal marks that the table's numbers allow.
	mark func() number.Mark
	// borrowed is the place in a warning that a cell took its decimal mark from columns that no handler has read, or "".
	borrowed string
	// marking guards that and the warnings about marks, since several goroutines may read cells.
	marking sync.Mutex
	// missing holds the values of those marks in the request that are numbers.
	missing []float64
	// faults receives whatever is wrong with a cell or a column, and warnings what had to be assumed.
	faults   *fault.List
	warnings *result.Warnings
}

// Read opens the table in a request's field. Later faults in its columns and cells go to faults, and what
// has to be assumed to warnings.
func Read(ctx context.Context, field string, message *commonv1.Table, faults *fault.List, warnings *result.Warnings) (*Table, error) {
	t := &Table{field: field, message: message, faults: faults, warnings: warnings}
	var err error
	switch typed, file := len(message.GetColumns()) > 0, len(message.GetData()) > 0; {
	case message.GetUpload() != "":
		err = fault.Invalid(field+".upload", "only a server that keeps jobs has uploads; call one with --server, or give the table itself")
	case typed && file:
		err = fault.Invalid(field, "give either columns or data, not both")
	case typed:
		t.noteUnused(typedColumns)
		err = t.readTyped(message.GetColumns())
	case file:
		err = t.readFile(ctx)
	default:
		err = fault.Invalid(field, "the table is empty; give its columns, or a file with a header and rows")
	}
	if err == nil && t.rows == 0 {
		err = fault.Invalid(field, "the table has a header but no rows; if it is optional, leave it out")
	}
	if err == nil {
		t.prepareNumbers()
		t.noteTotal()
	}
	return t, err
}

func (t *Table) readTyped(columns []*commonv1.Column) error {
	t.rows = len(columns[0].GetNumbers()) + len(columns[0].GetTexts())
	if err := limit.CheckTable(t.field, t.rows, len(columns)); err != nil {
		return err
	}
	for k, c := range columns {
		field, rows := fmt.Sprintf("%s.columns[%d]", t.field, k), len(c.GetNumbers())+len(c.GetTexts())
		if len(c.GetNumbers()) > 0 && len(c.GetTexts()) > 0 {
			return fault.Invalid(field, "column %s must have numbers or texts, not both", text.Quote(c.GetName()))
		}
		if rows != t.rows {
			return fault.Invalid(field, "column %s has %d values, but the first column has %d", text.Quote(c.GetName()), rows, t.rows)
		}
		t.addColumn(c.GetName(), c.GetNumbers(), c.GetTexts())
	}
	return nil
}

// unnamed matches what R and pandas call an index that had no name.
var unnamed = regexp.MustCompile(`^(|Unnamed: [0-9]+(\.[0-9]+)?|\.\.\.[0-9]+|__index_level_[0-9]+__)$`)

// visible drops the characters that have no width, such as a stray byte-order mark.
func visible(r rune) rune {
	if r == '\uFEFF' || r == '\u200b' || r == '\u00ad' {
		return -1
	}
	return r
}

// addColumn returns nil for one that has no name, which is left out.
func (t *Table) addColumn(name string, numbers []float64, texts []string) *Column {
	if name = text.Restore(text.ID(strings.Map(visible, name))); unnamed.MatchString(name) {
		return nil
	}
	c := &Column{Name: name, table: t, numbers: numbers, texts: texts}
	t.columns = append(t.columns, c)
	return c
}

// Rows returns the number of rows.
func (t *Table) Rows() int { return t.rows }

// Find returns the column with a name, or nil. Case, and what parts its words, matter only
// between columns that differ in nothing else. In a table of PyBLP's or the FCC's, a role also finds the
// column under its name there.
func (t *Table) Find(name string) *Column {
	name = text.ID(name)
	for _, name := range slices.Concat([]string{name}, t.synonyms(name)) {
		for _, matches := range []func(a, b string) bool{func(a, b string) bool { return a == b }, strings.EqualFold, text.Alike} {
			var found []*Column
			for _, c := range t.columns {
				if matches(c.Name, name) {
					found = append(found, c)
				}
			}
			if len(found) > 1 {
				t.faults.Add(t.field, "%d columns are named %s; rename all but one", len(found), text.Quote(name))
			}
			if len(found) > 0 {
				return found[0].use()
			}
		}
	}
	t.noteNearly(name)
	return nil
}

// Match returns the columns whose names fit a pattern, in which * stands for any text.
func (t *Table) Match(pattern string) (found []*Column) {
	parts := strings.Split(strings.TrimSpace(pattern), "*")
	for k := range parts {
		parts[k] = regexp.QuoteMeta(parts[k])
	}
	fits, err := regexp.Compile("(?is)^" + strings.Join(parts, ".*") + "$")
	for k := 0; err == nil && k < len(t.columns); k++ {
		if fits.MatchString(t.columns[k].Name) {
			found = append(found, t.columns[k].use())
		}
	}
	return found
}

// Role returns the column that the request's field names, or else the one with the role's own
// name. A column that is named, or required, and is not there is a fault.
func (t *Table) Role(field, named, role string, required bool) *Column {
	if named != "" {
		role, required = named, true
	}
	c := t.Find(role)
	if c == nil && required {
		t.Missing(field, role)
	}
	return c
}

// Mapped is [Table.Role] for a role that the request's block of columns may name.
func (t *Table) Mapped(named, role string, required bool) *Column {
	return t.Role("columns."+role, named, role, required)
}

// Missing records that the column which a request's field stands for is not there.
func (t *Table) Missing(field, name string) {
	names := make([]string, len(t.columns))
	for k, c := range t.columns {
		names[k] = c.Name
	}
	remedy := text.Suggest(name, names)
	for _, r := range slices.Backward(t.opening) {
		if slices.ContainsFunc(r.cells, func(cell string) bool { return text.Alike(strings.TrimSpace(cell), name) }) {
			remedy = fmt.Sprintf("line %d has that name, so if it is the header, set %s.header_row to %[1]d", r.line, t.field)
		}
	}
	t.faults.Add(field, "the table %s has no column %s; %s", t.field, text.Quote(name), remedy)
}

// Place names a row for a message.
func (t *Table) Place(row int) string {
	if t.lines == nil {
		return fmt.Sprintf("row %d", row+1)
	}
	return fmt.Sprintf("row %d (%s)", row+1, t.line(t.lines[row]))
}

func (t *Table) line(n int) string {
	if name := t.message.GetFilename(); name != "" {
		return fmt.Sprintf("line %d of %s", n, text.Quote(name))
	}
	return fmt.Sprint("line ", n)
}
