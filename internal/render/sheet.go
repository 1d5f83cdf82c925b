package render

import (
	"math"
	"slices"
	"strings"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	commonv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/common/v1"
)

// shownRows is the most rows of a table that people are shown.
const shownRows = 60

// Sheet is a table for people: its main columns, with the first rows as text.
type Sheet struct {
	Title   string
	Columns []Column
	// Shown counts the rows in the columns, and Omitted the table's other rows.
	Shown, Omitted int
}

// Column is one column of a [Sheet].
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

// display returns the API's rule for showing a table or a column.
func display(field protoreflect.FieldDescriptor) commonv1.Display {
	return proto.GetExtension(field.Options(), commonv1.E_Display).(commonv1.Display)
}

func (t table) hidden() bool {
	return len(t.rows) == 0 || t.field != nil && display(t.field) == commonv1.Display_DISPLAY_NEVER
}

func (t table) isWarnings() bool { return t.name == "warnings" }

// grids returns the columns that are shown as grids, in place of the table.
func (t table) grids() (columns []protoreflect.FieldDescriptor) {
	for _, c := range t.columns {
		if display(c) == commonv1.Display_DISPLAY_GRID {
			columns = append(columns, c)
		}
	}
	return columns
}

// sheet returns the table as people see it, and whether they see it as a table at all.
func (t table) sheet() (s Sheet, shown bool) {
	if t.hidden() || t.isWarnings() || len(t.grids()) > 0 {
		return Sheet{}, false
	}
	rows := t.rows[:min(len(t.rows), shownRows)]
	s = Sheet{Title: title(t.name), Shown: len(rows), Omitted: len(t.rows) - len(rows)}
	for _, field := range t.columns {
		if worthShowing(field, t.rows) {
			s.Columns = append(s.Columns, sheetColumn(field, rows))
		}
	}
	return s, len(s.Columns) > 0
}

// worthShowing reports whether some row has a value that the column's rule wants shown.
func worthShowing(field protoreflect.FieldDescriptor, rows []protoreflect.Message) bool {
	rule := display(field)
	if rule == commonv1.Display_DISPLAY_NEVER {
		return false
	}
	return slices.ContainsFunc(rows, func(row protoreflect.Message) bool {
		zero := row.Get(field).Equal(field.Default())
		blank := absent(row, field) || zero && field.Kind() == protoreflect.StringKind
		switch {
		case blank:
			return false
		case rule == commonv1.Display_DISPLAY_UNSPECIFIED:
			return true
		case rule == commonv1.Display_DISPLAY_IF_ZERO:
			return zero
		default:
			return !zero
		}
	})
}

// sheetColumn writes a column's cells. A column that has only whole numbers loses its decimals.
func sheetColumn(field protoreflect.FieldDescriptor, rows []protoreflect.Message) Column {
	kind := field.Kind()
	c := Column{
		Name:    string(field.Name()),
		Numeric: kind != protoreflect.StringKind && kind != protoreflect.BoolKind,
	}
	hasFraction := func(row protoreflect.Message) bool {
		x := row.Get(field).Float()
		return x != math.Trunc(x)
	}
	allWhole := kind == protoreflect.DoubleKind && !slices.ContainsFunc(rows, hasFraction)
	for _, row := range rows {
		cell := textCell(row, field)
		if allWhole {
			cell = strings.TrimSuffix(cell, ".00")
		}
		c.Cells = append(c.Cells, cell)
	}
	return c
}
