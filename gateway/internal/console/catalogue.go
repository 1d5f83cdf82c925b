package console

import (
	"encoding/json"
	"net/http"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/mergerlab/mergerlab/internal/scenario"
	commonv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/common/v1"
)

// catalogue is what the console needs, beside the OpenAPI document, to offer examples and to build its forms.
type catalogue struct {
	Examples []example                        `json:"examples"`
	Types    map[protoreflect.FullName]traits `json:"types"`
}

type example struct {
	Name    string `json:"name"`
	Summary string `json:"summary"`
	Notes   string `json:"notes"`
}

// traits are what the OpenAPI document does not say of a message.
type traits struct {
	// Stored says that the message may be read from a file.
	Stored bool `json:"stored,omitempty"`
	// Alternatives lists the sets of fields of which only one may be set.
	Alternatives [][]protoreflect.Name `json:"alternatives,omitempty"`
}

func serveCatalogue(w http.ResponseWriter, _ *http.Request) {
	c := catalogue{Types: map[protoreflect.FullName]traits{}}
	for _, e := range scenario.Examples() {
		c.Examples = append(c.Examples, example{Name: e.Name, Summary: e.Summary, Notes: e.Notes})
	}
	for _, method := range scenario.Methods() {
		c.addType(method.Input())
	}
	body, err := json.Marshal(c)
	reply(w, body, err)
}

// addType adds the traits of a message, and of every message within it.
func (c *catalogue) addType(m protoreflect.MessageDescriptor) {
	if _, known := c.Types[m.FullName()]; known {
		return
	}
	c.Types[m.FullName()] = traits{
		Stored:       proto.GetExtension(m.Options(), commonv1.E_Stored).(bool),
		Alternatives: alternatives(m),
	}
	for k := range m.Fields().Len() {
		if part := m.Fields().Get(k).Message(); part != nil {
			c.addType(part)
		}
	}
}

// alternatives returns the fields of each of a message's oneofs.
func alternatives(m protoreflect.MessageDescriptor) [][]protoreflect.Name {
	var sets [][]protoreflect.Name
	for k := range m.Oneofs().Len() {
		fields := m.Oneofs().Get(k).Fields()
		if fields.Len() < 2 {
			continue // An optional field is a oneof of its own, and offers no choice.
		}
		var names []protoreflect.Name
		for j := range fields.Len() {
			names = append(names, fields.Get(j).Name())
		}
		sets = append(sets, names)
	}
	return sets
}
