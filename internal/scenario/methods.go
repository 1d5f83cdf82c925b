package scenario

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/reflect/protoregistry"

	"github.com/mergerlab/mergerlab/internal/text"
)

// Method is an RPC of the API.
type Method struct{ protoreflect.MethodDescriptor }

// utilities are the families whose RPCs solve no model, so that no scenario or job calls them.
var utilities = []string{"jobs", "reports", "tables"}

// Methods returns the model RPCs linked into the program, by names such as platform.SimulateMerger. Callers share the
// map, and must not change it.
var Methods = sync.OnceValue(func() map[string]Method {
	methods := map[string]Method{}
	for file := range protoregistry.GlobalFiles.RangeFiles {
		family, isModel := modelFamily(file.Package())
		if !isModel {
			continue
		}
		for s := range file.Services().Len() {
			rpcs := file.Services().Get(s).Methods()
			for k := range rpcs.Len() {
				rpc := rpcs.Get(k)
				methods[family+"."+string(rpc.Name())] = Method{rpc}
			}
		}
	}
	return methods
})

// modelFamily returns the family of a package such as mergerlab.platform.v1, and whether that family solves models.
func modelFamily(protoPackage protoreflect.FullName) (family string, isModel bool) {
	parts := strings.Split(string(protoPackage), ".")
	if len(parts) != 3 || parts[0] != "mergerlab" {
		return "", false
	}
	family = parts[1]
	return family, !slices.Contains(utilities, family)
}

func findMethod(name string) (Method, error) {
	methods := Methods()
	if m, found := methods[name]; found {
		return m, nil
	}
	names := slices.Sorted(maps.Keys(methods))
	return Method{}, fmt.Errorf("there is no method %s; %s", text.Quote(name), text.Suggest(name, names))
}

// MethodOf returns the name of the method whose request has a type, or "" if there is none.
func MethodOf(request protoreflect.FullName) string {
	for name, method := range Methods() {
		if method.Input().FullName() == request {
			return name
		}
	}
	return ""
}

// Path returns the name by which gRPC calls the method.
func (m Method) Path() string { return fmt.Sprintf("/%s/%s", m.Parent().FullName(), m.Name()) }

// NewRequest returns an empty request.
func (m Method) NewRequest() proto.Message { return newMessage(m.Input()) }

// NewResponse returns an empty response.
func (m Method) NewResponse() proto.Message { return newMessage(m.Output()) }

func newMessage(d protoreflect.MessageDescriptor) proto.Message {
	t, err := protoregistry.GlobalTypes.FindMessageByName(d.FullName())
	if err != nil {
		panic(err) // Generated code registers a file's types together with its descriptors.
	}
	return t.New().Interface()
}
