package stata

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"strconv"

	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/limit"
)

// layout holds the widths, in bytes, that differ between the formats.
type layout struct {
	// These are the widths of the numbers of variables and of rows, and of the length of the file's label.
	variables, rows, label int
	// These are the widths of a variable's type, name, display format and description.
	kind, name, format, description int
	// longVariable is how much of a long string's cell holds the string's variable. The rest holds its row.
	longVariable int
}

// taggedLayouts holds the layouts of the formats with tags.
var taggedLayouts = map[int]layout{
	117: {variables: 2, rows: 4, label: 1, kind: 2, name: 33, format: 49, description: 81, longVariable: 4},
	118: {variables: 2, rows: 8, label: 2, kind: 2, name: 129, format: 57, description: 321, longVariable: 2},
	119: {variables: 4, rows: 8, label: 2, kind: 2, name: 129, format: 57, description: 321, longVariable: 3},
}

// oldLayout returns the layout of a format without tags.
func oldLayout(release int) layout {
	l := layout{variables: 2, rows: 4, kind: 1, name: 33, format: 49, description: 81}
	if release == oldestRelease {
		l.format = 12
	}
	return l
}

// wordBytes is the width of the lengths, offsets and values that are the same in every format.
const wordBytes = 4

func (f *file) unsupported() {
	f.fail(fault.Invalid(f.field, "the file is in Stata's format %d, and only 113 to 119 are read; "+
		"save it again with saveold, version(14)", f.release))
}

// setSize refuses too large a table before anything is allocated for it.
func (f *file) setSize(variables, rows int) {
	if variables == 0 {
		rows = 0
	}
	f.fail(limit.CheckTable(f.field, rows, variables))
	if f.err != nil {
		return
	}
	f.variables = make([]variable, variables)
	f.rows = rows
}

// readOld reads a file in a format before 117, whose sections follow one another without tags.
func (f *file) readOld() {
	const labelBytes, timeBytes = 81, 18

	// Read the header.
	f.release = f.count(1)
	if f.release < oldestRelease {
		f.unsupported()
	}
	f.layout = oldLayout(f.release)
	if f.count(1) == highByteFirst {
		f.order = binary.BigEndian
	}
	f.skip(2) // The type of file, and an unused byte.
	variables := f.count(f.layout.variables)
	rows := f.count(f.layout.rows)
	f.setSize(variables, rows)
	f.skip(labelBytes + timeBytes)

	// Read the lists that describe the variables.
	f.readTypes()
	f.readNames()
	f.skipSortOrder()
	f.readFormats()
	f.readLabelNames()
	f.skipDescriptions()

	// Pass over the notes. Each has a kind and a length, and the last is of kind 0.
	for {
		kind := f.count(1)
		f.takeCounted(wordBytes)
		if kind == 0 {
			break
		}
	}

	f.cells = f.take(f.rows * f.width)
	for len(f.rest) > 0 {
		f.readLabels()
	}
}

// readTagged reads a file in format 117 or later.
func (f *file) readTagged() {
	f.readTaggedHeader()

	// The map holds the offsets of the sections, which are read in order anyway.
	const mapEntries, offsetBytes = 14, 8
	f.skip(mapEntries * offsetBytes)

	// Read the lists that describe the variables.
	f.expect("</map><variable_types>")
	f.readTypes()
	f.expect("</variable_types><varnames>")
	f.readNames()
	f.expect("</varnames><sortlist>")
	f.skipSortOrder()
	f.expect("</sortlist><formats>")
	f.readFormats()
	f.expect("</formats><value_label_names>")
	f.readLabelNames()
	f.expect("</value_label_names><variable_labels>")
	f.skipDescriptions()

	// Pass over the notes.
	f.expect("</variable_labels><characteristics>")
	for f.accept("<ch>") {
		f.takeCounted(wordBytes)
		f.expect("</ch>")
	}

	// Read the rows, and the long strings and the labels that they refer to.
	f.expect("</characteristics><data>")
	f.cells = f.take(f.rows * f.width)
	f.expect("</data><strls>")
	for f.accept("GSO") {
		f.readLongString()
	}
	f.expect("</strls><value_labels>")
	for f.accept("<lbl>") {
		f.readLabels()
		f.expect("</lbl>")
	}
	f.expect("</value_labels></stata_dta>")
}

