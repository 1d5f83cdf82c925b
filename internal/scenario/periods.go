package scenario

import (
	"go.yaml.in/yaml/v3"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	commonv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/common/v1"
)

// The API gives a period two fields, one for a number such as 2020 and one for a label such as 2020Q1. A scenario may
// write either kind of value under the number's name.

// labelField takes the field of a period's number, and returns the field of its label. For any other field it returns nil.
func labelField(field protoreflect.FieldDescriptor) protoreflect.FieldDescriptor {
	name := proto.GetExtension(field.Options(), commonv1.E_LabelField).(string)
	return field.ContainingMessage().Fields().ByName(protoreflect.Name(name))
}

// labelOrNumber returns the field that is to hold a value. That is the given field, unless the value is a period's label.
func labelOrNumber(field protoreflect.FieldDescriptor, node *yaml.Node) protoreflect.FieldDescriptor {
	label := labelField(field)
	if label == nil || node.Kind != yaml.ScalarNode || isNull(node) {
		return field
	}
	if _, err := scalar(field, node); err != nil {
		return label
	}
	return field
}
