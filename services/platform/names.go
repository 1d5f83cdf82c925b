package platform

import (
	"fmt"

	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/result"
	"github.com/mergerlab/mergerlab/internal/tables"
	"github.com/mergerlab/mergerlab/internal/text"
)

// numbering numbers things from 0 in order of first appearance: names, or the few firms of the
// data that are in one market. The zero value is empty.
type numbering[T comparable] struct {
	list    []T
	numbers map[T]int
}

// number returns a thing's number, giving it the next one if it is new.
func (n *numbering[T]) number(thing T) int {
	k, known := n.numbers[thing]
	if !known {
		if n.numbers == nil {
			n.numbers = map[T]int{}
		}
		k, n.list = len(n.list), append(n.list, thing)
		n.numbers[thing] = k
	}
	return k
}

// names numbers the names of one kind of thing, such as firms.
type names struct {
	kind string
	numbering[string]
}

func newNames(kind string) *names { return &names{kind: kind} }

// lookup returns the number of a name as a request spells it, or −1.
func (n *names) lookup(name string) int {
	if k, known := n.numbers[text.ID(name)]; known {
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
			advice = text.Suggest(name, n.list)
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

func (n *names) noteDoubtful(w *result.Warnings) { tables.NoteDoubtful(w, n.kind, n.list) }
