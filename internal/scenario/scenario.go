// Package scenario reads and writes scenario files: a method and its request, in YAML or JSON. It works from the API's
// descriptors, so it needs no code for any one method.
//
// A caller uses [Parse] to read the file, [Scenario.Set] for each override, and [Scenario.Attach] to load the tables
// that the scenario names by path. [Format] goes the other way.
package scenario

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"
	"google.golang.org/protobuf/proto"

	"github.com/mergerlab/mergerlab/internal/text"
)

// Scenario is a call that is ready to be made once its files are attached.
type Scenario struct {
	Method  Method
	Request proto.Message
	// Sources holds the attached files, by the paths of their fields.
	Sources map[string]Source
	// Notes says what had to be assumed in order to read the scenario.
	Notes []string

	// lines maps a field's path, such as sides[0].logit, to the line on which the file sets the field, or to overridden.
	lines map[string]int
	files []file
}

// overridden is the line of a field that [Scenario.Set] has replaced.
const overridden = 0

var (
	topKeys         = []string{"method", "request"}
	errLacksTopKeys = errors.New("a scenario needs the two keys method and request")
)

func newScenario() *Scenario { return &Scenario{lines: map[string]int{}} }

// Parse reads the text of a scenario.
func Parse(data []byte) (*Scenario, error) {
	s := newScenario()
	root, err := s.parseFile(data, "")
	if err != nil {
		return nil, err
	}
	d := newDecoder(s, len(data))
	method, request, err := d.methodAndRequest(root)
	if err != nil {
		return nil, err
	}
	s.Method, err = findMethod(method.Value)
	if err != nil {
		return nil, d.fail(method, "method", "%s", err)
	}
	s.Request = s.Method.NewRequest()
	return s, d.message(s.Request.ProtoReflect(), request, "")
}

// methodAndRequest returns the values of a scenario's two keys.
func (d *decoder) methodAndRequest(root *yaml.Node) (method, request *yaml.Node, err error) {
	const path = "the scenario"
	if root == nil || root.Kind != yaml.MappingNode {
		return nil, nil, errLacksTopKeys
	}
	entries, err := d.entries(root, path)
	if err != nil {
		return nil, nil, err
	}
	values := map[string]*yaml.Node{}
	for _, e := range entries {
		name := strings.ToLower(e.key.Value)
		if values[name] != nil {
			return nil, nil, d.fail(e.key, path, "%s is given twice", text.Quote(name))
		}
		if !slices.Contains(topKeys, name) {
			return nil, nil, d.fail(e.key, path, "there is no key %s; %s", text.Quote(name), text.Suggest(name, topKeys))
		}
		values[name] = e.value
	}
	if len(values) < len(topKeys) {
		return nil, nil, errLacksTopKeys
	}
	return values["method"], values["request"], nil
}

// Locate returns "line N: " for the line on which the file sets a field, or else the nearest field that contains it. It
// returns "" if the file sets neither, or if the field was overridden.
func (s *Scenario) Locate(field string) string {
	for field != "" {
		line, known := s.lines[field]
		if !known {
			field = parentOf(field)
			continue
		}
		if line == overridden {
			return ""
		}
		return fmt.Sprintf("line %d: ", line)
	}
	return ""
}
