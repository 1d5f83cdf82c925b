package main

import (
	"fmt"
	"slices"
	"strings"

	"google.golang.org/protobuf/compiler/protogen"
	"google.golang.org/protobuf/reflect/protoreflect"
)

const tableMessage = "mergerlab.common.v1.Table"

// inputType returns the Python type of a field within a request. A list also takes a single item.
func (m *module) inputType(field *protogen.Field) string {
	if field.Desc.IsMap() {
		return "abc.Mapping[str, " + scalarType(field.Desc.MapValue()) + "]"
	}
	item := m.itemType(field)
	switch {
	case !field.Desc.IsList():
		return item
	case field.Message == nil:
		return fmt.Sprintf("abc.Iterable[%s] | %s", item, item)
	default:
		return fmt.Sprintf("abc.Sequence[%s] | %s", item, item)
	}
}

// itemType returns the Python type of one value of a field within a request.
func (m *module) itemType(field *protogen.Field) string {
	switch {
	case textOption(field.Desc, labelFieldOption) != "":
		return "_requests.Period"
	case hasOption(field.Desc, keyOption):
		return "str | int | abc.Sequence[str]"
	case field.Desc.Kind() == protoreflect.StringKind:
		return "str | int" // Names of firms and stations are often numbers.
	case field.Message == nil:
		return scalarType(field.Desc)
	case field.Message.Desc.FullName() == tableMessage:
		return "_requests.Table"
	default:
		return m.messageType(field.Message)
	}
}

// messageType returns the Python type of a message within a request, and notes that the module needs its class.
func (m *module) messageType(message *protogen.Message) string {
	if !slices.Contains(m.inputs, message) {
		m.inputs = append(m.inputs, message)
	}
	class := m.className(message)
	switch {
	case hasOption(message.Desc, storedOption):
		return class + " | _requests.Saved"
	case isListOfNumbers(message):
		return class + " | abc.Iterable[float]"
	default:
		return class
	}
}

// className names a message's class. The class of another family's message starts with that family's name.
func (m *module) className(message *protogen.Message) string {
	name := string(message.Desc.Name())
	family := familyOf(message.Desc)
	if family == m.family {
		return name
	}
	return strings.ToUpper(family[:1]) + family[1:] + name
}

// isListOfNumbers reports whether a message only wraps a list of numbers, as the row of a matrix does.
func isListOfNumbers(message *protogen.Message) bool {
	if len(message.Fields) != 1 {
		return false
	}
	only := message.Fields[0].Desc
	return only.IsList() && only.Kind() == protoreflect.DoubleKind
}

// resultType returns the Python type of a response's field.
func resultType(field *protogen.Field) string {
	var name string
	switch {
	case field.Message == nil:
		name = scalarType(field.Desc)
	case hasOption(field.Message.Desc, storedOption):
		name = "_requests.Fitted"
	case isRow(field.Message) && !field.Desc.IsList():
		name = "pd.Series[typing.Any]"
	default:
		name = "pd.DataFrame"
	}
	if field.Desc.HasPresence() {
		name += " | None"
	}
	return name
}

// isRow reports whether a message within a response is a flat row, and neither a fitted model nor a whole table.
func isRow(message *protogen.Message) bool {
	return message != nil && !hasOption(message.Desc, storedOption) && message.Desc.FullName() != tableMessage
}

func scalarType(field protoreflect.FieldDescriptor) string {
	switch field.Kind() {
	case protoreflect.StringKind:
		return "str"
	case protoreflect.BoolKind:
		return "bool"
	case protoreflect.DoubleKind:
		return "float"
	case protoreflect.EnumKind:
		return enumType(field.Enum())
	default:
		return "int"
	}
}

// enumType lists the short names of an enum's values. The first value is PREFIX_UNSPECIFIED, which gives the prefix
// that all the values share, and is left out.
func enumType(enum protoreflect.EnumDescriptor) string {
	values := enum.Values()
	prefixLength := len(values.Get(0).Name()) - len("UNSPECIFIED")
	var names []string
	for k := 1; k < values.Len(); k++ {
		short := string(values.Get(k).Name()[prefixLength:])
		names = append(names, fmt.Sprintf("%q", strings.ToLower(short)))
	}
	return "typing.Literal[" + strings.Join(names, ", ") + "]"
}
