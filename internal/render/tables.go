// Package render writes any method's response as JSON, as text for people or as CSV files.
//
// It works from the API's descriptors, so it needs no code for any one method. Each message in a response is a table of
// flat rows, and options on the fields in the .proto files say which tables and columns people are shown.
package render

import (
	"slices"

	"google.golang.org/protobuf/reflect/protoreflect"
)

// table is one part of a response.
type table struct {
	name string
	// field is nil for the response's own values.
	field   protoreflect.FieldDescriptor
	columns []protoreflect.FieldDescriptor
	rows    []protoreflect.Message
}

// tablesOf splits a response into tables, leaving out its exports. The response's own values come first, as the one row
// of the table "summary".
func tablesOf(response protoreflect.Message) []table {
	summary := table{name: "summary", rows: []protoreflect.Message{response}}
	var others []table
	for _, field := range fieldsOf(response.Descriptor()) {
		if filename(field) != "" {
			continue
		}
		if field.Message() == nil {
			summary.columns = append(summary.columns, field)
			continue
		}
		others = append(others, table{
			name:    string(field.Name()),
			field:   field,
			columns: fieldsOf(field.Message()),
			rows:    rowsOf(response, field),
		})
	}
	tables := append([]table{summary}, others...)
	return slices.DeleteFunc(tables, func(t table) bool { return len(t.columns) == 0 })
}

// rowsOf returns the messages in a field. A message that is not repeated is a single row.
func rowsOf(response protoreflect.Message, field protoreflect.FieldDescriptor) (rows []protoreflect.Message) {
	switch {
	case field.IsList():
		list := response.Get(field).List()
		for k := range list.Len() {
			rows = append(rows, list.Get(k).Message())
		}
	case response.Has(field):
		rows = append(rows, response.Get(field).Message())
	}
	return rows
}

// column returns the table's column with a name, or nil.
func (t table) column(name protoreflect.Name) protoreflect.FieldDescriptor {
	return t.columns[0].ContainingMessage().Fields().ByName(name)
}

func fieldsOf(message protoreflect.MessageDescriptor) []protoreflect.FieldDescriptor {
	fields := make([]protoreflect.FieldDescriptor, message.Fields().Len())
	for k := range fields {
		fields[k] = message.Fields().Get(k)
	}
	return fields
}

// absent reports whether a column is optional and is not set in a row.
func absent(row protoreflect.Message, column protoreflect.FieldDescriptor) bool {
	return column.HasPresence() && !row.Has(column)
}
