package tables

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"context"
	"errors"
	"io"
	"unicode/utf8"

	"github.com/mergerlab/mergerlab/internal/budget"
	"github.com/mergerlab/mergerlab/internal/limit"
	"github.com/mergerlab/mergerlab/internal/result"
)

const (
	// sheetColumns is the width of a spreadsheet, to which an export may pad its rows with empty cells.
	sheetColumns = 16_384
	// uncountedCells is how many empty cells may pad the rows of a sheet before its rows are counted. They take about 50 MB.
	uncountedCells = 1 << 20
	// sheetCellBytes is how much text would take the memory of one cell of a sheet, which even an empty cell needs.
	sheetCellBytes = 2
)

// extent measures a text file without keeping any of it, so that a table past the limits is refused before its
// cells take memory.
type extent struct {
	field     string
	separator byte
	// columns is the header's width, and above the number of lines down to the header.
	columns, above int
	// records counts the lines so far that have something in them, and cells those of the present line.
	records, cells int
	// isFilled says that the present line has something in it. A quote opens a cell only while mayOpen is set: at
	// the cell's start, or where it doubles the quote that has just closed the cell.
	isFilled, isQuoted, mayOpen bool
}

// newExtent takes the start of a file whose separator is known.
func (t *Table) newExtent(start []byte) *extent {
	separator := string(t.separator)
	e := &extent{
		field:     t.field,
		separator: separator[len(separator)-1], // A separator of several bytes is known by its last.
		cells:     1,
		mayOpen:   true,
	}

	// Any fault in these lines is reported when they are read again.
	opening, _ := t.openingOf(t.split(start[:min(len(start), sampleBytes)], t.separator))
	if len(opening) > 0 {
		at, _ := t.findHeader(opening)
		e.columns = opening[at].width()
		e.above = opening[at].line
	}
	return e
}

// add measures the next bytes of the file.
func (e *extent) add(data []byte) error {
	for _, b := range data {
		switch {
		case b == '"' && (e.isQuoted || e.mayOpen):
			e.isQuoted = !e.isQuoted
			e.mayOpen = true
		case e.isQuoted:
			e.isFilled = e.isFilled || b > ' '
		case b == e.separator:
			e.cells++
			e.mayOpen = true
		case b == '\n' || b == '\r':
			if err := e.endLine(); err != nil {
				return err
			}
		case b != ' ':
			e.isFilled = e.isFilled || b > ' '
			e.mayOpen = false
		}
	}
	return e.checkWidth()
}

func (e *extent) endLine() error {
	if err := e.checkWidth(); err != nil {
		return err
	}
	if e.isFilled {
		e.records++
	}
	e.cells = 1
	e.mayOpen = true
	e.isFilled = false
	rows := e.records - e.above
	if rows > limit.Rows.Max() || rows*e.columns > limit.Cells.Max() {
		return limit.CheckTable(e.field+", so far,", rows, e.columns)
	}
	return nil
}

// checkWidth refuses a line of too many cells before it is split, which takes 40 bytes for each.
func (e *extent) checkWidth() error {
	if e.cells > sheetColumns {
		return limit.CheckTable(e.field, 0, e.cells)
	}
	return nil
}

// extentOfPacked returns what measures a gzipped file that starts with some bytes, or nil unless the file is text
// with ASCII's signs. Any other file is measured once it is unpacked.
func (t *Table) extentOfPacked(start []byte) *extent {
	if formatOf(start) != TextFile || nameOfForeign(start) != "" || bytes.IndexByte(start, 0) >= 0 {
		return nil
	}
	if t.message.GetEncoding() != "" && !utf8.Valid(start) {
		return nil
	}
	trial := &Table{field: t.field, message: t.message, warnings: new(result.Warnings)}
	start, err := trial.decode(start)
	if err != nil {
		return nil
	}
	start, err = trial.chooseSeparator(start)
	if err != nil {
		return nil
	}
	return trial.newExtent(start)
}

// gunzip measures the contents before it keeps them. hasRows says that the limits on rows and cells apply.
func (t *Table) gunzip(ctx context.Context, packed []byte, hasRows bool) ([]byte, error) {
	reader, err := gzip.NewReader(bytes.NewReader(packed))
	if err != nil {
		return nil, t.damaged(gzipFile, err)
	}
	size, err := t.measurePacked(ctx, reader, hasRows)
	if err != nil {
		return nil, err
	}
	if err := budget.Grow(ctx, size); err != nil {
		return nil, err
	}
	if err := reader.Reset(bytes.NewReader(packed)); err != nil {
		return nil, err
	}
	data := make([]byte, size)
	_, err = io.ReadFull(reader, data)
	return data, err
}

// measurePacked unpacks a file a piece at a time, and returns its size unless it passes a limit.
func (t *Table) measurePacked(ctx context.Context, reader *gzip.Reader, hasRows bool) (size int, err error) {
	var (
		table *extent
		piece bytes.Buffer
	)
	for {
		piece.Reset()
		_, err := io.CopyN(&piece, reader, sampleBytes)
		atEnd := errors.Is(err, io.EOF)
		if err != nil && !atEnd {
			return 0, t.damaged(gzipFile, err)
		}

		// A file of one piece is small enough to be measured after it is unpacked.
		if size == 0 && hasRows && !atEnd {
			table = t.extentOfPacked(piece.Bytes())
		}
		size += piece.Len()
		if err := cmp.Or(ctx.Err(), limit.CheckUnpacked(t.field, size)); err != nil {
			return 0, err
		}
		if table != nil {
			if err := table.add(piece.Bytes()); err != nil {
				return 0, err
			}
		}
		if atEnd {
			return size, nil
		}
	}
}

// countRows goes through a sheet without keeping it, and returns its rows once it has the memory for them.
func (t *Table) countRows(ctx context.Context, all records, columns int) (rows int, err error) {
	for r, err := range all {
		if err := cmp.Or(err, ctx.Err()); err != nil {
			return 0, err
		}
		if r.line > t.header.line {
			rows++
		}
		if rows > limit.Rows.Max() || rows*columns > limit.Cells.Max() {
			return 0, limit.CheckTable(t.field+", so far,", rows, columns)
		}
	}
	return rows, budget.Grow(ctx, sheetCellBytes*rows*columns)
}
