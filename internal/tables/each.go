package tables

import (
	"fmt"

	"google.golang.org/protobuf/reflect/protoreflect"

	commonv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/common/v1"
)

// Each visits the tables within a message, with their paths after a prefix, each ending in a dot.
func Each(m protoreflect.Message, path string, visit func(path string, table *commonv1.Table)) {
	if table, isTable := m.Interface().(*commonv1.Table); isTable {
		visit(path, table)
		return
	}
	m.Range(func(field protoreflect.FieldDescriptor, v protoreflect.Value) bool {
		switch {
		case field.Message() == nil || field.IsMap():
		case field.IsList():
			for k := range v.List().Len() {
				Each(v.List().Get(k).Message(), fmt.Sprintf("%s%s[%d].", path, field.Name(), k), visit)
			}
		default:
			Each(v.Message(), path+string(field.Name())+".", visit)
		}
		return true
	})
}
