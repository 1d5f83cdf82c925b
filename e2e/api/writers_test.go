package api

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"encoding/binary"
	"encoding/csv"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"
	"github.com/xuri/excelize/v2"
	"golang.org/x/text/encoding/unicode"

	commonv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/common/v1"
)

// grid is the cells of a clean CSV file.
type grid [][]string

func must(t testing.TB, err error) {
	if t.Helper(); err != nil {
		t.Fatal(err)
	}
}

func readGrid(t testing.TB, table *commonv1.Table) grid {
	reader := csv.NewReader(bytes.NewReader(table.GetData()))
	reader.FieldsPerRecord = -1
	g, err := reader.ReadAll()
	must(t, err)
	return g
}

// hasHeader is false for the FCC's layout.
func (g grid) hasHeader() bool { return !slices.Contains([]string{"DOMAIN", "CO", "ADJ+1"}, g[0][0]) }

// body returns the rows below any header.
func (g grid) body() grid {
	if g.hasHeader() {
		return g[1:]
	}
	return g
}

// edited returns a copy with each cell below any header changed.
func (g grid) edited(edit func(column int, cell string) string) (out grid) {
	for _, row := range g {
		out = append(out, slices.Clone(row))
	}
	for _, row := range out.body() {
		for k := range row {
			row[k] = edit(k, row[k])
		}
	}
	return out
}

func (g grid) text(separator rune, crlf bool) []byte {
	var out bytes.Buffer
	w := csv.NewWriter(&out)
	w.Comma, w.UseCRLF = separator, crlf
	_ = w.WriteAll(g) // A buffer takes everything.
	return out.Bytes()
}

// columns returns it as typed columns.
func (g grid) columns() (list []*commonv1.Column) {
	for k, name := range g[0] {
		c, numeric := &commonv1.Column{Name: name}, true
		for _, row := range g[1:] {
			x, err := strconv.ParseFloat(cmp.Or(row[k], "NaN"), 64)
			c.Numbers, c.Texts, numeric = append(c.Numbers, x), append(c.Texts, row[k]), numeric && err == nil
		}
		if list = append(list, c); numeric {
			c.Texts = nil
		} else {
			c.Numbers = nil
		}
	}
	return list
}

// localised writes a number with a decimal mark, a separator of thousands and a unit, and leaves other cells alone.
func localised(cell, mark, separator, unit string) string {
	x, err := strconv.ParseFloat(cell, 64)
	if err != nil {
		return cell
	}
	whole, fraction, fractional := strings.Cut(strconv.FormatFloat(x, 'f', -1, 64), ".")
	for at := len(whole) - 3; at > 0 && whole[at-1] != '-'; at -= 3 {
		whole = whole[:at] + separator + whole[at:]
	}
	if fractional {
		whole += mark + fraction
	}
	return whole + unit
}

// dressed returns it in a locale, with a unit in the columns that have fractions.
func (g grid) dressed(mark, separator, unit string) grid {
	if !g.hasHeader() {
		return g
	}
	var fractional []bool
	for _, c := range g.columns() {
		fractional = append(fractional, slices.ContainsFunc(c.GetNumbers(), func(x float64) bool { return x > math.Floor(x) }))
	}
	return g.edited(func(k int, cell string) string {
		if !fractional[k] || cell == "" {
			return localised(cell, mark, separator, "")
		}
		if unit == "%" {
			x, _ := strconv.ParseFloat(cell, 64)
			digits, exponent, _ := strings.Cut(strconv.FormatFloat(x, 'e', -1, 64), "e")
			power, _ := strconv.Atoi(exponent)
			return fmt.Sprintf("%se%d%%", digits, power+2)
		}
		return localised(cell, mark, separator, unit)
	})
}

// untidy returns it with a title, an index, capitals, empty rows and columns, and a mark for what is missing.
func (g grid) untidy(missing string) grid {
	out := grid{{"Synthetic data, third quarter"}, {""}}
	if !g.hasHeader() {
		return append(out, g...)
	}
	for k, row := range g.edited(func(_ int, cell string) string { return cmp.Or(cell, missing) }) {
		if row = slices.Concat([]string{strconv.Itoa(k)}, row, []string{"", ""}); k == 0 {
			row = strings.Split(strings.ToUpper(" \n"+strings.Join(row[1:], " \n")), "\n")
		}
		if out = append(out, row); k == 1 {
			out = append(out, make([]string, len(row)))
		}
	}
	return out
}

func utf16(t testing.TB, data []byte) []byte {
	data, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().Bytes(data)
	must(t, err)
	return data
}

func gzipped(t testing.TB, data []byte) []byte {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	_, err := w.Write(data)
	must(t, cmp.Or(err, w.Close()))
	return out.Bytes()
}

// workbook puts it in the sheet Data, after one of notes.
func (g grid) workbook(t testing.TB) []byte {
	book := excelize.NewFile()
	_, err := book.NewSheet("Data")
	must(t, cmp.Or(err, book.SetCellStr("Sheet1", "A1", "Notes")))
	for r, row := range g {
		cells := make([]any, len(row))
		for k, cell := range row {
			if x, err := strconv.ParseFloat(cell, 64); err == nil {
				cells[k] = x
			} else if cell != "" {
				cells[k] = cell
			}
		}
		must(t, book.SetSheetRow("Data", fmt.Sprint("A", r+1), &cells))
	}
	out, err := book.WriteToBuffer()
	must(t, err)
	return out.Bytes()
}

func (g grid) parquet(t testing.TB) []byte {
	columns, schema := g.columns(), parquet.Group{}
	rows := make([]map[string]any, len(g)-1)
	for r := range rows {
		rows[r] = map[string]any{}
		for _, c := range columns {
			if c.Texts != nil {
				schema[c.GetName()], rows[r][c.GetName()] = parquet.String(), c.GetTexts()[r]
			} else {
				schema[c.GetName()], rows[r][c.GetName()] = parquet.Leaf(parquet.DoubleType), c.GetNumbers()[r]
			}
		}
	}
	var out bytes.Buffer
	must(t, parquet.Write(&out, rows, parquet.NewSchema("table", schema)))
	return out.Bytes()
}

// stata writes format 114, with doubles and strings of 40 bytes.
func (g grid) stata() []byte {
	columns, le := g.columns(), binary.LittleEndian
	padded := func(s string, width int) []byte { return append([]byte(s), make([]byte, width-len(s))...) }
	out := append(le.AppendUint32(le.AppendUint16([]byte{114, 2, 1, 0}, uint16(len(columns))), uint32(len(g)-1)), padded("", 81+18)...)
	for _, c := range columns {
		out = append(out, map[bool]byte{true: 255, false: 40}[c.Texts == nil])
	}
	for _, c := range columns {
		out = append(out, padded(c.GetName(), 33)...)
	}
	out = append(out, padded("", 2+(2+49+33+81)*len(columns)+5)...)
	for r := range len(g) - 1 {
		for _, c := range columns {
			switch {
			case c.Texts != nil:
				out = append(out, padded(c.GetTexts()[r], 40)...)
			case math.IsNaN(c.GetNumbers()[r]):
				out = le.AppendUint64(out, math.Float64bits(0x1p1023))
			default:
				out = le.AppendUint64(out, math.Float64bits(c.GetNumbers()[r]))
			}
		}
	}
	return out
}
