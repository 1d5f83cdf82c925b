package tables

import (
	"fmt"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/mergerlab/mergerlab/internal/result"
	"github.com/mergerlab/mergerlab/internal/text"
)

var (
	similarNames = result.Warning("SIMILAR_NAMES",
		"Names that look alike are taken as different: %s. Spell them the same if they are one.")
	missingName = result.Warning("NAME_LOOKS_MISSING",
		"All rows that have %s are taken to share that name. If it marks missing values, fill them in.")
)

// NoteDoubtful warns of names that differ only in case, width, spacing or a final stop, which
// would split one thing in two, and of a missing value's mark, which would make many things one.
// It takes the distinct names of one kind of thing, such as "firm".
func NoteDoubtful(w *result.Warnings, kind string, names []string) {
	first := make(map[string]string, len(names))
	for _, name := range names {
		key := strings.TrimRight(strings.Join(strings.Fields(strings.ToLower(norm.NFKC.String(name))), " "), ".,")
		if key == "na" || key == "n/a" || key == "#n/a" || key == "nan" || name == "." || name == "-" {
			w.Note(missingName, fmt.Sprintf("the %s %s", kind, text.Quote(name)))
		}
		if other, seen := first[key]; seen {
			w.Note(similarNames, fmt.Sprintf("the %ss %s and %s", kind, text.Quote(other), text.Quote(name)))
		} else {
			first[key] = name
		}
	}
}
