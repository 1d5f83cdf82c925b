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

// export is a file that a response holds. It is empty unless it was asked for.
type export struct {
	name    string
	content []byte
	err     error
}

func exportsOf(m protoreflect.Message) []export {
	var exports []export
	for _, field := range fieldsOf(m.Descriptor()) {
		e := export{name: filename(field)}
		if e.name == "" {
			continue
		}
		if m.Has(field) {
			e.content, e.err = contentOf(m.Get(field))
		}
		exports = append(exports, e)
	}
	return exports
}

func contentOf(value protoreflect.Value) ([]byte, error) {
	message, isMessage := value.Interface().(protoreflect.Message)
	if !isMessage {
		return []byte(value.String()), nil
	}
	if table, isTable := message.Interface().(*commonv1.Table); isTable {
		return typedCSV(table)
	}
	return JSON(message.Interface(), " ")
}

func (t table) path(dir string) string { return filepath.Join(dir, t.name+".csv") }

// Paths returns the files that [Save] may write for responses of this one's type.
func Paths(dir string, response proto.Message) []string {
	var paths []string
	for _, t := range tablesOf(response.ProtoReflect()) {
		paths = append(paths, t.path(dir))
	}
	for _, e := range exportsOf(response.ProtoReflect()) {
		paths = append(paths, filepath.Join(dir, e.name))
	}
	return paths
}

// Save writes each table as CSV, and each file that the response holds, to dir, which must exist. An
// empty table gets its header, so that no table of an earlier run is left behind.
func Save(dir string, response proto.Message) error {
	for _, t := range tablesOf(response.ProtoReflect()) {
		if err := writeCSV(t.path(dir), t.columns, t.rows); err != nil {
			return err
		}
	}
	for _, e := range exportsOf(response.ProtoReflect()) {
		if e.err != nil {
			return e.err
		}
		if e.content == nil {
			continue
		}
		if err := os.WriteFile(filepath.Join(dir, e.name), e.content, 0o666); err != nil {
			return err
		}
	}
	return nil
}
