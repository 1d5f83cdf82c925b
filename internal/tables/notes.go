package tables

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/text"
)

// closingRecords is the number of last rows among which the notes below a table are looked for.
const closingRecords = 100

// headings holds the words that open a note, in the common European languages.
const headings = `(data )?sources?|(foot)?notes?|n\.?b\.?|remarks?|legend|quellen?|anmerkung(en)?|hinweise?|stand|` +
	`remarques?|champ|lecture|fuentes?|font[ei]s?|notas?|bron(nen)?|opmerking(en)?|källa|källor|kilder?|lähde|` +
	`źródło|źródła|uwagi|zdroj|forrás|sursa|источник|примечание|πηγή`

var (
	// headed matches a note wherever it stands, such as "Source: trade survey" or "Note 2: rounded".
	headed = regexp.MustCompile(`(?i)^[(\[*#\s]*(` + headings + `)(\(s\)| [0-9]{1,2})?[\s\x{a0}\x{202f}]*:`)
	// loneHeading matches a heading in a cell of its own, or before a dash or a full stop.
	loneHeading = regexp.MustCompile(`(?i)^(` + headings + `)($|\.\s|\s+[-–—]\s)`)
	// openingHeading matches a heading before any other words.
	openingHeading = regexp.MustCompile(`(?i)^(` + headings + `)\s`)
	// statistic matches the label of a row that sums a table up in another way than a total does.
	statistic = regexp.MustCompile(`(?i)^(average|mean|median|hhi|herfindahl.*|cr ?[0-9]{1,2}|` +
		`durchschnitt|mittelwert|moyenne|promedio|gemiddelde?):?$`)
	// footnote matches the sign with which a footnote opens.
	footnote = regexp.MustCompile(`^([*†‡§#©¹²³⁴⁵⁶⁷⁸⁹]|[(\[][0-9a-z*]{1,2}[)\]]|[0-9a-z]{1,2}[)/]\s|(?i:copyright)\s)`)
)

// isSpaced reports whether a line was split at a comma with a space after it, as prose has them.
func (r record) isSpaced() bool {
	isWhole := func(cell string) bool { return strings.Contains(cell, ", ") }
	return bytes.Contains(r.raw, []byte(", ")) && !slices.ContainsFunc(r.cells, isWhole)
}

// isDated reports whether a record's only figure is a year.
func (r record) isDated() bool {
	_, figures := r.tally()
	isYear := func(cell string) bool { return yearLike.MatchString(strings.TrimSpace(cell)) }
	return figures == 1 && slices.ContainsFunc(r.cells, isYear)
}

// isProse reports whether a cell reads as a sentence, and not as the name of a firm.
func isProse(cell string) bool {
	// A firm's name has few words that start in lower case.
	words := strings.Fields(cell)
	lowerCase := 0
	for _, word := range words {
		if first, _ := utf8.DecodeRuneInString(word); unicode.IsLower(first) {
			lowerCase++
		}
	}
	hasSign := strings.Contains(cell, ": ") || strings.Contains(cell, "://") || strings.Contains(cell, "=")
	return hasSign || len(words) >= 3 && lowerCase >= 2 || len(words) >= 4 && lowerCase >= 1
}

// setting is what the table around a record says about it.
type setting struct {
	// usual is the table's first row.
	usual record
	// afterGap says that an empty line comes before the record, and isMisfit that its cells do not fit the header.
	afterGap, isMisfit bool
}

// isOffPattern reports whether the record is laid out as no row of the table is.
func (s setting) isOffPattern(r record) bool {
	return s.isMisfit || r.isSpaced() && !s.usual.isSpaced()
}

// isHeaded reports whether a record opens with a heading such as "Source:", and is no full row of data.
func (s setting) isHeaded(r record) bool {
	if !headed.MatchString(r.first()) || headed.MatchString(s.usual.first()) {
		return false
	}
	cells, figures := r.tally()
	isFull := figures > 1 || figures == 1 && cells > 2 && cells == len(r.cells)
	return !isFull || s.isOffPattern(r)
}

// opensNotes reports whether a record below the data reads as a note.
func (s setting) opensNotes(r record) bool {
	first := r.first()
	cells, figures := r.tally()
	usualCells, usualFigures := s.usual.tally()
	switch {
	case s.isHeaded(r), statistic.MatchString(first) && cells == figures+1:
		return true
	case figures == 0 && (usualFigures > 0 || cells == 1 && usualCells > 1):
		// A short name with its figures missing is no note, but a row to refuse.
		isUnlikeName := s.isMisfit || strings.ContainsAny(first, "0123456789")
		opensWithHeading := isUnlikeName && openingHeading.MatchString(first)
		hasHeading := opensWithHeading || loneHeading.MatchString(first)
		return s.afterGap || hasHeading || footnote.MatchString(first) || isProse(first)
	case IsOthers(first):
		return false
	case r.isDated() && !s.usual.isDated():
		// A source often ends in its year, which a comma puts among the figures.
		hasHeading := loneHeading.MatchString(first) || strings.HasSuffix(first, ":")
		return s.afterGap || hasHeading || footnote.MatchString(first) || s.isOffPattern(r)
	}
	return s.isOffPattern(r) && (isProse(first) || footnote.MatchString(first))
}

