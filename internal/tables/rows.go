package tables

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/number"
	"github.com/mergerlab/mergerlab/internal/text"
)

// rowsBetweenChecks is how many rows a loop takes before it looks for cancellation.
const rowsBetweenChecks = 1 << 12

// chooseRows leaves out notes, totals and the rows that the request's where rejects. Totals are found first, since
// they add up only while all rows are there.
func (t *Table) chooseRows(ctx context.Context, layout func(*Table) Layout) error {
	t.omissions = map[Reason]int{}
	if err := t.leaveOutNotes(); err != nil {
		return err
	}
	found, err := t.findTotals(ctx, layout)
	if err != nil {
		return err
	}
	if len(found.totals)+len(found.doubts) == 0 && !filled(t.message.GetWhere()) {
		return nil
	}
	kept, err := t.applyWhere(ctx, found.totals)
	if err != nil {
		return err
	}
	t.leaveOutTotals(found, kept)
	t.rememberMarks()
	t.keep(kept)
	return nil
}

// applyWhere returns for each row whether the request's where keeps it. A total is never at fault.
func (t *Table) applyWhere(ctx context.Context, totals []*candidate) ([]bool, error) {
	kept := slices.Repeat([]bool{true}, t.rows)
	field := t.field + ".where"
	written := strings.TrimSpace(t.message.GetWhere())
	if written == "" {
		return kept, nil
	}
	condition, err := t.bind(written)
	if err != nil {
		return nil, fault.Invalid(field, "the expression %s cannot be read: %s", text.Quote(written), err)
	}
	if condition.IsText() || len(condition.Categories) > 0 {
		return nil, fault.Invalid(field, "the expression %s is not true or false; "+
			"write a condition, such as year >= 1990", text.Quote(written))
	}
	isTotal := make([]bool, t.rows)
	for _, total := range totals {
		isTotal[total.row] = true
	}

	var faults fault.List
	for row := range t.rows {
		if faults.Full() {
			break
		}
		if row%rowsBetweenChecks == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		holds, known, err := condition.Holds(row)
		switch {
		case isTotal[row]:
		case err != nil:
			faults.Add(field, "%s: %s", t.Place(row), err)
		case !known:
			t.warnings.Note(whereUndecided, t.Place(row)+" of "+t.field)
		}
		kept[row] = holds && err == nil
		if !kept[row] {
			t.omissions[FailsWhere]++
		}
	}
	if faults.Err() == nil && !slices.Contains(kept, true) {
		faults.Add(field, "the expression %s is true in no row; %s", text.Quote(written), t.sampleOf(condition.sources))
	}
	return kept, faults.Err()
}

// sampleOf quotes the first row's cells in some columns.
func (t *Table) sampleOf(columns []*Column) string {
	const shown = 4
	var cells []string
	for _, c := range columns {
		cells = append(cells, fmt.Sprintf("%s in %s", text.Quote(c.cell(0)), text.Quote(c.Name)))
	}
	return fmt.Sprintf("case and spelling count, and %s has %s", t.Place(0), text.List(cells, len(cells), shown))
}

// rememberMarks lets the rows that are about to go still show their column's decimal mark.
func (t *Table) rememberMarks() {
	for _, c := range t.columns {
		former := &Column{table: t, numbers: c.numbers, texts: c.texts}
		c.formerMark = sync.OnceValue(func() number.Mark {
			if mark := former.survey().marks(); mark != number.Either {
				return mark
			}
			return 0
		})
	}
}

// keep leaves out the rows that are not marked as kept. It copies the columns, which may be the request's own.
func (t *Table) keep(kept []bool) {
	var rows []int
	for row, isKept := range kept {
		if isKept {
			rows = append(rows, row)
		}
	}
	if len(rows) == t.rows {
		return
	}
	for _, c := range t.columns {
		c.numbers = pick(c.numbers, rows)
		c.texts = pick(c.texts, rows)
	}
	t.lines = pick(t.lines, rows)
	t.rows = len(rows)
	if t.origins != nil {
		rows = pick(t.origins, rows)
	}
	t.origins = rows
	t.resetSurveys()
}

// pick returns some elements of a list, or nil for an empty list.
func pick[T any](list []T, positions []int) []T {
	if len(list) == 0 {
		return nil
	}
	picked := make([]T, len(positions))
	for k, position := range positions {
		picked[k] = list[position]
	}
	return picked
}

// dropEmptyRows leaves out the rows of a typed file that have nothing in them, as reading does for a text file.
func (t *Table) dropEmptyRows() {
	kept := make([]bool, t.rows)
	for row := range kept {
		kept[row] = slices.ContainsFunc(t.columns, func(c *Column) bool { return c.isTyped(row) || filled(c.cell(row)) })
	}
	t.keep(kept)
	t.origins = nil // Empty rows have no number, as in a text file.
}

// recordOf returns a row's cells, as if they came from a sheet.
func (t *Table) recordOf(row int) (r record) {
	for _, c := range t.columns {
		r.cells = append(r.cells, c.cell(row))
	}
	return r
}
