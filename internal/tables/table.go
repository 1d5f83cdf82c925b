// Package tables reads the API's Table message, whichever form it comes in, and words errors so
// that they name the table, the row and the column.
package tables

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/result"
	"github.com/mergerlab/mergerlab/internal/text"
	commonv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/common/v1"
)

const (
	maxRows    = 1_000_000
	maxColumns = 10_000
	// largestNumber keeps products of a few numbers from overflowing.
	largestNumber = 1e100
)

// Table is a table with at least one row. Rows count from 0 here and from 1 in messages.
type Table struct {
	field, filename string
	columns         []*Column
	rows            int
	// lines holds the line of the file on which each row starts.
	lines []int
	// guessedAt is the first line that is not UTF-8 in a file that was taken for Windows-1252, or 0.
	guessedAt int
	// faults receives whatever is wrong with a cell or a column.
	faults *fault.List
}

// Column is one column of a table.
type Column struct {
	Name    string
	table   *Table
	numbers []float64
	texts   []string
}

// Read opens the table in a request's field. Later faults in its columns and cells go to faults.
func Read(field string, message *commonv1.Table, faults *fault.List) (*Table, error) {
	t := &Table{field: field, filename: message.GetFilename(), faults: faults}
	var err error
	switch typed, file := len(message.GetColumns()) > 0, len(message.GetData()) > 0; {
	case message.GetUpload() != "":
		err = fault.Invalid(field+".upload", "only a server that keeps jobs has uploads; call one with --server, or give the table itself")
	case typed && file:
		err = fault.Invalid(field, "give either columns or data, not both")
	case typed:
		err = t.readTyped(message.GetColumns())
	case file:
		err = t.readCSV(message.GetData())
	default:
		err = fault.Invalid(field, "the table is empty; give its columns, or a CSV file with a header and rows")
	}
	if err == nil && t.rows == 0 {
		err = fault.Invalid(field, "the table has a header but no rows; if it is optional, leave it out")
	}
	return t, err
}

func (t *Table) readTyped(columns []*commonv1.Column) error {
	for k, c := range columns {
		field, rows := fmt.Sprintf("%s.columns[%d]", t.field, k), len(c.GetNumbers())+len(c.GetTexts())
		if k == 0 {
			t.rows = rows
		}
		if len(c.GetNumbers()) > 0 && len(c.GetTexts()) > 0 {
			return fault.Invalid(field, "column %s must have numbers or texts, not both", text.Quote(c.GetName()))
		}
		if rows != t.rows {
			return fault.Invalid(field, "column %s has %d values, but the first column has %d", text.Quote(c.GetName()), rows, t.rows)
		}
		t.columns = append(t.columns, &Column{Name: strings.TrimSpace(c.GetName()), table: t, numbers: c.GetNumbers(), texts: c.GetTexts()})
	}
	return t.checkSize(t.rows, len(t.columns))
}

func (t *Table) checkSize(rows, columns int) error {
	if rows > maxRows {
		return fault.TooLarge("the table "+t.field, rows, maxRows, "rows", "send it in parts")
	}
	if columns > maxColumns {
		return fault.TooLarge("the table "+t.field, columns, maxColumns, "columns", "leave out those that are not used")
	}
	return nil
}

// Rows returns the number of rows.
func (t *Table) Rows() int { return t.rows }

// AssumedEncoding is the warning for a file that is not UTF-8.
var AssumedEncoding = result.Warning("ASSUMED_ENCODING",
	"The table is not UTF-8 at %s and was read as Windows-1252. If names look wrong, save it as UTF-8.")

// Warn notes what had to be assumed to read the table.
func (t *Table) Warn(warnings *result.Warnings) {
	if t.guessedAt > 0 {
		warnings.Note(AssumedEncoding, fmt.Sprint("line ", t.guessedAt))
	}
}

// Find returns the column with a name, or nil. Case, and a space or a hyphen for an underscore,
// matter only between columns that differ in nothing else. In a table of PyBLP's, a role finds the column under its name there.
func (t *Table) Find(name string) *Column {
	name = strings.TrimSpace(name)
	for _, matches := range []func(a, b string) bool{func(a, b string) bool { return a == b }, strings.EqualFold, alike} {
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
			return found[0]
		}
	}
	if other, known := pyblpNames[name]; known && t.InPyBLPNames() {
		return t.Find(other)
	}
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
			found = append(found, t.columns[k])
		}
	}
	return found
}