// readTaggedHeader reads up to the start of the map.
func (f *file) readTaggedHeader() {
	f.expect(opening + "<header><release>")
	f.release, _ = strconv.Atoi(string(f.take(len("117"))))
	l, isKnown := taggedLayouts[f.release]
	if !isKnown {
		f.unsupported()
	}
	f.layout = l
	f.expect("</release><byteorder>")
	if order := f.take(len("MSF")); string(order) == "MSF" {
		f.order = binary.BigEndian
	}
	f.expect("</byteorder><K>")
	variables := f.count(l.variables)
	f.expect("</K><N>")
	rows := f.count(l.rows)
	f.setSize(variables, rows)
	f.expect("</N><label>")
	f.takeCounted(l.label)
	f.expect("</label><timestamp>")
	f.takeCounted(1)
	f.expect("</timestamp></header><map>")
}

// readTypes reads the variables' types, which give each variable its place in a row.
func (f *file) readTypes() {
	for k := range f.variables {
		kind := f.count(f.layout.kind)
		if f.release < firstTagged {
			kind = cmp.Or(oldTypes[kind], kind)
		}
		if kind == 0 || kind > longestFixed && widths[kind] == 0 {
			f.fail(fmt.Errorf("variable %d has the unknown type %d", k+1, kind))
		}
		width := cmp.Or(widths[kind], kind)
		f.variables[k] = variable{kind: kind, offset: f.width, width: width}
		f.width += width
	}
}

func (f *file) readNames() {
	for k := range f.variables {
		f.variables[k].name = f.text(f.take(f.layout.name))
	}
}

// skipSortOrder passes over the list of the variables by which the rows are sorted, which has room for a closing 0.
func (f *file) skipSortOrder() { f.skip(f.layout.variables * (len(f.variables) + 1)) }

func (f *file) readFormats() {
	for k := range f.variables {
		f.variables[k].format = f.text(f.take(f.layout.format))
	}
}

func (f *file) readLabelNames() {
	for k := range f.variables {
		f.variables[k].labels = f.text(f.take(f.layout.name))
	}
}

func (f *file) skipDescriptions() { f.skip(f.layout.description * len(f.variables)) }

func (f *file) readLongString() {
	var key longKey
	key.variable = f.unsigned(f.take(wordBytes))
	key.row = f.unsigned(f.take(f.layout.rows))
	f.skip(1) // This byte says whether the string is text.
	f.longStrings[key] = f.text(f.takeCounted(wordBytes))
}

// readLabels reads one set: its name, the offset and the value of each label, and their texts.
func (f *file) readLabels() {
	const (
		paddingBytes = 3
		longestLabel = 32_000
	)
	f.skip(wordBytes) // The length of the set.
	name := f.text(f.take(f.layout.name))
	f.skip(paddingBytes)
	n := f.count(wordBytes)
	size := f.count(wordBytes)
	offsets := f.take(wordBytes * n)
	values := f.take(wordBytes * n)
	texts := f.take(size)

	// Labels that overlap could unpack to far more than the file holds. Decoding makes at most three bytes of one, and
	// each label is allowed a little more.
	mostUnpacked := 3*size + 255*n
	unpacked := 0
	set := map[float64]string{}
	for k := range n {
		if f.err != nil {
			break
		}
		offset := int(f.order.Uint32(offsets[wordBytes*k:]))
		value := int32(f.order.Uint32(values[wordBytes*k:]))
		label := f.text(texts[min(offset, size):min(offset+longestLabel, size)])
		unpacked += len(label)
		if offset >= size || unpacked > mostUnpacked {
			f.fail(fmt.Errorf("the labels %q overlap or lie outside their table", name))
		}
		set[float64(value)] = label
	}
	f.labels[name] = set
}
