package products

import (
	"fmt"
	"slices"

	"github.com/mergerlab/mergerlab/internal/intake"
	"github.com/mergerlab/mergerlab/internal/result"
	"github.com/mergerlab/mergerlab/internal/tables"
	"github.com/mergerlab/mergerlab/internal/text"
)

// Conclude ends the reading of a request, and returns its faults. It warns of what the table may mean other than it was
// read to. That comes last because it depends on the columns that the rest of the request has used.
func (t *Table) Conclude(in *intake.Intake) error {
	if err := in.Faults.Err(); err != nil {
		return err
	}
	t.Firms.NoteDoubtful(&in.Warnings)
	t.Products.NoteDoubtful(&in.Warnings)
	if t.Holds == Observations {
		t.Source.NoteSums(t.salesByMarket, false)
	}
	t.notePriceLogarithms(&in.Warnings)
	t.noteIgnoredColumns(&in.Warnings)
	return in.Faults.Err()
}

// salesByMarket yields the first side's sales in each market, in which a row may be the sum of all the others.
func (t *Table) salesByMarket(yield func([]tables.Amount) bool) {
	var amounts []tables.Amount
	for _, m := range t.Markets {
		names, numbers := t.Firms, m.Firm
		if t.FirmColumn == nil {
			names, numbers = t.Products, m.Product
		}
		sales := m.Quantity
		if first := t.Sides[0]; first.Share != nil || first.Parameters.Family.OfSpending {
			sales = m.Share
		}
		amounts = slices.Grow(amounts[:0], len(m.Rows))
		for j, number := range numbers {
			amounts = append(amounts, tables.Amount{Row: m.Rows[j], Name: names.Keys[number], Value: sales[j]})
		}
		if !yield(amounts) {
			return
		}
	}
}

// noteIgnoredColumns warns of the columns that would change the answer if they were read.
func (t *Table) noteIgnoredColumns(w *result.Warnings) {
	t.Source.NotePyBLP("ownership", "ownership follows the column of firms and any stakes")
	t.Source.NoteUnusedPyBLP("nesting_ids", "this demand has no nesting parameter")
	if !t.fitted {
		return
	}
	for _, s := range t.Sides {
		for _, role := range []role{marginRole, costRole} {
			column := t.Source.Glance(s.prefixed(role), role.name)
			if column != nil && !column.IsUsed() && s.Margin == nil && s.Cost == nil {
				w.NoteOnce(marginsIgnored, fmt.Sprintf("%s (%s)", text.Quote(column.Name), s.fieldFor(role)))
			}
		}
	}
}
