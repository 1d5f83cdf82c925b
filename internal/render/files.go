package render

import (
	"os"
	"path/filepath"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	commonv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/common/v1"
)

// File is a part of a response: a table as CSV, or an export. An export is a field that holds a whole file, such as a
// fitted model.
type File struct {
	Name string
	// Empty says that the file is a table without rows, or an export that was not asked for.
	Empty bool
	// Content gives an empty table's header, and nil for an empty export.
	Content func() ([]byte, error)
}

// filename returns the name of an export's file, or "" for a field that is no export.
func filename(field protoreflect.FieldDescriptor) string {
	return proto.GetExtension(field.Options(), commonv1.E_Filename).(string)
}

// Files returns every file that a response of this type can have, including the files that are empty in this response.
func Files(response proto.Message) (files []File) {
	for _, t := range tablesOf(response.ProtoReflect()) {
		files = append(files, File{Name: t.name + ".csv", Empty: len(t.rows) == 0, Content: t.csv})
	}
	return append(files, exportsOf(response.ProtoReflect())...)
}

func exportsOf(response protoreflect.Message) (exports []File) {
	for _, field := range fieldsOf(response.Descriptor()) {
		if name := filename(field); name != "" {
			exports = append(exports, File{
				Name:    name,
				Empty:   !response.Has(field),
				Content: func() ([]byte, error) { return exportField(response, field) },
			})
		}
	}
	return exports
}

// exportField returns the content of an export, which is either text or a message.
func exportField(response protoreflect.Message, field protoreflect.FieldDescriptor) ([]byte, error) {
	if !response.Has(field) {
		return nil, nil
	}
	value := response.Get(field)
	if field.Message() == nil {
		return []byte(value.String()), nil
	}
	return Export(value.Message().Interface())
}

// Export returns the file that holds a message: CSV for a table of typed columns, and JSON for any other message.
func Export(message proto.Message) ([]byte, error) {
	if table, isTable := message.(*commonv1.Table); isTable {
		return typedCSV(table)
	}
	return JSON(message, " ")
}

// Save writes a response's files to dir, which must exist. An empty table gets its header, so that no table of an
// earlier run is left behind.
func Save(dir string, response proto.Message) error {
	for _, f := range Files(response) {
		content, err := f.Content()
		if err != nil {
			return err
		}
		if content == nil {
			continue
		}
		if err := os.WriteFile(filepath.Join(dir, f.Name), content, 0o666); err != nil {
			return err
		}
	}
	return nil
}
