package scenario

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	commonv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/common/v1"
)

// file is a table, or a stored message such as a fitted model, that is yet to be read.
type file struct {
	field, path string
	message     protoreflect.Message
	overridden  bool
}

func isStored(m protoreflect.Message) bool {
	return proto.GetExtension(m.Descriptor().Options(), commonv1.E_Stored).(bool)
}

// isOption reports whether a field says how to read a table's file, so that it may stand beside its path.
func isOption(field protoreflect.FieldDescriptor) bool {
	return field.Parent() == (*commonv1.Table)(nil).ProtoReflect().Descriptor() && !slices.Contains([]protoreflect.Name{"columns", "data", "filename", "upload"}, field.Name())
}

// fileKind returns the word for a message that may be given as a path, or "" for any other.
func (d *decoder) fileKind(m protoreflect.Message) string {
	if _, isTable := m.Interface().(*commonv1.Table); d.nested || !isTable && !isStored(m) {
		return ""
	}
	return strings.ToLower(string(m.Descriptor().Name()))
}

// Source is a file that a field was read from.
type Source struct {
	// Path is as the scenario gives it.
	Path string
	Data []byte
}

// Attach fills each message that was given as a path from the bytes that read returns. overridden
// tells read that the path came from [Scenario.Set], not from the file.
func (s *Scenario) Attach(read func(path string, overridden bool) ([]byte, error)) error {
	s.Sources = map[string]Source{}
	for _, f := range s.files {
		data, err := read(f.path, f.overridden)
		if err == nil && len(data) == 0 {
			err = fmt.Errorf("%s is empty", f.path)
		}
		if err == nil {
			err = s.fill(f, data)
		}
		s.Sources[f.field] = Source{f.path, data}
		if err != nil {
			return fmt.Errorf("%s%s: %w", s.Locate(f.field), f.field, err)
		}
	}
	return nil
}

func (s *Scenario) fill(f file, data []byte) error {
	if table, isTable := f.message.Interface().(*commonv1.Table); isTable {
		table.Data, table.Filename = data, filepath.Base(f.path)
		return nil
	}
	root, err := s.parseFile(data, f.path+": ")
	if err == nil && root == nil {
		err = errors.New("it has no fields")
	}
	if err == nil {
		d := newDecoder(&Scenario{lines: map[string]int{}}, len(data))
		d.nested = true
		err = d.message(f.message, root, f.field)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", f.path, err)
	}
	return nil
}

// IsFile reports whether a field was given as a path.
func (s *Scenario) IsFile(field string) bool {
	return slices.ContainsFunc(s.files, func(f file) bool { return f.field == field })
}
