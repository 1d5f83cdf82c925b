package scenario

import (
	"slices"

	"go.yaml.in/yaml/v3"

	"github.com/mergerlab/mergerlab/internal/text"
)

// This file follows YAML's aliases (*name) and merge keys (<<), within limits, since a small file can expand without end.

const (
	// A decoder visits at most baseVisits nodes, and visitsPerByte more for each byte of its text.
	baseVisits    = 100_000
	visitsPerByte = 4
	// deepestMerge bounds a chain of merge keys, which may be a circle.
	deepestMerge = 32

	mergeTag = "!!merge"
)

// entry is one key of a mapping, with its value.
type entry struct{ key, value *yaml.Node }

// visit counts a node against the limits, and returns the node or, for an alias, the node that the alias stands for.
func (d *decoder) visit(node *yaml.Node, path string) (*yaml.Node, error) {
	d.visitsLeft--
	if d.visitsLeft < 0 || d.mergeDepth > deepestMerge {
		return nil, d.fail(node, path, "its aliases expand too far")
	}
	if node.Kind == yaml.AliasNode {
		return node.Alias, nil
	}
	return node, nil
}

// entries returns a mapping's own entries, and then the entries that it merges in. The first entry with a key wins.
func (d *decoder) entries(node *yaml.Node, path string) ([]entry, error) {
	node, err := d.visit(node, path)
	if err != nil {
		return nil, err
	}
	if node.Kind != yaml.MappingNode {
		return nil, d.fail(node, path, "expected fields, written as name: value")
	}

	// A mapping's content is its keys and values in turn.
	var entries []entry
	var merged []*yaml.Node
	seen := map[string]bool{}
	for pair := range slices.Chunk(node.Content, 2) {
		key := pair[0]
		value, err := d.visit(pair[1], path)
		if err != nil {
			return nil, err
		}
		switch {
		case key.Tag == mergeTag && value.Kind == yaml.SequenceNode:
			merged = append(merged, value.Content...)
		case key.Tag == mergeTag:
			merged = append(merged, value)
		case seen[key.Value]:
			return nil, d.fail(key, path, "%s is given twice", text.Quote(key.Value))
		default:
			seen[key.Value] = true
			entries = append(entries, entry{key: key, value: value})
		}
	}

	d.mergeDepth++
	defer func() { d.mergeDepth-- }()
	for _, source := range merged {
		inherited, err := d.entries(source, path)
		if err != nil {
			return nil, err
		}
		for _, e := range inherited {
			if !seen[e.key.Value] {
				seen[e.key.Value] = true
				entries = append(entries, e)
			}
		}
	}
	return entries, nil
}
