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
	for _, c := range Convergences(response) {
		if c.Converged < c.Rows || c.Table == "" {
			return c.Converged == c.Rows
		}
	}
	return true
}

// Convergence sums up a table that has the column converged.
type Convergence struct {
	// Table is empty for the response's own values.
	Table           string
	Rows, Converged int
	// Residual is the largest, if the table has any.
	Residual *float64
}

// Convergences returns those of a response.
func Convergences(response proto.Message) (list []Convergence) {
	for _, t := range tablesOf(response.ProtoReflect()) {
		fields := t.columns[0].ContainingMessage().Fields()
		flag, residual, c := fields.ByName("converged"), fields.ByName("residual"), Convergence{}
		if t.field != nil {
			c.Table = t.name
		}
		for _, row := range t.rows {
			if flag == nil || absent(row, flag) {
				continue
			}
			if c.Rows++; row.Get(flag).Bool() {
				c.Converged++
			}
			if residual != nil && !absent(row, residual) && (c.Residual == nil || row.Get(residual).Float() > *c.Residual) {
				c.Residual = new(row.Get(residual).Float())
			}
		}
		if c.Rows > 0 {
			list = append(list, c)
		}
	}
	return list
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
