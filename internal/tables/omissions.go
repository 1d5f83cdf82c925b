package tables

import (
	"fmt"
	"slices"

	"github.com/mergerlab/mergerlab/internal/text"
)

// Reason is why a row was left out.
type Reason int

// The reasons.
const (
	IsNote Reason = iota
	IsTotal
	FailsWhere
)

// Omission is a row that was left out.
type Omission struct {
	// Row counts from 1. Line is the row's line in a text file or a sheet, and otherwise 0.
	Row, Line int
	Reason    Reason
	Text      string
}

// listedOmissions bounds the notes and the totals that a table remembers.
const listedOmissions = 100

// omit records that a note or a total is about to be left out.
func (t *Table) omit(row int, reason Reason, written string) {
	t.omissions[reason]++
	if len(t.omitted) == listedOmissions {
		return
	}
	o := Omission{Row: t.RowNumber(row), Reason: reason, Text: written}
	if t.lines != nil {
		o.Line = t.lines[row]
	}
	t.omitted = append(t.omitted, o)
}

// leaveOutTotals clears the totals among the rows that are kept, and warns of the totals and of the doubts.
func (t *Table) leaveOutTotals(found findings, kept []bool) {
	isGone := func(c *candidate) bool { return !kept[c.row] }
	totals := slices.DeleteFunc(found.totals, isGone)
	doubts := slices.DeleteFunc(found.doubts, isGone)

	// A where that keeps nothing but totals asks for them.
	keptRows := 0
	for _, isKept := range kept {
		if isKept {
			keptRows++
		}
	}
	if keptRows == len(totals) {
		return
	}
	for _, c := range totals {
		kept[c.row] = false
		t.omit(c.row, IsTotal, t.recordOf(c.row).String())
	}
	for _, place := range t.placesOf(totals) {
		t.warnings.Note(totalsLeftOut, place)
	}
	for _, place := range t.placesOf(doubts) {
		t.warnings.Note(doubtfulTotal, place+" (whose label reads as a total)")
	}

	// Later messages, and the search for sums without a label, need to know of these rows.
	t.doubts = map[int]bool{}
	t.addedUp = map[int]bool{}
	for _, row := range found.addedUp {
		t.addedUp[t.RowNumber(row)] = true
	}
	for _, c := range doubts {
		t.doubts[t.RowNumber(c.row)] = true
	}
}

// placesOf quotes each label among some rows once.
func (t *Table) placesOf(rows []*candidate) (places []string) {
	counts := map[string]int{}
	for _, c := range rows {
		counts[c.written]++
	}
	for _, c := range rows {
		if n := counts[c.written]; n > 0 {
			places = append(places, t.placeOfName(c.written, c.row, n))
			delete(counts, c.written)
		}
	}
	return places
}

// placeOfName quotes a name that some rows have, with the first of them.
func (t *Table) placeOfName(name string, first, rows int) string {
	if rows == 1 {
		return fmt.Sprintf("%s in %s of %s", text.Quote(name), t.Place(first), t.field)
	}
	return fmt.Sprintf("%s in %d rows of %s, from %s", text.Quote(name), rows, t.field, t.Place(first))
}
