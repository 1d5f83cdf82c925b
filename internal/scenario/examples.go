package scenario

import (
	"fmt"
	"io/fs"
	"slices"
	"strings"

	"github.com/mergerlab/mergerlab/examples"
	"github.com/mergerlab/mergerlab/internal/text"
)

// Example is a built-in scenario.
type Example struct {
	// Summary is the first line of its opening comment, and Notes the rest.
	Name, Summary, Notes string
	Source               []byte
}

// Examples returns them all, sorted by name.
func Examples() (list []Example) {
	names, _ := fs.Glob(examples.Files, "*.yaml") // The pattern is valid, and the files are embedded.
	for _, name := range names {
		e := Example{Name: strings.TrimSuffix(name, ".yaml")}
		e.Source, _ = fs.ReadFile(examples.Files, name)
		comment, _, _ := strings.Cut(string(e.Source), "\nmethod:")
		first, rest, _ := strings.Cut(comment, "\n")
		e.Summary, e.Notes = strings.TrimPrefix(first, "# "), strings.Join(strings.Fields(strings.ReplaceAll("\n"+rest, "\n#", " ")), " ")
		list = append(list, e)
	}
	slices.SortFunc(list, func(a, b Example) int { return strings.Compare(a.Name, b.Name) })
	return list
}

// FindExample returns the one with a name.
func FindExample(name string) (Example, error) {
	var names []string
	for _, e := range Examples() {
		if names = append(names, e.Name); e.Name == name {
			return e, nil
		}
	}
	return Example{}, fmt.Errorf("there is no example %s; %s", text.Quote(name), text.Suggest(name, names))
}

// Load returns it with its files attached.
func (e Example) Load() (*Scenario, error) {
	s, err := Parse(e.Source)
	if err != nil {
		return nil, err
	}
	return s, s.Attach(func(path string, _ bool) ([]byte, error) { return fs.ReadFile(examples.Files, path) })
}
