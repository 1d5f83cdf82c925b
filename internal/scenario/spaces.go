package scenario

import (
	"bytes"
	"fmt"
	"sort"
	"strings"
	"unicode"
	"unicode/utf8"

	"go.yaml.in/yaml/v3"
)

// An odd space looks like a plain space, or like nothing, but does not part words as YAML needs. Editors put in tabs,
// and text copied from a web page or a word processor brings the others. Within a value or a comment they do no harm.
// So an odd space is a mistake only if the file reads differently with a plain space in its place.

func isOddSpace(r rune) bool {
	return r == '\t' || isZeroWidth(r) || r != ' ' && unicode.Is(unicode.Zs, r)
}

func isZeroWidth(r rune) bool { return r == '\u200b' || r == '\u2060' || r == '\ufeff' }

func isAnySpace(r rune) bool { return r == ' ' || isOddSpace(r) }

func spaceName(r rune) string {
	switch {
	case r == '\t':
		return "a tab"
	case r == '\u00a0' || r == '\u2007' || r == '\u202f':
		return fmt.Sprintf("a no-break space (%U)", r)
	case isZeroWidth(r):
		return fmt.Sprintf("an invisible space (%U)", r)
	}
	return fmt.Sprintf("a typographic space (%U)", r)
}

// findMisplacedSpace returns an error for an odd space that changes how some data is read, or nil if none does.
// The root and the parser's error are what the data gave as it stands.
func findMisplacedSpace(data []byte, root *yaml.Node, parseErr error) error {
	// The parser either takes a tab for a space or fails, so tabs are suspects only after a failure.
	var suspects []int
	for offset, r := range string(data) {
		if isOddSpace(r) && (r != '\t' || parseErr != nil) {
			suspects = append(suspects, offset)
		}
	}
	if len(suspects) == 0 {
		return nil
	}

	// Bisect for the suspect whose replacement, after those before it, changes the reading.
	asItStands := reading(root, parseErr)
	changes := func(last int) bool {
		altered := withPlainSpaces(data, suspects[:last+1])
		return reading(parseDocument(altered)) != asItStands
	}
	if !changes(len(suspects) - 1) {
		return nil
	}
	culprit := sort.Search(len(suspects)-1, changes)
	before := data[:suspects[culprit]]
	lineStart := bytes.LastIndexByte(before, '\n') + 1
	lineSoFar := before[lineStart:]

	// Where only the odd space keeps a line valid, as after a colon within a value, it is part of the text.
	inIndentation := len(bytes.TrimFunc(lineSoFar, isAnySpace)) == 0
	if parseErr == nil && !inIndentation {
		if _, err := parseDocument(withPlainSpaces(data, suspects[:culprit+1])); err != nil {
			return nil //nolint:nilerr // The error is that of the altered data.
		}
	}
	space, _ := utf8.DecodeRune(data[len(before):])
	line := bytes.Count(before, []byte("\n")) + 1
	column := utf8.RuneCount(lineSoFar) + 1
	return fmt.Errorf("line %d: column %d has %s; YAML needs plain spaces, not tabs or no-break spaces",
		line, column, spaceName(space))
}

// withPlainSpaces returns data with plain spaces for the odd spaces at some offsets. A space of no width is dropped.
func withPlainSpaces(data []byte, offsets []int) []byte {
	plain := make([]byte, 0, len(data))
	copied := 0
	for _, offset := range offsets {
		plain = append(plain, data[copied:offset]...)
		space, size := utf8.DecodeRune(data[offset:])
		if !isZeroWidth(space) {
			plain = append(plain, ' ')
		}
		copied = offset + size
	}
	return append(plain, data[copied:]...)
}

// reading sums up what the parser made of a file: its error, or else the structure and the keys, without the values.
func reading(root *yaml.Node, err error) string {
	if err != nil {
		return err.Error()
	}
	var outline strings.Builder
	if root != nil {
		writeOutline(&outline, root)
	}
	return outline.String()
}

func writeOutline(outline *strings.Builder, node *yaml.Node) {
	fmt.Fprintf(outline, "(%d %d", node.Kind, node.Style)
	for k, child := range node.Content {
		isKey := node.Kind == yaml.MappingNode && k%2 == 0
		if isKey && isUnquoted(child) {
			outline.WriteString(strings.Map(plainSpace, child.Value))
		}
		writeOutline(outline, child)
	}
	outline.WriteString(")")
}

func plainSpace(r rune) rune {
	if isOddSpace(r) {
		return ' '
	}
	return r
}

func isUnquoted(node *yaml.Node) bool { return node.Kind == yaml.ScalarNode && node.Style == 0 }

// trimOddSpaces takes odd spaces off the ends of unquoted values, as the parser does with plain spaces.
func trimOddSpaces(node *yaml.Node) {
	if isUnquoted(node) {
		node.Value = strings.TrimFunc(node.Value, isAnySpace)
	}
	for _, child := range node.Content {
		trimOddSpaces(child)
	}
}
