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

func (t table) csv() ([]byte, error) {
	var file bytes.Buffer
	out, record := csv.NewWriter(&file), make([]string, len(t.columns))
	for k, column := range t.columns {
		record[k] = string(column.Name())
	}
	err := out.Write(record)
	for r := 0; err == nil && r < len(t.rows); r++ {
		for k, column := range t.columns {
			record[k] = csvCell(t.rows[r], column)
		}
		err = out.Write(record)
	}
	out.Flush()
	return file.Bytes(), err
}

func csvCell(row protoreflect.Message, column protoreflect.FieldDescriptor) string {
	if absent(row, column) {
		return ""
	}
	return csvValue(row.Get(column))
}

// typedCSV takes a table of typed columns.
func typedCSV(table *commonv1.Table) ([]byte, error) {
	var records [][]string
	for _, c := range table.GetColumns() {
		cells := []protoreflect.Value{protoreflect.ValueOfString(c.GetName())}
		for _, x := range c.GetNumbers() {
			cells = append(cells, protoreflect.ValueOfFloat64(x))
		}
		for _, s := range c.GetTexts() {
			cells = append(cells, protoreflect.ValueOfString(s))
		}
		if records == nil {
			records = make([][]string, len(cells))
		}
		if len(cells) != len(records) {
			return nil, errors.New("the table's columns differ in length")
		}
		for r, cell := range cells {
			records[r] = append(records[r], csvValue(cell))
		}
	}
	var out bytes.Buffer
	err := csv.NewWriter(&out).WriteAll(records)
	return out.Bytes(), err
}

func csvValue(value protoreflect.Value) string {
	switch v := value.Interface().(type) {
	case float64:
		return number.Format(v)
	case string:
		return text.Defuse(v)
	}
	return value.String()
}