var underscores = strings.NewReplacer(" ", "_", "-", "_")

func alike(a, b string) bool {
	return strings.EqualFold(underscores.Replace(a), underscores.Replace(b))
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

// Missing records that the column which a request's field stands for is not there.
func (t *Table) Missing(field, name string) {
	names := make([]string, len(t.columns))
	for k, c := range t.columns {
		names[k] = c.Name
	}
	t.faults.Add(field, "the table %s has no column %s; %s", t.field, text.Quote(name), text.Suggest(name, names))
}

// Place names a row for a message.
func (t *Table) Place(row int) string {
	switch {
	case t.lines == nil:
		return fmt.Sprintf("row %d", row+1)
	case t.filename == "":
		return fmt.Sprintf("row %d (line %d)", row+1, t.lines[row])
	}
	return fmt.Sprintf("row %d (line %d of %s)", row+1, t.lines[row], text.Quote(t.filename))
}

// Rows returns the number of its table's.
func (c *Column) Rows() int { return c.table.rows }

// Reject records what is wrong with a cell.
func (c *Column) Reject(row int, format string, args ...any) {
	t := c.table
	t.faults.Add(t.field, "%s, column %s: %s", t.Place(row), text.Quote(c.Name), fmt.Sprintf(format, args...))
}

// ID returns a cell as a name, in the form that [text.ID] gives. An empty cell is a fault.
func (c *Column) ID(row int) string {
	id := c.OptionalID(row)
	if id == "" {
		c.Reject(row, "the cell is empty; it needs a name or a number")
	}
	return id
}

// OptionalID is like [Column.ID], except that an empty cell, or a nil column, is no fault.
func (c *Column) OptionalID(row int) string {
	switch {
	case c == nil:
	case len(c.texts) > 0:
		return text.ID(c.texts[row])
	case !math.IsNaN(c.numbers[row]):
		return strconv.FormatFloat(c.numbers[row], 'f', -1, 64)
	}
	return ""
}

// Flag returns a cell as true or false. A missing value, or a nil column, is false.
func (c *Column) Flag(row int) bool {
	switch cell := c.OptionalID(row); strings.ToLower(cell) {
	case "true", "t", "yes", "y", "1":
		return true
	case "", "false", "f", "no", "n", "0":
	default:
		if !c.Missing(row) {
			c.Reject(row, "%s is neither true nor false", text.Quote(cell))
		}
	}
	return false
}

// Missing reports whether a cell stands for a missing number.
func (c *Column) Missing(row int) bool {
	if len(c.texts) == 0 {
		return math.IsNaN(c.numbers[row])
	}
	switch cell := strings.TrimSpace(c.texts[row]); cell {
	case "", ".", "NA", "N/A", "n/a", "#N/A":
		return true
	default:
		return strings.EqualFold(cell, "NaN")
	}
}

// Number returns a cell as a number. For anything else it records a fault and returns NaN.
func (c *Column) Number(row int) float64 {
	x, present := c.OptionalNumber(row)
	if !present {
		c.Reject(row, "the value is missing; it needs a number")
	}
	return x
}

// OptionalNumber is like [Column.Number], except that a missing value is no fault.
func (c *Column) OptionalNumber(row int) (x float64, present bool) {
	if c.Missing(row) {
		return math.NaN(), false
	}
	if len(c.texts) == 0 {
		x = c.numbers[row]
	} else {
		cell := strings.TrimSpace(c.texts[row])
		var err error
		if x, err = strconv.ParseFloat(cell, 64); err != nil && !math.IsInf(x, 0) || strings.ContainsAny(cell, "xX_") {
			c.Reject(row, "%s is not a number; write it like 1234.5, with no unit or thousands separator", text.Quote(cell))
			return math.NaN(), true
		}
	}
	if math.Abs(x) > largestNumber {
		c.Reject(row, "%g is out of range; numbers must lie within ±%g", x, largestNumber)
		return math.NaN(), true
	}
	return x, true
}
