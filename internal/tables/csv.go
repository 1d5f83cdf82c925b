package tables

import (
	"bytes"
	"encoding/csv"
	"errors"
	"io"
	"slices"
	"strings"

	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/text"
)

// readCSV reads a header and rows, skipping rows with nothing in them.
func (t *Table) readCSV(data []byte) error {
	data, guessedAt, err := text.Decode(data)
	if err != nil {
		return fault.Invalid(t.field, "%s; save the table as CSV", err)
	}
	t.guessedAt = guessedAt
	separator, data := findSeparator(data)
	reader := csv.NewReader(bytes.NewReader(data))
	reader.Comma, reader.FieldsPerRecord, reader.ReuseRecord = separator, -1, true
	reader.TrimLeadingSpace = separator != '\t'
	for {
		record, err := reader.Read()
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return fault.Invalid(t.field, "the file is not valid CSV: %s", err)
		}
		if !slices.ContainsFunc(record, filled) {
			continue
		}
		line, _ := reader.FieldPos(0)
		if t.columns == nil {
			err = t.setHeader(record)
		} else {
			err = t.addRow(record, line)
		}
		if err != nil {
			return err
		}
	}
	if t.columns == nil {
		return fault.Invalid(t.field, "the file is blank; it needs a header and rows")
	}
	return t.checkSize(t.rows, len(t.columns))
}

func filled(cell string) bool { return strings.TrimSpace(cell) != "" }

func (t *Table) setHeader(record []string) error {
	for len(record) > 0 && !filled(record[len(record)-1]) {
		record = record[:len(record)-1]
	}
	if err := t.checkSize(0, len(record)); err != nil {
		return err
	}
	for _, name := range record {
		t.columns = append(t.columns, &Column{Name: strings.TrimSpace(name), table: t})
	}
	return nil
}

// addRow only counts a row past the limit, so that the refusal can give the table's size.
func (t *Table) addRow(record []string, line int) error {
	if t.rows++; t.rows > maxRows {
		return nil
	}
	t.lines = append(t.lines, line)
	width := len(t.columns)
	if len(record) < width || slices.ContainsFunc(record[width:], filled) {
		return fault.Invalid(t.field, "%s has %d cells, but the header has %d; the header must be the first line, "+
			"and a cell that holds the separator must be in quotes", t.Place(t.rows-1), len(record), width)
	}
	for k, c := range t.columns {
		c.texts = append(c.texts, record[k])
	}
	return nil
}

// findSeparator returns the separator that a spreadsheet's sep= line names, with that line blanked,
// or else the one that the header uses most outside quotes.
func findSeparator(data []byte) (rune, []byte) {
	const separators = ",;\t|"
	if rest, named := bytes.CutPrefix(data, []byte("sep=")); named && len(rest) > 1 && rest[1] == '\n' &&
		strings.IndexByte(separators, rest[0]) >= 0 {
		return rune(rest[0]), rest[1:]
	}
	var counts [len(separators)]int
	quoted := false
	for _, b := range bytes.TrimLeft(data, " \n") {
		quoted = quoted != (b == '"')
		if quoted {
			continue
		}
		if b == '\n' {
			break
		}
		if k := strings.IndexByte(separators, b); k >= 0 {
			counts[k]++
		}
	}
	return rune(separators[slices.Index(counts[:], slices.Max(counts[:]))]), data
}
