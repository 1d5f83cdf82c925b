// Package render writes any method's response as JSON, as text for people or as CSV files. It
// works from the descriptors: each message in a response is a table of flat rows.
package render

import (
	"bytes"
	"encoding/json"
	"slices"

	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"
)

// JSON returns a message with its proto field names and zero values, on one line if indent is
// empty. Unlike protojson's, its spacing is the same in every build.
func JSON(message proto.Message, indent string) ([]byte, error) {
	raw, err := protojson.MarshalOptions{UseProtoNames: true, EmitDefaultValues: true}.Marshal(message)
	if err != nil {
		return nil, err
	}
	var out bytes.Buffer
	if indent == "" {
		err = json.Compact(&out, raw)
	} else {
		err = json.Indent(&out, raw, "", indent)
	}
	out.WriteByte('\n')
	return out.Bytes(), err
}

// Converged returns a response's own field of that name. If it has none, it reports whether no row
// has a false one. An absent one, of a request that was only checked, is no failure.
func Converged(response proto.Message) bool {
	m := response.ProtoReflect()
	for _, t := range tablesOf(m) {
		flag := slices.IndexFunc(t.columns, func(c protoreflect.FieldDescriptor) bool { return c.Name() == "converged" })
		if flag < 0 {
			continue
		}
		failed := slices.ContainsFunc(t.rows, func(row protoreflect.Message) bool {
			return !absent(row, t.columns[flag]) && !row.Get(t.columns[flag]).Bool()
		})
		if failed || t.field == nil {
			return !failed
		}
	}
	return true
}

// table is one part of a response.
type table struct {
	name string
	// field is nil for the response's own values.
	field   protoreflect.FieldDescriptor
	columns []protoreflect.FieldDescriptor
	rows    []protoreflect.Message
}

// tablesOf splits a response. Its own values come first, as the one row of the table "summary". A
// message that is not repeated is a table of one row.
func tablesOf(m protoreflect.Message) []table {
	tables := []table{{name: "summary", rows: []protoreflect.Message{m}}}
	for _, field := range fieldsOf(m.Descriptor()) {
		if filename(field) != "" {
			continue
		}
		if field.Message() == nil {
			tables[0].columns = append(tables[0].columns, field)
			continue
		}
		t := table{name: string(field.Name()), field: field, columns: fieldsOf(field.Message())}
		if field.IsList() {
			for list, k := m.Get(field).List(), 0; k < list.Len(); k++ {
				t.rows = append(t.rows, list.Get(k).Message())
			}
		} else if m.Has(field) {
			t.rows = append(t.rows, m.Get(field).Message())
		}
		tables = append(tables, t)
	}
	return slices.DeleteFunc(tables, func(t table) bool { return len(t.columns) == 0 })
}

func fieldsOf(message protoreflect.MessageDescriptor) []protoreflect.FieldDescriptor {
	fields := make([]protoreflect.FieldDescriptor, message.Fields().Len())
	for k := range fields {
		fields[k] = message.Fields().Get(k)
	}
	return fields
}

// absent reports an optional field that is not set.
func absent(row protoreflect.Message, column protoreflect.FieldDescriptor) bool {
	return column.HasPresence() && !row.Has(column)
}
