package workbook

import (
	"cmp"
	"context"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"iter"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/mergerlab/mergerlab/internal/limit"
	"github.com/mergerlab/mergerlab/internal/result"
	"github.com/mergerlab/mergerlab/internal/text"
)

var (
	uncalculated = result.Warning("UNCALCULATED_CELLS",
		"Formulas with no saved result were read as empty: %s. Open the workbook in a spreadsheet, and save it again.")
	mergedCells = result.Warning("MERGED_CELLS",
		"Cells are merged across rows, and only the first row of each has the value: %s. If all should, unmerge and fill them.")
)

// Row is a row of a sheet that has something in it.
type Row struct {
	// Number counts from 1.
	Number int
	// Texts holds the cells as a CSV file would, at full precision. Numbers holds the cells that are numbers, and NaN
	// for the rest.
	Texts   []string
	Numbers []float64
}

// Rows yields the sheet's rows in order. An error ends them.
func (s *Sheet) Rows(ctx context.Context, warnings *result.Warnings) iter.Seq2[Row, error] {
	return func(yield func(Row, error) bool) {
		decoder, err := s.archive.open(s.part)
		if err != nil {
			yield(Row{}, err)
			return
		}
		r := &rowReader{Sheet: s, decoder: decoder, warnings: warnings}
		for {
			row, err := r.next(ctx)
			if errors.Is(err, io.EOF) {
				return
			}
			if !yield(row, err) || err != nil {
				return
			}
		}
	}
}

// rowReader goes once through a sheet's XML.
type rowReader struct {
	*Sheet
	decoder  *xml.Decoder
	warnings *result.Warnings
	// row and column are those of the last cell, and unpacked counts the bytes of the texts so far.
	row, column, unpacked int
}

func attribute(element xml.StartElement, name string) string {
	if k := slices.IndexFunc(element.Attr, func(a xml.Attr) bool { return a.Name.Local == name }); k >= 0 {
		return element.Attr[k].Value
	}
	return ""
}

// next returns the next row that has something in it. After the last, its error is [io.EOF].
func (r *rowReader) next(ctx context.Context) (Row, error) {
	var row Row
	for {
		token, err := r.decoder.Token()
		if err != nil {
			return row, err
		}
		switch element := token.(type) {
		case xml.StartElement:
			if err := r.enter(ctx, &row, element); err != nil {
				return row, err
			}
		case xml.EndElement:
			if element.Name.Local == "row" && len(row.Texts) > 0 {
				row.Number = r.row
				return row, nil
			}
		}
	}
}

// enter acts on an element that opens.
func (r *rowReader) enter(ctx context.Context, row *Row, start xml.StartElement) error {
	switch start.Name.Local {
	case "row":
		// A row without a number follows the last one.
		given, _ := strconv.Atoi(attribute(start, "r"))
		n := cmp.Or(given, r.row+1)
		if n <= r.row || n > excelize.TotalRows {
			return fmt.Errorf("row %d comes after row %d", n, r.row)
		}
		r.row = n
		r.column = 0
		return ctx.Err()
	case "c":
		var c cell
		if err := r.decoder.DecodeElement(&c, &start); err != nil {
			return err
		}
		return r.add(row, c)
	case "mergeCell":
		r.noteMerged(attribute(start, "ref"))
	}
	return nil
}

func (r *rowReader) note(kind result.Kind, cells string) {
	r.warnings.NoteOnce(kind, fmt.Sprintf("%s in the sheet %s", text.Quote(cells), text.Quote(r.name)))
}

// noteMerged warns of a merged area, such as A2:A5, if it spans several rows.
func (r *rowReader) noteMerged(area string) {
	from, to, _ := strings.Cut(area, ":")
	_, first, _ := excelize.CellNameToCoordinates(from)
	_, last, _ := excelize.CellNameToCoordinates(to)
	if last > first {
		r.note(mergedCells, area)
	}
}

// add puts a cell into its column of a row.
func (r *rowReader) add(row *Row, c cell) (err error) {
	// A cell without a place follows the last one.
	column := r.column + 1
	if c.Place != "" {
		column, _, err = excelize.CellNameToCoordinates(c.Place)
		if err != nil {
			return err
		}
	}
	if column <= r.column || column > excelize.MaxColumns {
		return fmt.Errorf("column %d comes after column %d in row %d", column, r.column, r.row)
	}
	r.column = column

	// A program that cannot calculate leaves the result empty, or puts 0.
	if c.Formula != nil && c.Type != formulaText && (c.Value == "" || c.Value == "0" && r.stale) {
		r.note(uncalculated, c.Place)
		return nil
	}
	shown, x, err := r.value(c)
	if err != nil {
		return err
	}
	if strings.TrimSpace(shown) == "" {
		return nil
	}

	// Many cells may share one long string, and the cells that a row skips take memory too.
	r.unpacked += len(shown) + column - len(row.Texts)
	if r.unpacked > limit.Unpacked.Max() {
		return limit.CheckUnpacked(r.field, r.unpacked)
	}
	for len(row.Texts) < column {
		row.Texts = append(row.Texts, "")
		row.Numbers = append(row.Numbers, math.NaN())
	}
	row.Texts[column-1] = shown
	row.Numbers[column-1] = x
	return nil
}
