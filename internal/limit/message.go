package limit

import (
	"fmt"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	commonv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/common/v1"
)

// counts gives the limit that a field's option names.
var counts = map[commonv1.Limit]struct {
	*Limit
	units string
}{commonv1.Limit_LIMIT_DRAWS: {Draws, "draws"}, commonv1.Limit_LIMIT_PARTICLES: {Particles, "particles"}}

// CheckMessage applies the limit on nesting to a request, and those that its fields' options name.
func CheckMessage(m protoreflect.Message) error { return checkMessage(m, "the request's ", 1) }

func checkMessage(m protoreflect.Message, path string, depth int) error {
	err, fields := CheckDepth(depth), m.Descriptor().Fields()
	for k := 0; err == nil && k < fields.Len(); k++ {
		switch field := fields.Get(k); {
		case field.IsMap() || field.Message() == nil && field.Kind() != protoreflect.Int32Kind || !m.Has(field):
		case field.Message() == nil:
			if l, limited := counts[proto.GetExtension(field.Options(), commonv1.E_Limit).(commonv1.Limit)]; limited {
				err = l.Check(path+string(field.Name()), int(m.Get(field).Int()), l.units, "ask for fewer")
			}
		case field.IsList():
			for j, list := 0, m.Get(field).List(); err == nil && j < list.Len(); j++ {
				err = checkMessage(list.Get(j).Message(), fmt.Sprintf("%s%s[%d].", path, field.Name(), j), depth+1)
			}
		default:
			err = checkMessage(m.Get(field).Message(), path+string(field.Name())+".", depth+1)
		}
	}
	return err
}

// CheckDepth applies the limit on nesting to a message at a depth, which is 1 for the request itself.
func CheckDepth(depth int) error {
	return Nesting.Check("the request", depth, "or more messages one within another", "flatten it")
}
