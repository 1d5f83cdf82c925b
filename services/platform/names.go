package platform

import (
	"fmt"

	"github.com/mergerlab/mergerlab/shared/numbering"

	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/result"
	"github.com/mergerlab/mergerlab/internal/tables"
	"github.com/mergerlab/mergerlab/internal/text"
)

// names numbers the names of one kind of thing, such as firms.
type names struct {
	kind string
	numbering.Of[string]
}

func newNames(kind string) *names { return &names{kind: kind} }

// lookup returns the number of a name as a request spells it, or −1.
func (n *names) lookup(name string) int {
	if k, known := n.Lookup(text.ID(name)); known {
		return k
	}
	return -1
}

// find is like lookup, but an unknown name is a fault in the request's field.
func (n *names) find(field, name string, faults *fault.List) int {
	k := n.lookup(name)
	if k < 0 {
		advice := ""
		if !faults.Full() {
			advice = text.Suggest(name, n.Keys)
		}
		faults.Add(field, "there is no %s %s in the data; %s", n.kind, text.Quote(name), advice)
	}
	return k
}

// findAll returns the set of the names in a list field.
func (n *names) findAll(field string, list []string, faults *fault.List) map[int]bool {
	set := make(map[int]bool, len(list))
	for k, name := range list {
		set[n.find(fmt.Sprintf("%s[%d]", field, k), name, faults)] = true
	}
	return set
}

func (n *names) noteDoubtful(w *result.Warnings) { tables.NoteDoubtful(w, n.kind, n.Keys) }
