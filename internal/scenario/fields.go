package scenario

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/mergerlab/mergerlab/internal/number"
	"github.com/mergerlab/mergerlab/internal/text"
)

// fieldOf returns a message's field by its name, which may differ as [text.Alike] allows, or nil.
func fieldOf(message protoreflect.MessageDescriptor, name string) protoreflect.FieldDescriptor {
	fields := message.Fields()
	if exact := cmp.Or(fields.ByName(protoreflect.Name(name)), fields.ByJSONName(name)); exact != nil {
		return exact
	}
	for k := range fields.Len() {
		if field := fields.Get(k); text.Alike(name, string(field.Name())) {
			return field
		}
	}
	return nil
}

// findField is like fieldOf, but explains a failure.
func (d *decoder) findField(m protoreflect.Message, name string) (protoreflect.FieldDescriptor, error) {
	if field := fieldOf(m.Descriptor(), name); field != nil {
		return field, nil
	}
	return nil, fmt.Errorf("there is no field %s; %s", text.Quote(name), d.remedy(m, name))
}

// remedy guesses what was meant by a name that is no field of a message.
func (d *decoder) remedy(m protoreflect.Message, name string) string {
	// A slip in the syntax can turn a part of a value into a name.
	if strings.HasSuffix(name, ")") && !strings.Contains(name, "(") {
		return "between braces a comma ends a value, so put an expression such as 'key(a, b)' in quotes"
	}
	if _, isNumber := number.Parse(name); isNumber {
		return "between braces a comma ends a value, so write a number like 1234.5"
	}
	if strings.ContainsAny(name, ":=") {
		return "write a field as name: value, with a space after the colon"
	}

	// The name may be misspelt. The suggestion is a question if some field's name is close, and otherwise a list of all.
	suggestion := text.Suggest(name, d.keysOf(m))
	if strings.HasSuffix(suggestion, "?") {
		return suggestion
	}

	// The name may be right, but at the wrong level.
	hasField := func(outer protoreflect.MessageDescriptor) bool { return fieldOf(outer, name) != nil }
	if slices.ContainsFunc(d.within, hasField) {
		return "it belongs further out, so check its indentation"
	}
	if holders := holdersOf(m.Descriptor(), name); len(holders) > 0 {
		return "it belongs within " + strings.Join(holders, " or ")
	}
	return suggestion
}

// keysOf returns the keys that a scenario may give for a message.
func (d *decoder) keysOf(m protoreflect.Message) (keys []string) {
	if d.fileKind(m) != "" {
		keys = append(keys, pathKey)
	}
	fields := m.Descriptor().Fields()
	for k := range fields.Len() {
		keys = append(keys, string(fields.Get(k).Name()))
	}
	return keys
}

// holdersOf returns the names of a message's fields whose own messages have a field with some name.
func holdersOf(message protoreflect.MessageDescriptor, name string) (holders []string) {
	fields := message.Fields()
	for k := range fields.Len() {
		field := fields.Get(k)
		if field.Message() != nil && !field.IsMap() && fieldOf(field.Message(), name) != nil {
			holders = append(holders, string(field.Name()))
		}
	}
	return holders
}
