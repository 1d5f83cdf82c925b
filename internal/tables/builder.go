package tables

import (
	commonv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/common/v1"
)

// Sheet builds a table for a response, a row at a time.
type Sheet struct{ columns []*commonv1.Column }

// NewSheet takes the columns' names.
func NewSheet(names ...string) Sheet {
	var s Sheet
	for _, name := range names {
		s.columns = append(s.columns, &commonv1.Column{Name: name})
	}
	return s
}

// Add takes a string, an int or a float64 for each column, of the same kind in every row.
func (s Sheet) Add(cells ...any) {
	for k, c := range s.columns {
		switch cell := cells[k].(type) {
		case string:
			c.Texts = append(c.Texts, cell)
		case int:
			c.Numbers = append(c.Numbers, float64(cell))
		default:
			c.Numbers = append(c.Numbers, cell.(float64))
		}
	}
}

// Table returns nil if there is no row.
func (s Sheet) Table() *commonv1.Table {
	if len(s.columns[0].GetTexts())+len(s.columns[0].GetNumbers()) == 0 {
		return nil
	}
	return &commonv1.Table{Columns: s.columns}
}
