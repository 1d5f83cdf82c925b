package period

import (
	"slices"

	"github.com/mergerlab/mergerlab/internal/intake"
	"github.com/mergerlab/mergerlab/internal/result"
	"github.com/mergerlab/mergerlab/internal/tables"
	"github.com/mergerlab/mergerlab/internal/text"
)

var periodsAssumed = result.Warning("PERIODS_ASSUMED",
	"These periods could be read in more than one way: %s. If that is wrong, write them like 2019Q1, Jan 2019 or 2019-01-31.")

// cells is a column with each distinct label listed once, since a panel repeats its few periods many times.
type cells struct {
	in     *intake.Intake
	column *tables.Column
	labels []string
	// firstRows gives each label's first row, and labelOf each row's label.
	firstRows, labelOf []int
}

// gather lists a column's distinct labels. It is not ok if it has recorded a fault for a missing value.
func gather(in *intake.Intake, column *tables.Column) (c cells, ok bool) {
	c = cells{in: in, column: column, labelOf: make([]int, column.Rows())}
	byKey, byLabel := map[string]int{}, map[string]int{}
	ok = true
	for row := range column.Rows() {
		if column.Missing(row) {
			column.Reject(row, "the value is missing; every row needs a period")
			ok = false
			continue
		}
		key := column.Key(row)
		k, seen := byKey[key]
		if !seen {
			label := tidy(key)
			k, seen = byLabel[label]
			if !seen {
				k = len(c.labels)
				c.labels = append(c.labels, label)
				c.firstRows = append(c.firstRows, row)
			}
			byKey[key] = k
			byLabel[label] = k
		}
		c.labelOf[row] = k
	}
	return c, ok
}

// byRow takes a value for each label, and returns one for each row. After a fault there are no values, and all are 0.
func (c cells) byRow(values []int) []int {
	rows := make([]int, len(c.labelOf))
	if values == nil {
		return rows
	}
	for row, label := range c.labelOf {
		rows[row] = values[label]
	}
	return rows
}

func (c cells) reject(p *problem) { c.column.Reject(c.firstRows[p.label], "%s", p.message) }

func (c cells) noteAssumed(assumed string) {
	if assumed != "" {
		c.in.Warnings.NoteOnce(periodsAssumed, "the column "+text.Quote(c.column.Name)+" was read as "+assumed)
	}
}

// codes returns the whole numbers behind labels that are not themselves such numbers, as in a Stata column with
// value labels. It returns nil for any other column.
func (c cells) codes() (numbers []int) {
	if len(wholeNumbers(c.labels)) == len(c.labels) {
		return nil
	}
	for _, row := range c.firstRows {
		x := c.column.Peek(row)
		if !isWhole(x) {
			return nil
		}
		numbers = append(numbers, int(x))
	}
	return numbers
}

// Read returns a column's calendar, and the index of each row's period. The column's table must have been read
// by in, which gets any fault or warning.
func Read(in *intake.Intake, column *tables.Column) (Calendar, []int) {
	c, ok := gather(in, column)
	if !ok {
		return Calendar{}, c.byRow(nil)
	}
	chosen, p := choose(c.labels)

	// Codes that rise by 1 are the periods, whatever their labels say.
	codes := c.codes()
	codesDiffer := codes != nil && !slices.Equal(codes, chosen.indices)
	if codesDiffer && (p != nil || slices.Contains(steps(codes), 1)) {
		labelled := Calendar{written: map[int]string{}}
		for k, code := range codes {
			labelled.written[code] = c.labels[k]
		}
		return labelled, c.byRow(codes)
	}

	if p != nil {
		c.reject(p)
	}
	c.noteAssumed(chosen.assumed)
	return chosen.calendar, c.byRow(chosen.indices)
}
