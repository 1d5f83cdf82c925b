package tables

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"context"
	"errors"
	"io"
	"slices"
	"strings"

	"google.golang.org/grpc/status"

	"github.com/mergerlab/mergerlab/internal/budget"
	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/limit"
	"github.com/mergerlab/mergerlab/internal/result"
	"github.com/mergerlab/mergerlab/internal/tables/parquet"
	"github.com/mergerlab/mergerlab/internal/tables/stata"
	"github.com/mergerlab/mergerlab/internal/tables/workbook"
	"github.com/mergerlab/mergerlab/internal/text"
	commonv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/common/v1"
)

// format is a form in which a table comes, in the words of a message.
type format string

const (
	textFile     format = "a text file"
	workbookFile format = "a workbook"
	parquetFile  format = "a Parquet file"
	stataFile    format = "a Stata file"
	typedColumns format = "typed columns"
)

// foreign names the files that are not read, by their first bytes.
var foreign = map[string]string{
	"\xd0\xcf\x11\xe0": "an old Excel file (.xls), or a workbook with a password", "\x1f\x8b": "gzipped twice",
	"\x28\xb5\x2f\xfd": "packed with Zstandard", "\xfd7zXZ": "packed with xz", "BZh91AY": "packed with bzip2", "7z\xbc\xaf": "a 7-Zip archive",
	"ARROW1\x00": "a Feather file", "$FL2@": "an SPSS file", "X\n\x00\x00": "an R file", "RDX3\nX": "an R file", "%PDF-": "a PDF file",
	"PARE\x15": "an encrypted Parquet file", "<!DOCTYPE": "a web page", "<html": "a web page", "<?xml": "an XML file",
}

// open takes off any gzip, and tells the format by the first bytes, never by the file's name.
func (t *Table) open(ctx context.Context) (data []byte, f format, err error) {
	if data = t.message.GetData(); bytes.HasPrefix(data, []byte("\x1f\x8b")) {
		if data, err = t.gunzip(ctx, data); err != nil {
			return nil, "", err
		}
	}
	for start, name := range foreign {
		if bytes.HasPrefix(data, []byte(start)) {
			return nil, "", fault.Invalid(t.field, "the file is %s; save it as CSV, .xlsx, Parquet or Stata's .dta", name)
		}
	}
	switch {
	case bytes.HasPrefix(data, []byte("PK\x03\x04")):
		return data, workbookFile, nil
	case bytes.HasPrefix(data, []byte("PAR1")) && bytes.IndexByte(data, 0) >= 0:
		return data, parquetFile, nil
	case stata.Is(data):
		return data, stataFile, nil
	}
	return data, textFile, nil
}

// gunzip measures the contents before it keeps them.
func (t *Table) gunzip(ctx context.Context, packed []byte) ([]byte, error) {
	var size int64
	reader, err := gzip.NewReader(bytes.NewReader(packed))
	for err == nil && size <= int64(limit.Unpacked.Max()) {
		var n int64
		n, err = io.CopyN(io.Discard, reader, 1<<20)
		size, err = size+n, cmp.Or(ctx.Err(), err)
	}
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, t.damaged("a gzip file", err)
	}
	if err := limit.CheckUnpacked(t.field, int(size)); err != nil {
		return nil, err
	}
	if err := cmp.Or(budget.Grow(ctx, int(size)), reader.Reset(bytes.NewReader(packed))); err != nil {
		return nil, err
	}
	data := make([]byte, size)
	_, err = io.ReadFull(reader, data)
	return data, err
}

// damaged words a reader's error, unless it is a refusal or a cancellation already.
func (t *Table) damaged(f format, err error) error {
	if _, worded := status.FromError(err); worded || errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded) {
		return err
	}
	return fault.Invalid(t.field, "it starts like %s, but is damaged or cut short: %.200s", f, text.Printable(err.Error()))
}

