// Package radiomarket reads the radio markets and policies in a request, and reads and writes the stored models that
// carry markets from one call to the next.
//
// A handler makes one [Reader] for its call. The reader notes each fault and goes on, so that the caller learns of all
// the faults at once. What it returns is therefore sound only if Faults.Err is nil.
package radiomarket

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/mergerlab/mergerlab/internal/intake"
	"github.com/mergerlab/mergerlab/internal/text"
)

// mostNamed is the most formats or markets that a message lists.
const mostNamed = 6

// Reader reads all the markets of one request, and gathers the call's faults and warnings.
type Reader struct {
	intake.Intake
	// tastes counts the simulated listeners times the formats, over the markets read so far.
	tastes int
}

// NewReader returns the reader for a call.
func NewReader(ctx context.Context) *Reader {
	return &Reader{Intake: intake.New(ctx)}
}

// NewName returns the name that a field gives, or else a default. A name that is already taken is a fault.
func (r *Reader) NewName(field, given, otherwise string, taken []string) string {
	name := cmp.Or(strings.TrimSpace(given), otherwise)
	if slices.Contains(taken, name) {
		r.Faults.Add(field, "the name %s is taken; results could not tell the two apart", text.Quote(name))
	}
	return name
}

// Find returns the position of the name that a field gives, or −1 after a fault.
func (r *Reader) Find(field, what, name string, names []string) int {
	position := slices.Index(names, strings.TrimSpace(name))
	if position < 0 {
		r.Faults.Add(field, "there is no %s %s; %s", what, text.Quote(name), text.Suggest(name, names))
	}
	return position
}
