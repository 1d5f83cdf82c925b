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
	Name string
	// Summary is the first line of the scenario's opening comment, and Notes is the rest of that comment.
	Summary, Notes string
	Source         []byte
}

// Examples returns all built-in scenarios, sorted by name.
func Examples() (list []Example) {
	filenames, _ := fs.Glob(examples.Files, "*.yaml") // The pattern is valid.
	for _, filename := range filenames {
		source, _ := fs.ReadFile(examples.Files, filename) // The files are embedded.
		summary, notes := openingComment(string(source))
		list = append(list, Example{
			Name:    strings.TrimSuffix(filename, ".yaml"),
			Summary: summary,
			Notes:   notes,
			Source:  source,
		})
	}
	slices.SortFunc(list, func(a, b Example) int { return strings.Compare(a.Name, b.Name) })
	return list
}

// openingComment returns the first line of the comment above a scenario's method, and its other lines as one paragraph.
func openingComment(source string) (summary, notes string) {
	comment, _, _ := strings.Cut(source, "\nmethod:")
	firstLine, rest, _ := strings.Cut(comment, "\n")
	var words []string
	for line := range strings.Lines(rest) {
		words = append(words, strings.Fields(strings.TrimPrefix(line, "#"))...)
	}
	return strings.TrimPrefix(firstLine, "# "), strings.Join(words, " ")
}

// FindExample returns the built-in scenario with a name.
func FindExample(name string) (Example, error) {
	var names []string
	for _, e := range Examples() {
		if e.Name == name {
			return e, nil
		}
		names = append(names, e.Name)
	}
	return Example{}, fmt.Errorf("there is no example %s; %s", text.Quote(name), text.Suggest(name, names))
}

// Load returns the example's scenario with its files attached.
func (e Example) Load() (*Scenario, error) {
	s, err := Parse(e.Source)
	if err != nil {
		return nil, err
	}
	read := func(path string, _ bool) ([]byte, error) { return fs.ReadFile(examples.Files, path) }
	return s, s.Attach(read)
}