// continuesNotes reports whether a record that follows a note may be more of it.
func (s setting) continuesNotes(r record) bool {
	_, figures := r.tally()
	_, usualFigures := s.usual.tally()
	return figures == 0 && usualFigures > 0 || s.isOffPattern(r)
}

// startOfNotes returns the position from which the last records of a table are notes, or their number if none is.
func startOfNotes(last []record, usual record, isMisfit func(k int) bool) int {
	start := len(last)
	for k := len(last) - 1; k > 0; k-- {
		r, before := last[k], last[k-1]
		lastLine := before.line + strings.Count(strings.Join(before.cells, ""), "\n")
		s := setting{usual: usual, afterGap: r.line > lastLine+1, isMisfit: isMisfit(k)}
		if s.opensNotes(r) {
			start = k
		} else if !s.continuesNotes(r) {
			break
		}
	}
	return start
}

// withoutNotes returns the opening records of a file without any notes at their end, given the header's position.
func withoutNotes(opening []record, header int) []record {
	rows := opening[header+1:]
	if len(rows) == 0 {
		return opening
	}
	isMisfit := func(k int) bool { return len(rows[k].cells) != len(rows[0].cells) }
	return opening[:header+1+startOfNotes(rows, rows[0], isMisfit)]
}

// isNote reports whether an opening record has a note's heading, or lies among the notes of the table under an
// earlier header. Prose with commas in it can have more cells than the header.
func isNote(opening []record, header, k int) bool {
	if headed.MatchString(opening[k].first()) {
		return true
	}
	return opening[header].width() > 1 && k >= len(withoutNotes(opening, header))
}

// remember keeps the record of a row while it may be among the last. Older records are dropped in batches.
func (t *Table) remember(r record) {
	if len(t.closing) == 2*closingRecords {
		t.closing = slices.Delete(t.closing, 0, closingRecords)
	}
	t.closing = append(t.closing, r)
}

// checkMisfits refuses a row whose cells do not fit the header, once it is too far from the end to be a note
// there. A note with a heading may stand anywhere, so it is forgiven.
func (t *Table) checkMisfits() error {
	if len(t.misfits) == 0 || t.rows-t.misfits[0].row < closingRecords {
		return nil
	}
	s := setting{usual: t.recordOf(0), isMisfit: true}
	if t.message.GetKeepNotes() || !s.isHeaded(t.recordOf(t.misfits[0].row)) {
		return t.refuseMisfit()
	}
	t.forgiven = append(t.forgiven, t.misfits[0].row)
	t.misfits = t.misfits[1:]
	return nil
}

// findNotes returns the records of the rows that are notes.
func (t *Table) findNotes() map[int]record {
	notes := map[int]record{}
	usual := t.recordOf(0)
	isMisfit := func(row int) bool {
		_, isForgiven := slices.BinarySearch(t.forgiven, row)
		return isForgiven || slices.ContainsFunc(t.misfits, func(m misfit) bool { return m.row == row })
	}

	// Look below the data. A typed table has no records, so its rows stand in for them.
	last := t.closing
	if t.closing != nil {
		usual.raw = last[0].raw
	} else {
		for row := max(0, t.rows-closingRecords); row < t.rows; row++ {
			last = append(last, t.recordOf(row))
		}
	}
	offset := t.rows - len(last)
	start := startOfNotes(last, usual, func(k int) bool { return isMisfit(offset + k) })
	for k := start; k < len(last); k++ {
		notes[offset+k] = last[k]
	}

	// Look for notes with a heading elsewhere, such as below each market.
	if len(t.columns) == 0 {
		return notes
	}
	firstCells := t.columns[0].texts
	aboveNotes := min(offset+start, len(firstCells))
	for row, cell := range firstCells[:aboveNotes] {
		if strings.IndexByte(cell, ':') < 0 || !headed.MatchString(cell) {
			continue
		}
		r := t.recordOf(row)
		s := setting{usual: usual, isMisfit: isMisfit(row)}
		if s.isHeaded(r) {
			notes[row] = r
		}
	}
	return notes
}

// leaveOutNotes drops the rows that are notes, and refuses any other row whose cells do not fit the header.
func (t *Table) leaveOutNotes() error {
	if t.message.GetKeepNotes() {
		return t.refuseMisfit()
	}
	notes := t.findNotes()
	t.closing = nil
	t.misfits = slices.DeleteFunc(t.misfits, func(m misfit) bool { return notes[m.row].cells != nil })
	if err := t.refuseMisfit(); err != nil {
		return err
	}
	if len(notes) == 0 {
		return nil
	}
	if len(notes) == t.rows {
		return fault.Invalid(t.field, "every row reads as a note; to use them, set %s.keep_notes", t.field)
	}
	kept := make([]bool, t.rows)
	for row := range kept {
		note, isNote := notes[row]
		kept[row] = !isNote
		if isNote {
			t.omit(row, IsNote, note.String())
			t.warnings.Note(notesLeftOut, fmt.Sprintf("%s in %s of %s", text.Quote(note.String()), t.Place(row), t.field))
		}
	}
	t.keep(kept)
	return nil
}
