package scenario

import (
	"encoding/base64"
	"maps"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/mergerlab/mergerlab/internal/number"
)

const (
	indent = 2
	// A mapping goes on one line if it is narrower than inlineWidth.
	inlineWidth = 80
)

// Filer returns the path of a file that is to hold a field's table or stored message. It returns "" to have the content
// written into the scenario itself.
type Filer func(field string, content proto.Message) string

// Format writes a scenario that [Parse] reads as the same call, once the files that the filer names are attached.
func Format(method string, request proto.Message, filer Filer) (string, error) {
	// The request's own fields have a line each, however short they are.
	fields := filer.message(request.ProtoReflect(), "")
	fields.Style = 0
	root := mapping(word("method"), word(method), word("request"), fields)

	var out strings.Builder
	encoder := yaml.NewEncoder(&out)
	encoder.SetIndent(indent)
	if err := encoder.Encode(root); err != nil {
		return "", err
	}
	err := encoder.Close()
	return out.String(), err
}

// word returns a value that is written as it is.
func word(s string) *yaml.Node { return &yaml.Node{Kind: yaml.ScalarNode, Value: s} }

// quotable returns text, which gets quotes where it would be read as anything else.
func quotable(s string) *yaml.Node {
	node := &yaml.Node{Kind: yaml.ScalarNode, Tag: "!!str", Value: s}
	hasUnprintable := strings.ContainsFunc(s, func(r rune) bool { return !strconv.IsPrint(r) })
	if s == "<<" || hasUnprintable {
		node.Style = yaml.DoubleQuotedStyle
	}
	return node
}

// mapping takes keys and values in turn.
func mapping(content ...*yaml.Node) *yaml.Node {
	return &yaml.Node{Kind: yaml.MappingNode, Content: content}
}

// inline puts a node on one line, if the node holds only single values and is a list or is short.
func inline(node *yaml.Node) *yaml.Node {
	width := 0
	for _, part := range node.Content {
		if part.Kind != yaml.ScalarNode {
			return node
		}
		width += len(part.Value) + len(", ")
	}
	if width < inlineWidth || node.Kind == yaml.SequenceNode {
		node.Style = yaml.FlowStyle
	}
	return node
}

// message writes the fields that are set. For a message that goes to a file, it writes only the path and the options.
func (filer Filer) message(m protoreflect.Message, path string) *yaml.Node {
	filename := ""
	if mayBeFile(m) {
		filename = filer(path, m.Interface())
	}
	node := mapping()
	if filename != "" {
		node.Content = append(node.Content, word(pathKey), quotable(filename))
	}
	fields := m.Descriptor().Fields()
	for k := range fields.Len() {
		field := fields.Get(k)
		if m.Has(field) && (filename == "" || isOption(field)) {
			value := filer.field(field, m.Get(field), fieldPath(path, field))
			node.Content = append(node.Content, word(string(field.Name())), value)
		}
	}
	return inline(node)
}

func (filer Filer) field(field protoreflect.FieldDescriptor, v protoreflect.Value, path string) *yaml.Node {
	switch {
	case field.IsMap():
		return filer.mapField(field, v.Map(), path)
	case field.IsList():
		return filer.listField(field, v.List(), path)
	default:
		return filer.value(field, v, path)
	}
}

// mapField writes a map in the order of its keys.
func (filer Filer) mapField(field protoreflect.FieldDescriptor, m protoreflect.Map, path string) *yaml.Node {
	entries := map[string]protoreflect.Value{}
	for key, value := range m.Range {
		entries[key.String()] = value
	}
	node := mapping()
	for _, key := range slices.Sorted(maps.Keys(entries)) {
		value := filer.value(field.MapValue(), entries[key], entryPath(path, key))
		node.Content = append(node.Content, quotable(key), value)
	}
	return inline(node)
}

func (filer Filer) listField(field protoreflect.FieldDescriptor, list protoreflect.List, path string) *yaml.Node {
	node := &yaml.Node{Kind: yaml.SequenceNode}
	for k := range list.Len() {
		node.Content = append(node.Content, filer.value(field, list.Get(k), itemPath(path, k)))
	}
	return inline(node)
}

// value writes one value of a field's kind.
func (filer Filer) value(field protoreflect.FieldDescriptor, v protoreflect.Value, path string) *yaml.Node {
	switch x := v.Interface().(type) {
	case protoreflect.Message:
		return filer.message(x, path)
	case string:
		return quotable(x)
	case []byte:
		return quotable(base64.StdEncoding.EncodeToString(x))
	case float64:
		return word(number.Format(x))
	case protoreflect.EnumNumber:
		if value := field.Enum().Values().ByNumber(x); value != nil {
			return word(shortName(value))
		}
	}
	return word(v.String())
}
