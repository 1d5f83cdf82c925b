package render

import (
	"os"
	"path/filepath"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	commonv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/common/v1"
)

// filename returns the name of the file that a field holds, or "" for any other field.
func filename(field protoreflect.FieldDescriptor) string {
	return proto.GetExtension(field.Options(), commonv1.E_Filename).(string)
}

// File is a part of a response: a table as CSV, or an export.
type File struct {
	Name string
	// Empty says that it is a table without rows, or an export that was not asked for.
	Empty bool
	// Content gives an empty table's header, and nil for an empty export.
	Content func() ([]byte, error)
}

// Files returns all that responses of this one's type can have.
func Files(response proto.Message) (files []File) {
	for _, t := range tablesOf(response.ProtoReflect()) {
		files = append(files, File{t.name + ".csv", len(t.rows) == 0, t.csv})
	}
	return append(files, exportsOf(response.ProtoReflect())...)
}

func exportsOf(m protoreflect.Message) (exports []File) {
	for _, field := range fieldsOf(m.Descriptor()) {
		if name := filename(field); name != "" {
			exports = append(exports, File{name, !m.Has(field), func() ([]byte, error) {
				if !m.Has(field) {
					return nil, nil
				} else if field.Message() == nil {
					return []byte(m.Get(field).String()), nil
				}
				return Export(m.Get(field).Message().Interface())
			}})
		}
	}
	return exports
}

// Export returns the file that holds a message: CSV for a table of typed columns, and JSON for any other.
func Export(message proto.Message) ([]byte, error) {
	if table, isTable := message.(*commonv1.Table); isTable {
		return typedCSV(table)
	}
	return JSON(message, " ")
}

// Save writes a response's files to dir, which must exist. An empty table gets its header, so that no table
// of an earlier run is left behind.
func Save(dir string, response proto.Message) error {
	for _, f := range Files(response) {
		content, err := f.Content()
		if err == nil && content != nil {
			err = os.WriteFile(filepath.Join(dir, f.Name), content, 0o666)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
