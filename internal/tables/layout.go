package tables

import (
	"math"
	"slices"
	"strings"

	"github.com/mergerlab/mergerlab/internal/expression"
	"github.com/mergerlab/mergerlab/internal/number"
	"github.com/mergerlab/mergerlab/internal/text"
)

// Layout says what the columns of a table are for, as far as the search for totals needs to know. Its lists may
// hold nil, and expressions.
type Layout struct {
	// Keys tell the rows apart: the market, the period, the firm and so on.
	Keys []*Column
	// Figures are what a total would add up.
	Figures []*Column
	// AreCounts says that the figures are never rounded.
	AreCounts bool
	// MaySumToOne says that shares may cover the whole market. A row that they need for that is no total.
	MaySumToOne bool
	// Named lists the firms and markets that the request asks about. A row with such a name is never left out.
	Named []string

	// isGuessed says that the figures may include prices or dummies, which can add up by chance.
	isGuessed bool
}

// These bound the columns by which rows are grouped, since the search passes over the table for each set of them that
// it tries. Beside a layout's keys, it tries a few further columns.
const (
	maxOwnKeys = 6
	maxKeys    = maxOwnKeys + 4
)

// The names that tell a key from a figure where a column holds numbers.
var (
	keyNames    = []string{"market", "period", "year", "quarter", "month", "region", "firm", "product", "station", "nest"}
	figureNames = []string{"quantity", "share", "stores", "sales", "revenue", "weight", "volume", "value", "population"}
)

// guessLayout takes columns with the usual names for what those names say. If no key has a usual name, it takes the
// columns of text for keys, and if no figure has, the other columns for figures.
func guessLayout(t *Table) Layout {
	l := Layout{
		Keys:        t.withNames(keyNames),
		Figures:     t.withNames(figureNames),
		MaySumToOne: true,
	}
	if t.Glance("firm", "product", "station") == nil {
		l.Keys = append(l.Keys, t.textColumns()...)
	}
	if l.Figures != nil {
		return l
	}
	l.isGuessed = true
	for _, c := range t.columns {
		if !slices.Contains(l.Keys, c) && !c.isText() {
			l.Figures = append(l.Figures, c)
		}
	}
	return l
}

// withNames returns the columns that have some names, and leaves them unused.
func (t *Table) withNames(names []string) (columns []*Column) {
	for _, name := range names {
		if c := t.Glance(name); c != nil {
			columns = append(columns, c)
		}
	}
	return columns
}

func (c *Column) isText() bool { return c.labelled || len(c.texts) > 0 && !c.style().hasNumber }

func (t *Table) textColumns() []*Column {
	return slices.DeleteFunc(slices.Clone(t.columns), func(c *Column) bool { return !c.isText() })
}

// furtherKeys returns the columns by which a table may have totals although the request does not tell its rows apart
// by them, as it may have a total for each year or segment. The columns that the request's where tests come
// first.
func (t *Table) furtherKeys(known []*Column) []*Column {
	var tested []*Column
	if tree, err := expression.Parse(t.message.GetWhere(), t.isName); err == nil {
		tested = t.withNames(tree.Variables())
	}
	further := sourcesOf(slices.Concat(tested, t.withNames(keyNames), t.textColumns()))
	further = slices.DeleteFunc(further, func(c *Column) bool { return slices.Contains(known, c) })
	return further[:min(len(further), maxKeys-maxOwnKeys)]
}

// sourcesOf returns the columns of the table behind a list of columns and expressions, each once.
func sourcesOf(columns []*Column) (sources []*Column) {
	for _, c := range columns {
		for _, source := range c.Sources() {
			if !slices.Contains(sources, source) {
				sources = append(sources, source)
			}
		}
	}
	return sources
}

// figure is a column that a total would add up.
type figure struct {
	// values has NaN for a cell that is no number.
	values []float64
	// unit is the unit to which the values are rounded.
	unit float64
	// whole is what the values sum to if they are shares of a whole market.
	whole float64
}

func (c *Column) asFigure(isCount bool) figure {
	f := figure{values: make([]float64, c.Rows())}
	for row := range f.values {
		f.values[row] = c.Peek(row)
	}

	// Shares that go well past 1 are percentages.
	const largestFraction = 2
	isShare := strings.Contains(text.Words(c.Name), "share")
	f.whole = 1
	if isShare && slices.ContainsFunc(f.values, func(x float64) bool { return x > largestFraction }) {
		f.whole = 100
	}
	if !isCount {
		f.unit = number.Rounding(f.values)
	}
	return f
}

// Peek returns the likeliest value of a cell, or NaN if it is no number. It records no fault and no warning, so
// it suits a look at a column that the request does not use.
func (c *Column) Peek(row int) float64 {
	switch {
	case c.formula != nil:
		if x, err := c.value(row); err == nil {
			return x
		}
		return math.NaN()
	case c.Missing(row):
		return math.NaN()
	case c.isTyped(row):
		return c.numbers[row]
	}
	cell := c.cell(row)
	if x, isPlain := parsePlain(cell); isPlain && !mayBeGrouped(cell) {
		return x
	}
	w, isNumber := number.Parse(cell)
	switch {
	case !isNumber:
		return math.NaN()
	case w.Ambiguous() && c.decimalMark() == number.Comma:
		return w.Value(number.Comma)
	}
	return w.Value(w.Marks)
}

// key is a column whose values are numbered.
type key struct {
	column *Column
	// codes holds each row's number, which is 0 for an empty cell.
	codes []int
	// ordinary holds the numbers of the rows that do not read as totals, and byWords finds those numbers by the words
	// of their value.
	ordinary map[int]bool
	byWords  map[string]int
}

func (c *Column) asKey(isCandidate []bool) key {
	k := key{
		column:   c,
		codes:    make([]int, c.Rows()),
		ordinary: map[int]bool{},
		byWords:  map[string]int{},
	}
	codes := map[string]int{"": 0}
	for row := range k.codes {
		value := text.ID(c.cell(row))
		code, isKnown := codes[value]
		if !isKnown {
			code = len(codes)
			codes[value] = code
		}
		k.codes[row] = code
		if code != 0 && !isCandidate[row] && !k.ordinary[code] {
			k.ordinary[code] = true
			k.byWords[strings.Join(wordsOf(value), " ")] = code
		}
	}
	return k
}

// scope returns the value of the key to which a total is limited, or 0 if the total covers all values. It is
// limited by its own cell, if ordinary rows have that value too, or else by a value that its label names, as
// "Alba total" does.
func (k key) scope(c *candidate) int {
	if code := k.codes[c.row]; k.ordinary[code] {
		return code
	}
	if c.rest == "" {
		return 0
	}
	if code := k.byWords[c.rest]; code != 0 {
		return code
	}

	// The name may itself hold a word of the vocabulary, as in "Alba Brands total".
	words := slices.DeleteFunc(wordsOf(c.written), func(word string) bool { return vocabulary[word]&summing != 0 })
	return k.byWords[strings.Join(words, " ")]
}

// hasOwnName reports whether a candidate's cell in the key is a name that no other row has, and no label.
func (k key) hasOwnName(c *candidate) bool {
	cell := k.column.cell(c.row)
	return !k.ordinary[k.codes[c.row]] && strings.ContainsFunc(cell, isLetter) && !isMissing(cell) && !readLabel(cell).isTotal()
}

// countNamed returns how many of the key's values a candidate's label names, as "Alba + Brio combined" names two.
func (k key) countNamed(c *candidate) (n int) {
	for word := range strings.FieldsSeq(c.rest) {
		if k.byWords[word] != 0 {
			n++
		}
	}
	return n
}
