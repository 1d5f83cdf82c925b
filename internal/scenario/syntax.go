package scenario

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/mergerlab/mergerlab/internal/text"
)

// This file turns bytes into YAML nodes. JSON is read as YAML, of which it is very nearly a subset.

const nullTag = "!!null"

func isNull(node *yaml.Node) bool { return node.Kind == yaml.ScalarNode && node.Tag == nullTag }

// parseFile is like parseYAML for bytes in any encoding. If it has to guess the encoding, it adds a note that starts
// with the prefix.
func (s *Scenario) parseFile(data []byte, prefix string) (*yaml.Node, error) {
	data, guessedAt, err := text.Decode(data, nil)
	if err != nil {
		return nil, err
	}
	if guessedAt > 0 {
		const note = "%sline %d is not UTF-8, so the file was read as Windows-1252; if names look wrong, save it as UTF-8"
		s.Notes = append(s.Notes, fmt.Sprintf(note, prefix, guessedAt))
	}
	return parseYAML(data)
}

// parseYAML returns the one document in data, or nil if there is none.
func parseYAML(data []byte) (*yaml.Node, error) {
	if json.Valid(data) {
		data = escapes.ReplaceAllFunc(data, unescapePair)
	}
	root, err := parseDocument(data)
	if misplaced := findMisplacedSpace(data, root, err); misplaced != nil {
		return nil, misplaced
	}
	if root != nil {
		trimOddSpaces(root)
	}
	return root, err
}

// escapes matches a pair of JSON escapes for one character beyond U+FFFF, which YAML does not have. It also matches an
// escaped backslash, so that the second backslash is not taken for the start of a pair.
var escapes = regexp.MustCompile(`(?i)\\\\|\\ud[89ab]..\\ud[c-f]..`)

// unescapePair returns the character that a match of escapes stands for, but leaves an escaped backslash as it is.
func unescapePair(escape []byte) []byte {
	if string(escape) == `\\` {
		return escape
	}
	var character string
	if err := json.Unmarshal([]byte(`"`+string(escape)+`"`), &character); err != nil {
		return escape
	}
	return []byte(character)
}

// parseDocument is like parseYAML, but takes the data as it stands. It passes over empty documents.
func parseDocument(data []byte) (*yaml.Node, error) {
	var root *yaml.Node
	decoder := yaml.NewDecoder(bytes.NewReader(data))
	for {
		var document yaml.Node
		err := decoder.Decode(&document)
		if errors.Is(err, io.EOF) {
			return root, nil
		}
		if err != nil {
			return nil, explainSyntax(err)
		}
		if isNull(document.Content[0]) {
			continue
		}
		if root != nil {
			return nil, fmt.Errorf("line %d: a second document starts here; a file holds one scenario", document.Line)
		}
		root = document.Content[0]
	}
}

// explainSyntax rewords the parser's error.
func explainSyntax(err error) error {
	cause := strings.TrimPrefix(err.Error(), "yaml: ")
	// A Windows path in double quotes gives a bad escape. The misspelling is the parser's.
	if strings.Contains(cause, "hexdecimal") || strings.Contains(cause, "escape") {
		cause += "; put a path with backslashes in single quotes"
	}
	return fmt.Errorf("it is not valid YAML or JSON: %s", cause)
}
