package result

import (
	"fmt"
	"slices"

	"github.com/mergerlab/mergerlab/internal/text"
	commonv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/common/v1"
)

// Kind is a kind of warning.
type Kind struct{ code, sentence string }

// Warning returns a kind whose sentence has one %s, for the list of what it concerns.
func Warning(code, sentence string) Kind { return Kind{code: code, sentence: sentence} }

// namedPlaces is the most places that one warning names.
const namedPlaces = 6

// Warnings gathers one warning of each kind, however many places it concerns.
type Warnings []noted

// noted is one warning. Its fields are exported because it may pass between workers.
type noted struct {
	Code, Sentence string
	// Places holds the first few places that the warning concerns, and Total counts them all.
	Places []string
	Total  int
}

// Note records that a kind of warning concerns a place, such as a market.
func (w *Warnings) Note(kind Kind, place string) {
	w.add(noted{
		Code:     kind.code,
		Sentence: kind.sentence,
		Places:   []string{place},
		Total:    1,
	})
}

// NoteOnce is like [Warnings.Note], unless the warning already names the place.
func (w *Warnings) NoteOnce(kind Kind, place string) {
	for _, n := range *w {
		if n.Code == kind.code && slices.Contains(n.Places, place) {
			return
		}
	}
	w.Note(kind, place)
}

// Retract takes back a note of a place that the warning names. A warning with no place left is dropped.
func (w *Warnings) Retract(kind Kind, place string) {
	for k := range *w {
		n := &(*w)[k]
		if n.Code != kind.code {
			continue
		}
		if at := slices.Index(n.Places, place); at >= 0 {
			n.Places = slices.Delete(slices.Clone(n.Places), at, at+1)
			n.Total--
		}
	}
	*w = slices.DeleteFunc(*w, func(n noted) bool { return n.Total == 0 })
}

var noEffect = Warning("NO_EFFECT", "These fields do nothing: %s.")

// NoEffect warns, if a field is set, that the field does nothing for some reason.
func (w *Warnings) NoEffect(set bool, field, reason string) {
	if set {
		w.NoteOnce(noEffect, field+" (since "+reason+")")
	}
}

// Add records what another list has noted.
func (w *Warnings) Add(other Warnings) {
	for _, more := range other {
		w.add(more)
	}
}

// add joins a warning to the warning with the same code, which it starts if there is none.
func (w *Warnings) add(more noted) {
	k := slices.IndexFunc(*w, func(n noted) bool { return n.Code == more.Code })
	if k < 0 {
		k = len(*w)
		*w = append(*w, noted{Code: more.Code, Sentence: more.Sentence})
	}
	n := &(*w)[k]
	named := min(len(more.Places), namedPlaces-len(n.Places))
	n.Places = append(n.Places, more.Places[:named]...)
	n.Total += more.Total
}

// List returns the warnings in the order in which they were first noted.
func (w *Warnings) List() []*commonv1.Warning {
	var list []*commonv1.Warning
	for _, n := range *w {
		places := text.List(n.Places, n.Total, namedPlaces)
		list = append(list, &commonv1.Warning{
			Code:    n.Code,
			Message: fmt.Sprintf(n.Sentence, places),
		})
	}
	return list
}

// Codes adds to a list the code of each warning that is among the given codes, unless the list has it already.
// A fitted model carries such a list to later calls.
func Codes(list []string, warnings []*commonv1.Warning, among []string) []string {
	for _, w := range warnings {
		if slices.Contains(among, w.GetCode()) && !slices.Contains(list, w.GetCode()) {
			list = append(list, w.GetCode())
		}
	}
	return list
}
