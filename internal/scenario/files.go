package scenario

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	commonv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/common/v1"
)

// pathKey is the key under which a scenario names a file, as in {path: products.csv}. It is no field of the API.
const pathKey = "path"

// file is a table, or a stored message such as a fitted model, that is yet to be read.
type file struct {
	// field is the path of the field within the request, and path is the file's.
	field, path string
	// message is the field's value, which the file is to fill.
	message protoreflect.Message
	// overridden says that the file was named by [Scenario.Set].
	overridden bool
}

// Source is a file that a field was read from.
type Source struct {
	// Path is as the scenario gives it.
	Path string
	Data []byte
}

func isPath(e entry) bool { return strings.EqualFold(e.key.Value, pathKey) }

// isStored reports whether a message is one that a method exports and another method reads back.
func isStored(m protoreflect.Message) bool {
	return proto.GetExtension(m.Descriptor().Options(), commonv1.E_Stored).(bool)
}

// mayBeFile reports whether a message may be given as a path.
func mayBeFile(m protoreflect.Message) bool {
	_, isTable := m.Interface().(*commonv1.Table)
	return isTable || isStored(m)
}

// isOption reports whether a field says how to read a table's file, so that the field may stand beside a path.
func isOption(field protoreflect.FieldDescriptor) bool {
	table := (*commonv1.Table)(nil).ProtoReflect().Descriptor()
	if field.Parent() != table {
		return false
	}
	switch field.Name() {
	case "columns", "data", "filename", "upload":
		return false
	default:
		return true
	}
}

// fileKind returns the word for a message that may be given as a path here, or "" for any other message.
func (d *decoder) fileKind(m protoreflect.Message) string {
	if d.nested || !mayBeFile(m) {
		return ""
	}
	return strings.ToLower(string(m.Descriptor().Name()))
}

// noteFile takes a message's path entry, and leaves the file for [Scenario.Attach] to read.
func (d *decoder) noteFile(m protoreflect.Message, e entry, field string) error {
	if e.value.Kind != yaml.ScalarNode || e.value.Value == "" || d.IsFile(field) {
		return d.fail(e.key, field, "a %s in a file is written as {path: FILE}", d.fileKind(m))
	}
	d.files = append(d.files, file{field: field, path: e.value.Value, message: m, overridden: d.overriding})
	return nil
}

// IsFile reports whether a field was given as a path.
func (s *Scenario) IsFile(field string) bool {
	return slices.ContainsFunc(s.files, func(f file) bool { return f.field == field })
}

// Attach fills each message that was given as a path from the bytes that read returns. overridden tells read that the
// path came from [Scenario.Set], not from the scenario's file.
func (s *Scenario) Attach(read func(path string, overridden bool) ([]byte, error)) error {
	s.Sources = map[string]Source{}
	for _, f := range s.files {
		failure := func(err error) error { return fmt.Errorf("%s%s: %w", s.Locate(f.field), f.field, err) }
		data, err := read(f.path, f.overridden)
		s.Sources[f.field] = Source{Path: f.path, Data: data}
		if err != nil {
			return failure(err)
		}
		if err := s.fill(f, data); err != nil {
			return failure(err)
		}
	}
	return nil
}

// fill gives a file's message the file's contents. A table keeps the bytes as they are, for the server to read.
func (s *Scenario) fill(f file, data []byte) error {
	if len(data) == 0 {
		return fmt.Errorf("%s is empty", f.path)
	}
	if table, isTable := f.message.Interface().(*commonv1.Table); isTable {
		table.Data = data
		table.Filename = filepath.Base(f.path)
		return nil
	}
	if err := s.decodeStored(f, data); err != nil {
		return fmt.Errorf("%s: %w", f.path, err)
	}
	return nil
}

func (s *Scenario) decodeStored(f file, data []byte) error {
	root, err := s.parseFile(data, f.path+": ")
	if err != nil {
		return err
	}
	if root == nil {
		return errors.New("it has no fields")
	}
	// The stored file's lines must not be taken for the scenario's own, so they go to a scenario that is thrown away.
	d := newDecoder(newScenario(), len(data))
	d.nested = true
	return d.message(f.message, root, f.field)
}
