// Package stata reads Stata's .dta files, in formats 113 to 119 (Stata 8 and later).
//
// A file has a header, then lists of its variables' types, names, display formats and sets of labels, then its
// rows at a fixed width, then its long strings and the labels. From format 117, each part lies between tags.
package stata

import (
	"bytes"
	"context"
	"encoding/binary"

	"golang.org/x/text/encoding"

	"github.com/mergerlab/mergerlab/internal/budget"
	commonv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/common/v1"
)

// The formats, which Stata also calls releases, at which something changes.
const (
	firstRelease  = 102
	oldestRelease = 113 // Earlier formats are recognised, but not read.
	lastUntagged  = 115
	firstTagged   = 117
	firstUnicode  = 118
)

// The byte orders of a file without tags.
const (
	highByteFirst = 1
	lowByteFirst  = 2
)

// opening is how a file with tags starts.
const opening = "<stata_dta>"

// The types of variables, as from format 117. A type from 1 to longestFixed is a string of that many bytes.
const (
	longestFixed = 2045
	longString   = 32768
	double       = 65526
	float        = 65527
	long         = 65528
	short        = 65529
	oneByte      = 65530
)

// widths gives the bytes that a cell takes, for the types other than strings of a fixed width.
var widths = map[int]int{longString: 8, double: 8, float: 4, long: 4, short: 2, oneByte: 1}

// oldTypes gives the numeric types before format 117.
var oldTypes = map[int]int{255: double, 254: float, 253: long, 252: short, 251: oneByte}

type variable struct {
	// format is the display format, and labels names the set of value labels.
	name, format, labels string
	// offset and width are the bytes that the variable takes in each row.
	kind, offset, width int
}

// longKey names a long string by the variable and the row in which it first occurs.
type longKey struct{ variable, row uint64 }

// file is a cursor over a file, and what it has read. After an error it reads only zeros.
type file struct {
	field   string
	rest    []byte
	err     error
	order   binary.ByteOrder
	release int
	layout  layout

	// encoding is the one that the request gives, or nil. guessed says that some text needed one and had none.
	encoding encoding.Encoding
	guessed  bool

	variables []variable
	// cells holds the rows, each of width bytes.
	rows, width int
	cells       []byte
	// unpacked counts the bytes of the texts so far.
	unpacked    int
	longStrings map[longKey]string
	// labels finds a label by its set and value.
	labels map[string]map[float64]string
}

// Is reports whether a file starts as Stata's do. A file without tags starts with its format, its byte order and a 1.
func Is(data []byte) bool {
	if bytes.HasPrefix(data, []byte(opening)) {
		return true
	}
	if len(data) <= wordBytes {
		return false
	}
	isRelease := firstRelease <= data[0] && data[0] <= lastUntagged
	isOrder := data[1] == highByteFirst || data[1] == lowByteFirst
	return isRelease && isOrder && data[2] == 1
}

// Column is a variable's values. A variable with labels, or of months or quarters, has both numbers and texts.
type Column struct {
	*commonv1.Column
	// Labelled says that its numbers are the codes of labels.
	Labelled bool
}

// Read returns the columns of the file in a field.
// Text that is not UTF-8 is in the given encoding, or if that is nil is guessed to be Windows-1252.
func Read(ctx context.Context, field string, data []byte, given encoding.Encoding) (columns []Column, guessed bool, err error) {
	f := &file{
		field:       field,
		rest:        data,
		order:       binary.LittleEndian,
		encoding:    given,
		longStrings: map[longKey]string{},
		labels:      map[string]map[float64]string{},
	}
	if bytes.HasPrefix(data, []byte(opening)) {
		f.readTagged()
	} else {
		f.readOld()
	}
	if f.err != nil {
		return nil, f.guessed, f.err
	}

	// A cell of one byte here is about four as text.
	const textBytes = 4
	f.fail(budget.Grow(ctx, max(0, textBytes*f.rows*len(f.variables)-len(data))))
	for _, v := range f.variables {
		f.fail(ctx.Err())
		if f.err != nil {
			break
		}
		columns = append(columns, f.column(v))
	}
	return columns, f.guessed, f.err
}
