package limit

import (
	"fmt"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	commonv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/common/v1"
)

// countLimit is the limit on a field that counts something, and the name of what the field counts.
type countLimit struct {
	limit *Limit
	units string
}

// countLimits gives the limit that a field's option names.
var countLimits = map[commonv1.Limit]countLimit{
	commonv1.Limit_LIMIT_DRAWS:     {limit: Draws, units: "draws"},
	commonv1.Limit_LIMIT_PARTICLES: {limit: Particles, units: "particles"},
}

// CheckMessage applies the limit on nesting to a request, and the limits that its fields' options name.
func CheckMessage(m protoreflect.Message) error { return checkMessage(m, "the request's ", 1) }

// checkMessage returns the first limit that a message is past. The path opens the name of each of its fields.
func checkMessage(m protoreflect.Message, path string, depth int) error {
	if err := CheckDepth(depth); err != nil {
		return err
	}
	fields := m.Descriptor().Fields()
	for k := range fields.Len() {
		if err := checkField(m, fields.Get(k), path, depth); err != nil {
			return err
		}
	}
	return nil
}

// checkField checks a count, or the messages within a field. Other fields have no limits.
func checkField(m protoreflect.Message, field protoreflect.FieldDescriptor, path string, depth int) error {
	isCount := field.Kind() == protoreflect.Int32Kind
	hasMessages := field.Message() != nil && !field.IsMap()
	if !isCount && !hasMessages {
		return nil
	}
	if !m.Has(field) {
		return nil
	}

	switch {
	case isCount:
		option := proto.GetExtension(field.Options(), commonv1.E_Limit).(commonv1.Limit)
		count, limited := countLimits[option]
		if !limited {
			return nil
		}
		return count.limit.Check(path+string(field.Name()), int(m.Get(field).Int()), count.units, "ask for fewer")
	case field.IsList():
		list := m.Get(field).List()
		for k := range list.Len() {
			itemPath := fmt.Sprintf("%s%s[%d].", path, field.Name(), k)
			if err := checkMessage(list.Get(k).Message(), itemPath, depth+1); err != nil {
				return err
			}
		}
		return nil
	default:
		return checkMessage(m.Get(field).Message(), path+string(field.Name())+".", depth+1)
	}
}

// CheckDepth applies the limit on nesting to a message at a depth, which is 1 for the request itself.
func CheckDepth(depth int) error {
	return Nesting.Check("the request", depth, "or more messages one within another", "flatten it")
}
