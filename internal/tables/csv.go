package tables

import (
	"bytes"
	"context"
	"encoding/csv"
	"errors"
	"io"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/mergerlab/mergerlab/internal/fault"
)

// separators lists the separators that are looked for, the likeliest first. A space is taken only if no other will
// do, and all rows fit it.
const separators = ",;\t| "

// separatorLine matches the first line with which a file tells a spreadsheet its separator.
var separatorLine = regexp.MustCompile(`^"?(?i:sep)=([,;\t|:~^ ])"?[,;\t]* *\n`)

// readCSV takes UTF-8 with LF line ends.
func (t *Table) readCSV(ctx context.Context, data []byte) error {
	data, err := t.chooseSeparator(data)
	if err != nil {
		return err
	}
	size := t.newExtent(data)
	if err := size.add(data); err != nil {
		return err
	}
	return t.readRecords(ctx, t.split(data, t.separator), size.records+1)
}

// chooseSeparator sets the table's separator, and returns the file without any first line that declares it.
func (t *Table) chooseSeparator(data []byte) ([]byte, error) {
	const longestDeclaration = 1 << 16
	if match := separatorLine.FindSubmatch(data[:min(len(data), longestDeclaration)]); match != nil {
		line, declared := match[0], match[1]
		t.separator = rune(declared[0])
		// The line's end stays, so that the other lines keep their numbers.
		data = data[len(line)-len("\n"):]
	}
	switch given := t.message.GetSeparator(); {
	case strings.EqualFold(given, "tab") || given == `\t`:
		t.separator = '\t'
	case utf8.RuneCountInString(given) == 1 && !strings.ContainsAny(given, "\"\r\n\x00\uFFFD"):
		t.separator, _ = utf8.DecodeRuneInString(given)
	case given != "":
		return nil, fault.Invalid(t.field+".separator", "it must be one character other than a quote, or the word tab")
	case t.separator == 0:
		t.separator = t.findSeparator(data)
	}
	return data, nil
}

// sampleBytes is how much of a file is looked at to find its separator and its header.
const sampleBytes = 1 << 19

// findSeparator returns the separator with the best score, or a comma if none splits the header. Of two with the same
// score, it takes the one whose header comes first.
func (t *Table) findSeparator(data []byte) rune {
	sample := data[:min(len(data), sampleBytes)]
	found := ','
	var best separatorTrial
	for _, separator := range separators {
		if !bytes.ContainsRune(sample, separator) || separator == ' ' && best.score > 0 {
			continue
		}
		trial, isPossible := t.trySeparator(sample, separator)
		isBetter := trial.score > best.score || trial.score == best.score && trial.headerLine < best.headerLine
		if isPossible && isBetter {
			found = separator
			best = trial
		}
	}
	return found
}

// separatorTrial is how well a separator splits the start of a file.
type separatorTrial struct {
	// score is about the number of names in the header, weighted by the share of the next rows that fit the header.
	score      float64
	headerLine int
}

// trySeparator splits the start of a file, and reports false if that rules the separator out.
func (t *Table) trySeparator(sample []byte, separator rune) (separatorTrial, bool) {
	opening, err := t.openingOf(t.split(sample, separator))
	if len(opening) == 0 {
		return separatorTrial{}, false
	}
	at, names := t.findHeader(opening)
	opening = withoutNotes(opening, at)
	header := opening[at]

	// A last line with no rows below it is a note.
	if len(header.cells) <= 1 || at > 0 && at == len(opening)-1 {
		return separatorTrial{}, false
	}

	// A row may have one cell more than the header, for its name.
	fitting := 0
	for _, r := range opening[at:] {
		if len(r.cells) >= header.width() && r.width() <= len(header.cells)+1 {
			fitting++
		}
	}
	if separator == ' ' && (err != nil || fitting < len(opening)) {
		return separatorTrial{}, false
	}

	// The half lets the rows count even under a header that has no names. Invalid CSV halves the score.
	score := (float64(names) + 0.5) * float64(fitting) / float64(len(opening)-at)
	if err != nil {
		score /= 2
	}
	return separatorTrial{score: score, headerLine: header.line}, true
}

// split returns the records of a text file. It leaves out the lines above a header that the request names, which need
// not be valid CSV.
func (t *Table) split(data []byte, separator rune) records {
	above := int(t.message.GetHeaderRow()) - 1
	skipped := 0
	for skipped < above && len(data) > 0 {
		_, data, _ = bytes.Cut(data, []byte("\n"))
		skipped++
	}
	return func(yield func(record, error) bool) {
		reader := csv.NewReader(bytes.NewReader(data))
		reader.Comma = separator
		reader.FieldsPerRecord = -1 // Rows may differ in length.
		reader.TrimLeadingSpace = !unicode.IsSpace(separator)
		isFirst := true
		for {
			start := reader.InputOffset()
			cells, err := reader.Read()
			if errors.Is(err, io.EOF) {
				return
			}
			raw := data[start:reader.InputOffset()]

			// Find the record's line. A record that is not valid CSV gets a second chance if it is a single line.
			var line int
			if invalid, isInvalid := errors.AsType[*csv.ParseError](err); isInvalid {
				line = invalid.Line
				if errors.Is(err, csv.ErrBareQuote) && invalid.StartLine == invalid.Line {
					cells, err = splitLoosely(raw, reader)
				}
			} else {
				line, _ = reader.FieldPos(0)
			}
			if invalid, isInvalid := errors.AsType[*csv.ParseError](err); isInvalid {
				yield(record{}, t.invalidCSV(skipped+invalid.StartLine, invalid.Err, isFirst))
				return
			}

			if !slices.ContainsFunc(cells, filled) {
				continue
			}
			isFirst = false
			if !yield(record{line: skipped + line, cells: cells, raw: raw}, nil) {
				return
			}
		}
	}
}

// invalidCSV words a fault in the quotes of a record. A fault in the first record may have other causes.
func (t *Table) invalidCSV(line int, cause error, isFirst bool) error {
	remedy := "double a quote within a quoted cell"
	if isFirst {
		remedy += ", or set " + t.field + ".header_row if this line is a title, or " + t.field + ".separator"
	}
	return fault.Invalid(t.field, "the file is not valid CSV at %s: %s; %s", t.line(line), cause, remedy)
}

// splitLoosely reads one line that has a quote within a cell that is not quoted, as in 12" pizza. Only a whole
// line is read so, since a reader that is lenient throughout lets an unclosed quote swallow the rows after it.
func splitLoosely(line []byte, like *csv.Reader) ([]string, error) {
	reader := csv.NewReader(bytes.NewReader(bytes.Trim(line, "\n")))
	reader.Comma = like.Comma
	reader.TrimLeadingSpace = like.TrimLeadingSpace
	reader.LazyQuotes = true
	return reader.Read()
}
