// Package render writes any method's response as JSON, as text for people or as CSV files. It
// works from the descriptors: each repeated message of a response is a table of flat rows.
package render

import (
	"bytes"
	"encoding/json"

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

// Converged reports whether no row of any table has a false field named converged.
func Converged(response proto.Message) bool {
	m := response.ProtoReflect()
	for _, table := range fieldsOf(m.Descriptor()) {
		flag := table.Message().Fields().ByName("converged")
		for rows, k := m.Get(table).List(), 0; flag != nil && k < rows.Len(); k++ {
			if !rows.Get(k).Message().Get(flag).Bool() {
				return false
			}
		}
	}
	return true
}

// fieldsOf returns the tables of a response, or the columns of a row.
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
