package render

import (
	"bytes"
	"encoding/csv"
	"errors"

	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/mergerlab/mergerlab/internal/number"
	"github.com/mergerlab/mergerlab/internal/text"
	commonv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/common/v1"
)

// csv returns all rows and columns of a table, under a header.
func (t table) csv() ([]byte, error) {
	var file bytes.Buffer
	out := csv.NewWriter(&file)
	record := make([]string, len(t.columns))
	for k, column := range t.columns {
		record[k] = string(column.Name())
	}
	if err := out.Write(record); err != nil {
		return nil, err
	}
	for _, row := range t.rows {
		for k, column := range t.columns {
			record[k] = csvCell(row, column)
		}
		if err := out.Write(record); err != nil {
			return nil, err
		}
	}
	out.Flush()
	return file.Bytes(), out.Error()
}

// csvCell keeps every digit of a number, and keeps a spreadsheet from running text as a formula.
func csvCell(row protoreflect.Message, column protoreflect.FieldDescriptor) string {
	if absent(row, column) {
		return ""
	}
	value := row.Get(column)
	switch v := value.Interface().(type) {
	case float64:
		return number.Format(v)
	case string:
		return text.Defuse(v)
	default:
		return value.String()
	}
}

// typedCSV writes a table of typed columns, with cells like those of csvCell.
func typedCSV(table *commonv1.Table) ([]byte, error) {
	var records [][]string
	for _, c := range table.GetColumns() {
		cells := []string{text.Defuse(c.GetName())}
		for _, x := range c.GetNumbers() {
			cells = append(cells, number.Format(x))
		}
		for _, s := range c.GetTexts() {
			cells = append(cells, text.Defuse(s))
		}
		if records == nil {
			records = make([][]string, len(cells))
		}
		if len(cells) != len(records) {
			return nil, errors.New("the table's columns differ in length")
		}
		for r, cell := range cells {
			records[r] = append(records[r], cell)
		}
	}
	var out bytes.Buffer
	err := csv.NewWriter(&out).WriteAll(records)
	return out.Bytes(), err
}
