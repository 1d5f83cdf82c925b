package products

import (
	"fmt"

	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/result"
	"github.com/mergerlab/mergerlab/internal/tables"
	"github.com/mergerlab/mergerlab/internal/text"
	"github.com/mergerlab/mergerlab/shared/numbering"
)

// Names numbers the names of one kind of thing, such as firms.
type Names struct {
	kind string
	numbering.Of[string]
}

// NewNames returns an empty list. Messages call its members by the kind.
func NewNames(kind string) *Names { return &Names{kind: kind} }

// Clone returns a copy that can grow without changing the original.
func (n *Names) Clone() *Names {
	clone := NewNames(n.kind)
	for _, name := range n.Keys {
		clone.Number(name)
	}
	return clone
}

// Find returns the number of a name as a request spells it, or −1.
func (n *Names) Find(name string) int {
	if k, known := n.Lookup(text.ID(name)); known {
		return k
	}
	return -1
}

// Require is like [Names.Find], but an unknown name is a fault in the request's field.
func (n *Names) Require(field, name string, faults *fault.List) int {
	k := n.Find(name)
	if k < 0 {
		advice := ""
		if !faults.Full() {
			advice = text.Suggest(name, n.Keys)
		}
		faults.Add(field, "there is no %s %s in the data; %s", n.kind, text.Quote(name), advice)
	}
	return k
}

// RequireAll returns the set of the numbers of the names in a list field.
func (n *Names) RequireAll(field string, list []string, faults *fault.List) map[int]bool {
	set := make(map[int]bool, len(list))
	for k, name := range list {
		set[n.Require(fmt.Sprintf("%s[%d]", field, k), name, faults)] = true
	}
	return set
}

// NoteDoubtful warns of names that may be one name in two spellings.
func (n *Names) NoteDoubtful(w *result.Warnings) { tables.NoteDoubtful(w, n.kind, n.Keys) }
