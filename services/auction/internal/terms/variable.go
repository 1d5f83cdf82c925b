package terms

import (
	"maps"
	"slices"
	"strconv"

	"github.com/mergerlab/mergerlab/internal/intake"
	"github.com/mergerlab/mergerlab/internal/result"
	"github.com/mergerlab/mergerlab/internal/tables"
	"github.com/mergerlab/mergerlab/internal/text"
)

var emptyCells = result.Warning("EMPTY_CELLS", "Empty cells in %s count as none of the values that the request names.")

// Variable is something that a term may name: a column, or the scores of an index. Its methods take a row of the table
// that the term is about, which need not be the table that the column is in.
type Variable struct {
	// Column is nil for an index, which has Scores in its place.
	Column *tables.Column
	Scores []float64
	// Joined gives the row of the column, or of the scores, for each row of the term's table. It is nil if they are the same.
	Joined []int
}

func (v *Variable) ownRow(row int) int {
	if v.Joined == nil {
		return row
	}
	return v.Joined[row]
}

// Number returns the variable's value in a row. A cell that is at fault is reported under its own table and row.
func (v *Variable) Number(row int) float64 {
	if v.Scores != nil {
		return v.Scores[v.ownRow(row)]
	}
	return v.Column.Number(v.ownRow(row))
}

// OptionalID returns a column's cell as a name, which is empty if the cell is missing. An index has no names.
func (v *Variable) OptionalID(row int) string {
	return v.Column.OptionalID(v.ownRow(row))
}

// Expect says that a request compares a column with some names. It warns of the names that the column never has, of the
// column's values that look alike, and of its empty cells.
func (v *Variable) Expect(in *intake.Intake, names []string) {
	v.Column.NoteAbsent(names)
	present := map[string]bool{}
	for row := range v.Column.Rows() {
		present[v.Column.OptionalID(row)] = true
	}
	tables.NoteDoubtful(&in.Warnings, "value", slices.Sorted(maps.Keys(present)))
	if present[""] {
		in.Warnings.NoteOnce(emptyCells, text.Quote(v.Column.Name))
	}
}

// operand is a variable as an expression sees it. With a nil variable it is the constant.
type operand struct {
	in       *intake.Intake
	variable *Variable
}

func (o operand) isColumn() bool { return o.variable != nil && o.variable.Column != nil }

func (o operand) Number(row int) (float64, error) {
	if o.variable == nil {
		return 1, nil
	}
	return o.variable.Number(row), nil
}

func (o operand) Name(row int) string {
	if o.isColumn() {
		return o.variable.Column.Key(o.variable.ownRow(row))
	}
	x, _ := o.Number(row)
	return strconv.FormatFloat(x, 'f', -1, 64)
}

func (o operand) Missing(row int) bool {
	return o.isColumn() && o.variable.Column.Missing(o.variable.ownRow(row))
}

func (o operand) Expect(names []string) {
	if o.isColumn() {
		o.variable.Expect(o.in, names)
	}
}
