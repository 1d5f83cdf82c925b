// Package tables reads the API's Table message, whichever form it comes in, and words errors so
// that they name the table, the row and the column.
//
// Text files and workbooks become records, among which header.go finds the header. Parquet and Stata files
// have typed columns. Notes, totals and the rows that a request's where rejects are then left out, in rows.go.
// Text becomes a number only when a handler asks for one, in numbers.go. A handler finds columns by name or by
// expression, in find.go.
package tables

import (
	"context"
	"fmt"
	"regexp"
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
	// byWords finds the columns by the words of their names, and computed the expressions that have been asked for.
	byWords  map[string][]*Column
	computed map[string]*Column
	// lines holds the line of the file on which each row starts.
	lines []int
	// origins holds each row's position before any was left out. It is nil while none has been.
	origins []int
	// form is how the table came.
	form Form
	// header is the record that names the columns of a text file or a sheet.
	header record
	// closing holds the records of the last rows, and misfits the rows whose cells may not be under their columns.
	closing []record
	misfits []misfit
	// forgiven lists the earlier rows that do not fit the header, but are notes.
	forgiven []int
	// omitted lists the first notes and totals that were left out, and omissions counts all the rows, by reason.
	omitted   []Omission
	omissions map[Reason]int
	// doubts holds the numbers of the rows that were kept although their labels read as totals, and addedUp those of
	// the rows that a total has shown to be its parts.
	doubts, addedUp map[int]bool
	// opening holds the first records of a file, apart from the one that was taken for its header.
	opening []record
	// separator parts the cells of a text file. It is 0 for any other table.
	separator rune
	// mark returns the decimal marks that the table's numbers allow.
	mark func() number.Mark
	// borrowed is the place in a warning that a cell took its decimal mark from columns that no handler has read, or "".
	borrowed string
	// marking guards borrowed and the warnings about marks, since several goroutines may read cells.
	marking sync.Mutex
	// missing holds the values of those marks in the request that are numbers.
	missing []float64
	// faults receives whatever is wrong with a cell or a column, and warnings what had to be assumed.
	faults   *fault.List
	warnings *result.Warnings
}

// Read opens the table in a request's field. Later faults in its columns and cells go to faults, and what
// has to be assumed to warnings. It looks for totals in a layout that it guesses.
func Read(ctx context.Context, field string, message *commonv1.Table, faults *fault.List, warnings *result.Warnings) (*Table, error) {
	return ReadAs(ctx, field, message, guessLayout, faults, warnings)
}

// ReadAs is [Read] for a caller that knows the roles of the columns. It calls layout only if some row reads
// as a total. A nil layout says that the table has no totals.
func ReadAs(
	ctx context.Context, field string, message *commonv1.Table, layout func(*Table) Layout,
	faults *fault.List, warnings *result.Warnings,
) (*Table, error) {
	t := &Table{
		field:    field,
		message:  message,
		faults:   faults,
		warnings: warnings,
	}
	if err := t.readCells(ctx); err != nil {
		return t, err
	}
	if t.rows == 0 {
		return t, fault.Invalid(field, "the table has a header but no rows, or one row and no header; if it is optional, leave it out")
	}
	t.prepareNumbers()
	return t, t.chooseRows(ctx, layout)
}

// readCells fills the columns from whichever form the message has.
func (t *Table) readCells(ctx context.Context) error {
	isTyped := len(t.message.GetColumns()) > 0
	isFile := len(t.message.GetData()) > 0
	switch {
	case t.message.GetUpload() != "":
		return fault.Invalid(t.field+".upload", "only a server that keeps jobs has uploads; "+
			"call one with --server, or give the table itself")
	case isTyped && isFile:
		return fault.Invalid(t.field, "give either columns or data, not both")
	case isTyped:
		t.form.Format = TypedColumns
		t.noteUnused(TypedColumns)
		return t.readTyped(t.message.GetColumns())
	case isFile:
		return t.readFile(ctx)
	}
	return fault.Invalid(t.field, "the table is empty; give its columns, or a file with a header and rows")
}

func (t *Table) readTyped(columns []*commonv1.Column) error {
	t.rows = len(columns[0].GetNumbers()) + len(columns[0].GetTexts())
	if err := limit.CheckTable(t.field, t.rows, len(columns)); err != nil {
		return err
	}
	for k, c := range columns {
		field := fmt.Sprintf("%s.columns[%d]", t.field, k)
		rows := len(c.GetNumbers()) + len(c.GetTexts())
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

// addColumn adds a column and returns it. A column that has no name is left out, and the result is then nil.
func (t *Table) addColumn(name string, numbers []float64, texts []string) *Column {
	name = strings.Map(visible, name)
	name = text.Restore(text.ID(name))
	if unnamed.MatchString(name) {
		return nil
	}
	c := &Column{Name: name, table: t, numbers: numbers, texts: texts}
	t.columns = append(t.columns, c)
	return c
}

// Rows returns the number of rows.
func (t *Table) Rows() int { return t.rows }

// RowNumber returns a row's number in the user's table, from 1. The rows that were left out count too.
func (t *Table) RowNumber(row int) int {
	if t.origins == nil {
		return row + 1
	}
	return t.origins[row] + 1
}

// Place names a row for a message.
func (t *Table) Place(row int) string {
	if t.lines == nil {
		return fmt.Sprintf("row %d", t.RowNumber(row))
	}
	return fmt.Sprintf("row %d (%s)", t.RowNumber(row), t.line(t.lines[row]))
}

// line names a line of the file for a message.
func (t *Table) line(n int) string {
	if name := t.message.GetFilename(); name != "" {
		return fmt.Sprintf("line %d of %s", n, text.Quote(name))
	}
	return fmt.Sprint("line ", n)
}