func (t *Table) readFile(ctx context.Context) error {
	data, f, err := t.open(ctx)
	if err != nil {
		return err
	}
	var columns []*commonv1.Column
	switch t.noteUnused(f); f {
	case textFile:
		if data, err = t.decode(data); err != nil {
			return err
		}
		return t.readCSV(ctx, data)
	case workbookFile:
		rows, err := t.openSheet(ctx, data)
		if err != nil {
			return err
		}
		return t.readRecords(ctx, rows)
	case parquetFile:
		columns, err = parquet.Read(ctx, t.field, data)
	default:
		columns, err = t.readStata(ctx, data)
	}
	if err != nil {
		return t.damaged(f, err)
	}
	for _, c := range columns {
		if rows := max(len(c.GetNumbers()), len(c.GetTexts())); rows > 0 {
			t.rows = rows
			t.addColumn(c.GetName(), c.GetNumbers(), c.GetTexts())
		} else {
			t.warnings.Note(nestedColumn, text.Quote(c.GetName())+" in "+t.field)
		}
	}
	t.dropEmptyRows()
	return nil
}

// dropEmptyRows does for typed files what reading does for text.
func (t *Table) dropEmptyRows() {
	kept := 0
	for row := range t.rows {
		if !slices.ContainsFunc(t.columns, func(c *Column) bool { return c.isTyped(row) || len(c.texts) > 0 && filled(c.texts[row]) }) {
			continue
		}
		for k := 0; kept < row && k < len(t.columns); k++ {
			c := t.columns[k]
			if len(c.numbers) > 0 {
				c.numbers[kept] = c.numbers[row]
			}
			if len(c.texts) > 0 {
				c.texts[kept] = c.texts[row]
			}
		}
		kept++
	}
	for _, c := range t.columns {
		c.numbers, c.texts = c.numbers[:min(kept, len(c.numbers))], c.texts[:min(kept, len(c.texts))]
	}
	t.rows = kept
}

func (t *Table) decode(data []byte) ([]byte, error) {
	given, err := text.FindEncoding(t.message.GetEncoding())
	if err != nil {
		return nil, fault.Invalid(t.field+".encoding", "%s", err)
	}
	data, guessedAt, err := text.Decode(data, given)
	if err != nil {
		return nil, fault.Invalid(t.field, "%s; save the table as CSV in UTF-8", err)
	}
	if guessedAt > 0 {
		t.warnings.NoteOnce(assumedEncoding, t.field+" at "+t.line(guessedAt))
	}
	return data, nil
}

func (t *Table) readStata(ctx context.Context, data []byte) ([]*commonv1.Column, error) {
	given, err := text.FindEncoding(t.message.GetEncoding())
	if err != nil {
		return nil, fault.Invalid(t.field+".encoding", "%s", err)
	}
	columns, guessed, err := stata.Read(ctx, t.field, data, given)
	if guessed {
		t.warnings.NoteOnce(assumedEncoding, t.field)
	}
	return columns, err
}

func (t *Table) openSheet(ctx context.Context, data []byte) (records, error) {
	sheet, err := workbook.Open(ctx, t.field, data, t.message.GetSheet())
	if err != nil {
		return nil, t.damaged(workbookFile, err)
	}
	return func(yield func(record, error) bool) {
		for row, err := range sheet.Rows(ctx, t.warnings) {
			if !yield(record{line: row.Number, cells: row.Texts, numbers: row.Numbers}, t.damaged(workbookFile, err)) {
				return
			}
		}
	}, nil
}

// Lines returns a text file or a sheet as UTF-8 with LF line ends, for a layout that has no header. A sheet's
// cells are parted by tabs. It returns nil for a table in any other form, which is for [Read].
func Lines(ctx context.Context, field string, message *commonv1.Table, warnings *result.Warnings) ([]byte, error) {
	t := &Table{field: field, message: message, warnings: warnings}
	data, f, err := t.open(ctx)
	switch {
	case err != nil || len(data) == 0 || len(message.GetColumns()) > 0 || f == parquetFile || f == stataFile:
		return nil, err
	case f == textFile:
		return t.decode(data)
	}
	rows, err := t.openSheet(ctx, data)
	if err != nil {
		return nil, err
	}
	var out bytes.Buffer
	line := 1
	for r, err := range rows {
		if err := cmp.Or(err, ctx.Err(), limit.CheckUnpacked(field, out.Len())); err != nil {
			return nil, err
		}
		for ; line < r.line; line++ {
			out.WriteByte('\n')
		}
		out.WriteString(strings.ReplaceAll(strings.Join(r.cells, "\t"), "\n", " "))
	}
	return out.Bytes(), nil
}
