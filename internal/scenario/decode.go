package scenario

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/mergerlab/mergerlab/internal/limit"
	"github.com/mergerlab/mergerlab/internal/text"
)

// decoder fills a request from YAML nodes.
type decoder struct {
	*Scenario
	// visitsLeft and mergeDepth limit the expansion of aliases. See aliases.go.
	visitsLeft, mergeDepth int
	// overriding says that the nodes come from [Scenario.Set], and so from no line of the file.
	overriding bool
	// nested says that the nodes come from a file that a scenario names. Such a file may name no other.
	nested bool
	// within holds the messages that are being filled, the outermost first.
	within []protoreflect.MessageDescriptor
}

// newDecoder takes the number of bytes that the nodes were parsed from.
func newDecoder(s *Scenario, size int) *decoder {
	return &decoder{Scenario: s, visitsLeft: baseVisits + visitsPerByte*size}
}

// fail returns an error that names a node's line and a field's path. For an override, the node may be nil.
func (d *decoder) fail(at *yaml.Node, path, format string, args ...any) error {
	message := cmp.Or(path, "request") + ": " + fmt.Sprintf(format, args...)
	if d.overriding {
		return errors.New(message)
	}
	return fmt.Errorf("line %d: %s", at.Line, message)
}

// mark records the line on which a field is set.
func (d *decoder) mark(path string, node *yaml.Node) {
	if d.overriding {
		d.lines[path] = overridden
	} else {
		d.lines[path] = node.Line
	}
}

// message fills a message from a node.
func (d *decoder) message(m protoreflect.Message, node *yaml.Node, path string) error {
	d.within = append(d.within, m.Descriptor())
	defer func() { d.within = d.within[:len(d.within)-1] }()
	if err := limit.CheckDepth(len(d.within)); err != nil {
		return d.fail(node, path, "%s", status.Convert(err).Message())
	}

	// A single value in place of a table is most likely the name of a file or of an upload.
	if kind := d.fileKind(m); kind != "" && node.Kind == yaml.ScalarNode {
		if strings.HasPrefix(node.Value, "uploads/") {
			return d.fail(node, path, "an upload is written as {upload: %s}, and a file as {path: FILE}", text.Quote(node.Value))
		}
		return d.fail(node, path, "a %s in a file is written as {path: %s}", kind, text.Quote(node.Value))
	}

	// A message that holds only a list may be written as that list, so a matrix is a list of lists.
	fields := m.Descriptor().Fields()
	if node.Kind == yaml.SequenceNode && fields.Len() == 1 && fields.Get(0).IsList() {
		list := fields.Get(0)
		return d.field(m, list, node, fieldPath(path, list))
	}

	entries, err := d.entries(node, path)
	if err != nil {
		return err
	}
	return d.fields(m, entries, path)
}

// fields sets a message's fields from a mapping's entries.
func (d *decoder) fields(m protoreflect.Message, entries []entry, path string) error {
	inFile := d.fileKind(m) != "" && slices.ContainsFunc(entries, isPath)
	// givenAs holds the key that filled each slot.
	givenAs := map[protoreflect.FullName]string{}
	for _, e := range entries {
		if inFile && isPath(e) {
			if err := d.noteFile(m, e, path); err != nil {
				return err
			}
			continue
		}
		field, err := d.findField(m, e.key.Value)
		if err != nil {
			return d.fail(e.key, path, "%s", err)
		}
		if inFile && !isOption(field) {
			return d.fail(e.key, path, "give either path or %s, not both", field.Name())
		}

		// Errors name the field that the user wrote, even if the value goes to the field of its label.
		at := fieldPath(path, field)
		field = labelOrNumber(field, e.value)
		if !isNull(e.value) {
			if other, taken := givenAs[slotOf(field)]; taken {
				return d.fail(e.key, path, "give either %s or %s, not both", other, e.key.Value)
			}
			givenAs[slotOf(field)] = e.key.Value
		}
		d.mark(at, e.key)
		if err := d.field(m, field, e.value, at); err != nil {
			return err
		}
	}
	return nil
}

// slotOf names the place that a field's value fills. The fields of a oneof share a slot.
func slotOf(field protoreflect.FieldDescriptor) protoreflect.FullName {
	if oneof := field.ContainingOneof(); oneof != nil {
		return oneof.FullName()
	}
	return field.FullName()
}

// field replaces a field's value. A null clears the field.
func (d *decoder) field(m protoreflect.Message, field protoreflect.FieldDescriptor, node *yaml.Node, path string) error {
	m.Clear(field)
	switch {
	case isNull(node):
		return nil
	case field.IsMap():
		return d.mapField(m.Mutable(field).Map(), field, node, path)
	case field.IsList():
		return d.listField(m.Mutable(field).List(), field, node, path)
	}
	value, err := d.value(m.NewField(field), field, node, path)
	if err != nil {
		return err
	}
	m.Set(field, value)
	return nil
}

// listField fills a list. A list of one item may be written without brackets.
func (d *decoder) listField(list protoreflect.List, field protoreflect.FieldDescriptor, node *yaml.Node, path string) error {
	items := []*yaml.Node{node}
	if node.Kind == yaml.SequenceNode {
		items = node.Content
	}
	for k, item := range items {
		at := itemPath(path, k)
		if field.Message() != nil {
			d.mark(at, item)
		}
		value, err := d.value(list.NewElement(), field, item, at)
		if err != nil {
			return err
		}
		list.Append(value)
	}
	return nil
}

// mapField fills a map whose keys are text.
func (d *decoder) mapField(m protoreflect.Map, field protoreflect.FieldDescriptor, node *yaml.Node, path string) error {
	entries, err := d.entries(node, path)
	if err != nil {
		return err
	}
	for _, e := range entries {
		if err := d.mapEntry(m, field, e.key.Value, e.value, path); err != nil {
			return err
		}
	}
	return nil
}

// mapEntry replaces the value of one key in the map at a path. A null deletes the key.
func (d *decoder) mapEntry(m protoreflect.Map, field protoreflect.FieldDescriptor, name string, node *yaml.Node, path string) error {
	key := protoreflect.ValueOfString(name).MapKey()
	m.Clear(key)
	if isNull(node) {
		return nil
	}
	value, err := d.value(m.NewValue(), field.MapValue(), node, entryPath(path, name))
	if err != nil {
		return err
	}
	m.Set(key, value)
	return nil
}

// value returns one value of a field's kind. A message is decoded into empty.
func (d *decoder) value(
	empty protoreflect.Value, field protoreflect.FieldDescriptor, node *yaml.Node, path string,
) (protoreflect.Value, error) {
	node, err := d.visit(node, path)
	if err != nil {
		return empty, err
	}
	if field.Message() != nil {
		return empty, d.message(empty.Message(), node, path)
	}
	if node.Kind == yaml.SequenceNode && isKey(field) {
		key, err := d.key(node, path)
		return protoreflect.ValueOfString(key), err
	}
	if node.Kind != yaml.ScalarNode {
		return empty, d.fail(node, path, "expected a single value")
	}
	value, err := scalar(field, node)
	if err != nil {
		return empty, d.fail(node, path, "%s", err)
	}
	return value, nil
}
