package render

import (
	"math"
	"slices"
	"strings"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	commonv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/common/v1"
)

const shownRows = 60

// Sheet is a table for people: its main columns, with the first rows as text.
type Sheet struct {
	Title   string
	Columns []Column
	// Shown counts those rows, and Omitted the others.
	Shown, Omitted int
}

// Column is one of a [Sheet].
type Column struct {
	Name    string
	Cells   []string
	Numeric bool
}

// Sheets returns the tables that [Text] shows as tables.
func Sheets(response proto.Message) (sheets []Sheet) {
	for _, t := range tablesOf(response.ProtoReflect()) {
		if s, shown := t.sheet(); shown {
			sheets = append(sheets, s)
		}
	}
	return sheets
}

func (t table) hidden() bool {
	return len(t.rows) == 0 || t.field != nil && display(t.field) == commonv1.Display_DISPLAY_NEVER
}

func (t table) grids() []protoreflect.FieldDescriptor {
	return slices.DeleteFunc(slices.Clone(t.columns), func(c protoreflect.FieldDescriptor) bool { return display(c) != commonv1.Display_DISPLAY_GRID })
}

func (t table) sheet() (s Sheet, shown bool) {
	if t.hidden() || t.name == "warnings" || len(t.grids()) > 0 {
		return s, false
	}
	rows := t.rows[:min(len(t.rows), shownRows)]
	s = Sheet{Title: title(t.name), Shown: len(rows), Omitted: len(t.rows) - len(rows)}
	for _, field := range t.columns {
		if !worthShowing(field, t.rows) {
			continue
		}
		c := Column{Name: string(field.Name()), Numeric: field.Kind() != protoreflect.StringKind && field.Kind() != protoreflect.BoolKind}
		whole := field.Kind() == protoreflect.DoubleKind && !slices.ContainsFunc(rows, func(row protoreflect.Message) bool {
			x := row.Get(field).Float()
			return x != math.Trunc(x)
		})
		for _, row := range rows {
			cell := textCell(row, field)
			if whole {
				cell = strings.TrimSuffix(cell, ".00")
			}
			c.Cells = append(c.Cells, cell)
		}
		s.Columns = append(s.Columns, c)
	}
	return s, len(s.Columns) > 0
}
