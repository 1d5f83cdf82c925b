// Package result holds what every service needs to fill a response: warnings and optional numbers.
package result

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/mergerlab/mergerlab/internal/optional"
	"github.com/mergerlab/mergerlab/internal/text"
	commonv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/common/v1"
)

// Defined returns x for an optional field, or nil if x is not finite.
func Defined(x float64) *float64 {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return nil
	}
	return &x
}

// Count converts a tally for a response.
func Count(n int) int32 { return int32(min(n, math.MaxInt32)) }

// Kind is a kind of warning.
type Kind struct{ code, sentence string }

// Warning returns a kind whose sentence has one %s, for the list of what it concerns.
func Warning(code, sentence string) Kind { return Kind{code, sentence} }

// namedPlaces is the most places that one warning names.
const namedPlaces = 6

// Warnings gathers one warning of each kind, however many places it concerns.
type Warnings []noted

// noted has exported fields, since it may pass between workers.
type noted struct {
	Code, Sentence string
	Places         []string
	Total          int
}

// Note records that a kind of warning concerns a place, such as a market.
func (w *Warnings) Note(kind Kind, place string) {
	w.Add(Warnings{{kind.code, kind.sentence, []string{place}, 1}})
}

// NoteOnce is like [Warnings.Note], unless the warning already names the place.
func (w *Warnings) NoteOnce(kind Kind, place string) {
	if !slices.ContainsFunc(*w, func(n noted) bool { return n.Code == kind.code && slices.Contains(n.Places, place) }) {
		w.Note(kind, place)
	}
}

// Retract takes back a note of a place that the warning names.
func (w *Warnings) Retract(kind Kind, place string) {
	for k, n := range *w {
		if at := slices.Index(n.Places, place); n.Code == kind.code && at >= 0 {
			(*w)[k].Places, (*w)[k].Total = slices.Delete(slices.Clone(n.Places), at, at+1), n.Total-1
		}
	}
	*w = slices.DeleteFunc(*w, func(n noted) bool { return n.Total == 0 })
}

var noEffect = Warning("NO_EFFECT", "These fields do nothing: %s.")

// NoEffect warns, if a field is set, that it does nothing for some reason.
func (w *Warnings) NoEffect(set bool, field, reason string) {
	if set {
		w.NoteOnce(noEffect, field+" (since "+reason+")")
	}
}

// Add records what another list has noted.
func (w *Warnings) Add(other Warnings) {
	for _, more := range other {
		k := 0
		for k < len(*w) && (*w)[k].Code != more.Code {
			k++
		}
		if k == len(*w) {
			*w = append(*w, noted{Code: more.Code, Sentence: more.Sentence})
		}
		n := &(*w)[k]
		n.Places, n.Total = append(n.Places, more.Places[:min(len(more.Places), namedPlaces-len(n.Places))]...), n.Total+more.Total
	}
}

// List returns the warnings in the order in which they were first noted.
func (w *Warnings) List() []*commonv1.Warning {
	var list []*commonv1.Warning
	for _, n := range *w {
		list = append(list, &commonv1.Warning{Code: n.Code, Message: fmt.Sprintf(n.Sentence, text.List(n.Places, n.Total, namedPlaces))})
	}
	return list
}

// Codes adds to a list the codes of those warnings that are among some, which a fitted model carries to later calls.
func Codes(list []string, warnings []*commonv1.Warning, among []string) []string {
	for _, w := range warnings {
		if slices.Contains(among, w.GetCode()) && !slices.Contains(list, w.GetCode()) {
			list = append(list, w.GetCode())
		}
	}
	return list
}

// Interval returns the ends of a normal confidence interval at a level, which by default is 0.95. They are nil
// if the estimate or its standard error is not finite.
func Interval(estimate, standardError float64, level *float64) (lower, upper *float64) {
	half := standardError * distuv.UnitNormal.Quantile((1+optional.Or(level, 0.95))/2)
	return Defined(estimate - half), Defined(estimate + half)
}
