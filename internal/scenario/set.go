package scenario

import (
	"errors"
	"maps"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/mergerlab/mergerlab/internal/text"
)

// Set overrides one field of the request, given as path=value. The path is like sides[0].logit.price_coefficient or
// sides.0.name, and the position just past a list's end adds an item. The value is YAML, and an empty value clears the field.
func (s *Scenario) Set(assignment string) error {
	path, value, assigned := strings.Cut(assignment, "=")
	steps := stepsOf(path)
	if !assigned || len(steps) == 0 {
		return errors.New("write it as path=value, such as sides[0].market_size=1000")
	}
	d := newDecoder(s, len(value))
	d.overriding = true
	return d.set(s.Request.ProtoReflect(), steps, value, "")
}

// set follows some steps from the message at a path, and sets the field at which they end.
func (d *decoder) set(m protoreflect.Message, steps []string, value, path string) error {
	if d.fileKind(m) != "" && slices.Equal(steps, []string{pathKey}) {
		d.setFile(m, value, path)
		return nil
	}
	if isStored(m) && d.IsFile(path) {
		return d.fail(nil, path, "it comes from a file, so a part of it cannot be set; edit a copy of the file")
	}
	field, err := d.findField(m, steps[0])
	if err != nil {
		return d.fail(nil, path, "%s", err)
	}
	if d.IsFile(path) && !isOption(field) {
		return d.fail(nil, path, "it comes from a file, so its %s cannot be set; set the whole table instead", field.Name())
	}

	at := fieldPath(path, field)
	rest := steps[1:]
	switch {
	case len(rest) == 0:
		return d.setField(m, field, value, at)
	case field.IsMap():
		// A map's key may itself have dots.
		key := strings.Join(rest, ".")
		node, err := d.override(value, entryPath(at, key))
		if err != nil {
			return err
		}
		return d.mapEntry(m.Mutable(field).Map(), field, key, node, at)
	case field.IsList():
		return d.setItem(m.Mutable(field).List(), field, rest, value, at)
	case field.Message() == nil:
		return d.noFieldInValue(at, rest[0])
	default:
		return d.set(m.Mutable(field).Message(), rest, value, at)
	}
}

func (d *decoder) noFieldInValue(path, name string) error {
	return d.fail(nil, path, "it is a single value, with no field %s", text.Quote(name))
}

// setFile has a message read from another file. The options that the scenario gave were meant for its own file, so they
// are cleared with the message's contents. Options from earlier overrides stay.
func (d *decoder) setFile(m protoreflect.Message, filename, path string) {
	for field := range m.Range {
		line, known := d.lines[fieldPath(path, field)]
		fromOverride := known && line == overridden
		if !isOption(field) || !fromOverride {
			m.Clear(field)
		}
	}
	d.forget(path)
	d.files = append(d.files, file{field: path, path: filename, message: m, overridden: true})
}

// setField replaces the whole of the field at a path.
func (d *decoder) setField(m protoreflect.Message, field protoreflect.FieldDescriptor, value, path string) error {
	// A single character, such as a separator, could be taken for YAML's own punctuation.
	if field.Kind() == protoreflect.StringKind && len(value) == 1 {
		value = strconv.Quote(value)
	}
	node, err := d.override(value, path)
	if err != nil {
		return err
	}
	if label := labelField(field); label != nil {
		// The new value replaces the period, in whichever of the two fields it was.
		m.Clear(field)
		m.Clear(label)
	}
	return d.field(m, labelOrNumber(field, node), node, path)
}

// setItem is like set for the list at a path. The first step is a position in the list.
func (d *decoder) setItem(list protoreflect.List, field protoreflect.FieldDescriptor, steps []string, value, path string) error {
	position, err := strconv.Atoi(steps[0])
	if err != nil || position < 0 || position > list.Len() {
		return d.fail(nil, path, "it is a list of %d, so a position from 0 to %[1]d must follow, not %s", list.Len(), text.Quote(steps[0]))
	}
	if position == list.Len() {
		list.Append(list.NewElement())
	}
	at := itemPath(path, position)
	if rest := steps[1:]; len(rest) > 0 {
		if field.Message() == nil {
			return d.noFieldInValue(at, rest[0])
		}
		return d.set(list.Get(position).Message(), rest, value, at)
	}

	node, err := d.override(value, at)
	if err != nil {
		return err
	}
	if isNull(node) && field.Message() != nil {
		return d.fail(nil, at, "an item cannot be cleared; set the whole list instead")
	}
	item, err := d.value(list.NewElement(), field, node, at)
	if err != nil {
		return err
	}
	list.Set(position, item)
	return nil
}

// override parses the value that replaces whatever is at a path. An empty value is a null.
func (d *decoder) override(value, path string) (*yaml.Node, error) {
	d.forget(path)
	node, err := parseYAML([]byte(value))
	if err != nil {
		return nil, d.fail(nil, path, "%s", err)
	}
	if node == nil {
		node = &yaml.Node{Kind: yaml.ScalarNode, Tag: nullTag}
	}
	return node, nil
}

// forget drops the lines and the files that the scenario has at and below a path.
func (d *decoder) forget(path string) {
	maps.DeleteFunc(d.lines, func(field string, _ int) bool { return isWithin(field, path) })
	d.files = slices.DeleteFunc(d.files, func(f file) bool { return isWithin(f.field, path) })
	d.lines[path] = overridden
}
