package tables

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"strings"

	"google.golang.org/grpc/status"

	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/limit"
	"github.com/mergerlab/mergerlab/internal/result"
	"github.com/mergerlab/mergerlab/internal/tables/parquet"
	"github.com/mergerlab/mergerlab/internal/tables/stata"
	"github.com/mergerlab/mergerlab/internal/tables/workbook"
	"github.com/mergerlab/mergerlab/internal/text"
	commonv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/common/v1"
)

// open takes off any gzip, and tells the format by the first bytes, never by the file's name. hasRows says
// that the limits on rows and cells apply.
func (t *Table) open(ctx context.Context, hasRows bool) (data []byte, f Format, err error) {
	data = t.message.GetData()
	t.form.Gzipped = bytes.HasPrefix(data, []byte(gzipSignature))
	if t.form.Gzipped {
		data, err = t.gunzip(ctx, data, hasRows)
		if err != nil {
			return nil, "", err
		}
	}
	if name := nameOfForeign(data); name != "" {
		return nil, "", fault.Invalid(t.field, "the file is %s; save it as CSV, .xlsx, Parquet or Stata's .dta", name)
	}
	return data, formatOf(data), nil
}

// damaged words a reader's error, unless it is a refusal or a cancellation already.
func (t *Table) damaged(f Format, err error) error {
	_, isWorded := status.FromError(err)
	if isWorded || errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded) {
		return err
	}
	return fault.Invalid(t.field, "it starts like %s, but is damaged or cut short: %.200s", f, text.Printable(err.Error()))
}

func (t *Table) readFile(ctx context.Context) error {
	data, f, err := t.open(ctx, true)
	if err != nil {
		return err
	}
	t.form.Format = f
	t.noteUnused(f)
	switch f {
	case TextFile:
		decoded, err := t.decode(data)
		if err != nil {
			return err
		}
		return t.readCSV(ctx, decoded)
	case WorkbookFile:
		rows, err := t.openSheet(ctx, data)
		if err != nil {
			return err
		}
		return t.readRecords(ctx, rows, 0)
	case ParquetFile:
		err = t.readParquet(ctx, data)
	default:
		err = t.readStata(ctx, data)
	}
	if err != nil {
		return t.damaged(f, err)
	}
	t.dropEmptyRows()
	return nil
}

// addTyped adds a column of a Parquet or Stata file. It returns nil for a column that is left out.
func (t *Table) addTyped(c *commonv1.Column) *Column {
	rows := max(len(c.GetNumbers()), len(c.GetTexts()))
	if rows == 0 {
		t.warnings.Note(nestedColumn, text.Quote(c.GetName())+" in "+t.field)
		return nil
	}
	t.rows = rows
	return t.addColumn(c.GetName(), c.GetNumbers(), c.GetTexts())
}

func (t *Table) readParquet(ctx context.Context, data []byte) error {
	columns, err := parquet.Read(ctx, t.field, data)
	if err != nil {
		return err
	}
	for _, c := range columns {
		t.addTyped(c)
	}
	return nil
}

// decode returns a text file as UTF-8 with LF line ends, and records its encoding.
func (t *Table) decode(data []byte) ([]byte, error) {
	given, err := text.FindEncoding(t.message.GetEncoding())
	if err != nil {
		return nil, fault.Invalid(t.field+".encoding", "%s", err)
	}
	t.form.Encoding = text.NameOfEncoding(data, t.message.GetEncoding())
	data, guessedAt, err := text.Decode(data, given)
	if err != nil {
		return nil, fault.Invalid(t.field, "%s; save the table as CSV in UTF-8", err)
	}
	if guessedAt > 0 {
		t.form.Encoding = "windows-1252"
		t.warnings.NoteOnce(assumedEncoding, t.field+" at "+t.line(guessedAt))
	}
	return data, nil
}

func (t *Table) readStata(ctx context.Context, data []byte) error {
	given, err := text.FindEncoding(t.message.GetEncoding())
	if err != nil {
		return fault.Invalid(t.field+".encoding", "%s", err)
	}
	columns, guessed, err := stata.Read(ctx, t.field, data, given)
	if err != nil {
		return err
	}
	if guessed {
		t.warnings.NoteOnce(assumedEncoding, t.field)
	}
	for _, c := range columns {
		if added := t.addTyped(c.Column); added != nil {
			added.labelled = c.Labelled
		}
	}
	return nil
}

// openSheet returns the rows of the sheet that the request names, or of the workbook's only sheet.
func (t *Table) openSheet(ctx context.Context, data []byte) (records, error) {
	sheet, err := workbook.Open(ctx, t.field, data, t.message.GetSheet())
	if err != nil {
		return nil, t.damaged(WorkbookFile, err)
	}
	t.form.Sheet = sheet.Name()
	return func(yield func(record, error) bool) {
		for row, err := range sheet.Rows(ctx, t.warnings) {
			r := record{line: row.Number, cells: row.Texts, numbers: row.Numbers}
			if !yield(r, t.damaged(WorkbookFile, err)) {
				return
			}
		}
	}, nil
}

// Lines returns a text file or a sheet as UTF-8 with LF line ends, for a layout that has no header. A sheet's
// cells are parted by tabs. It returns nil for a table in any other form, which is for [Read]. Such a layout has
// no named columns, so its caller must refuse a where.
func Lines(ctx context.Context, field string, message *commonv1.Table, warnings *result.Warnings) ([]byte, error) {
	t := &Table{field: field, message: message, warnings: warnings}
	data, f, err := t.open(ctx, false)
	switch {
	case err != nil:
		return nil, err
	case len(data) == 0 || len(message.GetColumns()) > 0 || f == ParquetFile || f == StataFile:
		return nil, nil
	case f == TextFile:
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
		// Empty rows become empty lines, so that a line has the number of its row.
		for line < r.line {
			out.WriteByte('\n')
			line++
		}
		out.WriteString(strings.ReplaceAll(strings.Join(r.cells, "\t"), "\n", " "))
	}
	return out.Bytes(), nil
}
