package scenario

import (
	"encoding/base64"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/mergerlab/mergerlab/internal/number"
	commonv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/common/v1"
)

// Filer returns the path of a file that is to hold a field's table or stored message, or "" to have it written out.
type Filer func(field string, content proto.Message) string

// Format writes a scenario that [Parse] reads as the same call, once those files are attached.
func Format(method string, request proto.Message, file Filer) (string, error) {
	root := mapping(word("method"), word(method), word("request"), file.message(request.ProtoReflect(), ""))
	root.Content[3].Style = 0
	var out strings.Builder
	encoder := yaml.NewEncoder(&out)
	encoder.SetIndent(2)
	if err := encoder.Encode(root); err != nil {
		return "", err
	}
	err := encoder.Close()
	return out.String(), err
}

func word(s string) *yaml.Node { return &yaml.Node{Kind: yaml.ScalarNode, Value: s} }

func mapping(content ...*yaml.Node) *yaml.Node {
	return &yaml.Node{Kind: yaml.MappingNode, Content: content}
}

// inline puts a node on one line, if it holds only single values and is a list or is short.
func inline(node *yaml.Node) *yaml.Node {
	width := 0
	for _, part := range node.Content {
		if width += len(part.Value) + 2; part.Kind != yaml.ScalarNode {
			return node
		}
	}
	if width < 80 || node.Kind == yaml.SequenceNode {
		node.Style = yaml.FlowStyle
	}
	return node
}

func (file Filer) message(m protoreflect.Message, path string) *yaml.Node {
	node, fields, name := mapping(), m.Descriptor().Fields(), ""
	if _, isTable := m.Interface().(*commonv1.Table); isTable || isStored(m) {
		name = file(path, m.Interface())
	}
	if name != "" {
		node = mapping(word("path"), quotable(name))
	}
	for k := range fields.Len() {
		if field := fields.Get(k); m.Has(field) && (name == "" || isOption(field)) {
			node.Content = append(node.Content, word(string(field.Name())), file.field(field, m.Get(field), join(path, field)))
		}
	}
	return inline(node)
}

func (file Filer) field(field protoreflect.FieldDescriptor, v protoreflect.Value, path string) *yaml.Node {
	switch {
	case field.IsMap():
		node, entries := mapping(), map[string]protoreflect.Value{}
		v.Map().Range(func(key protoreflect.MapKey, value protoreflect.Value) bool {
			entries[key.String()] = value
			return true
		})
		for _, key := range slices.Sorted(maps.Keys(entries)) {
			node.Content = append(node.Content, quotable(key), file.value(field.MapValue(), entries[key], path+"."+key))
		}
		return inline(node)
	case field.IsList():
		node := &yaml.Node{Kind: yaml.SequenceNode}
		for k := range v.List().Len() {
			node.Content = append(node.Content, file.value(field, v.List().Get(k), fmt.Sprintf("%s[%d]", path, k)))
		}
		return inline(node)
	}
	return file.value(field, v, path)
}

// quotable is text, which gets quotes where it would be read as anything else.
func quotable(s string) *yaml.Node {
	node := &yaml.Node{Kind: yaml.ScalarNode, Tag: "!!str", Value: s}
	if s == "<<" || strings.ContainsFunc(s, func(r rune) bool { return !strconv.IsPrint(r) }) {
		node.Style = yaml.DoubleQuotedStyle
	}
	return node
}

func (file Filer) value(field protoreflect.FieldDescriptor, v protoreflect.Value, path string) *yaml.Node {
	switch x := v.Interface().(type) {
	case protoreflect.Message:
		return file.message(x, path)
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
