package tables

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/mergerlab/mergerlab/internal/number"
	"github.com/mergerlab/mergerlab/internal/text"
	commonv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/common/v1"
)

// largestNumber keeps products of a few numbers from overflowing.
const largestNumber = 1e100

// style is how the texts of a column write numbers. Its rows count from 1, and 0 is none.
type style struct {
	// point and comma are the first rows that make sense with that decimal mark alone.
	point, comma int
	// unit is that of unitRow, the first to have one. bare is the first row other than a zero to have none.
	unit          string
	unitRow, bare int
	// numeric says that every value is a number, with no zero to pad it.
	numeric bool
}

func (s style) marks() (seen number.Mark) {
	if s.point > 0 {
		seen |= number.Point
	}
	if s.comma > 0 {
		seen |= number.Comma
	}
	return seen
}

// prepareNumbers puts off every survey until a cell needs it, which in a clean table few do.
func (t *Table) prepareNumbers() {
	for _, mark := range t.message.GetMissing() {
		if x, isNumber := parsePlain(mark); isNumber {
			t.missing = append(t.missing, x)
		}
	}
	for _, c := range t.columns {
		c.style = sync.OnceValue(c.survey)
		c.hasBlanks = sync.OnceValue(func() bool { return slices.ContainsFunc(c.texts, func(cell string) bool { return !filled(cell) }) })
	}
	t.mark = sync.OnceValue(func() (seen number.Mark) {
		for _, c := range t.columns {
			if s := c.style(); s.numeric {
				seen |= s.marks()
			}
		}
		return seen
	})
}

func (c *Column) survey() style {
	s := style{numeric: true}
	for row, cell := range c.texts {
		if c.Missing(row) || c.isTyped(row) {
			continue
		}
		cell = strings.TrimSpace(cell)
		s.numeric = s.numeric && (len(cell) < 2 || cell[0] != '0' || cell[1] < '0' || cell[1] > '9')
		w, ok := skim(cell)
		if !ok {
			s.numeric = false
			continue
		}
		switch w.Marks {
		case number.Point:
			s.point = cmp.Or(s.point, row+1)
		case number.Comma:
			s.comma = cmp.Or(s.comma, row+1)
		default:
		}
		if w.Unit == "" && s.bare == 0 && strings.ContainsAny(cell, "123456789") {
			s.bare = row + 1
		} else if w.Unit != "" && s.unit == "" {
			s.unit, s.unitRow = w.Unit, row+1
		}
	}
	return s
}

// skim is [number.Parse] without the value, which makes it quick for plain numbers.
func skim(cell string) (number.Written, bool) {
	if _, plain := parsePlain(cell); !plain || mayBeGrouped(cell) {
		return number.Parse(cell)
	}
	if strings.Contains(cell, ".") {
		return number.Written{Marks: number.Point}, true
	}
	return number.Written{Marks: number.Either}, true
}

// parsePlain reads what a program would write.
func parsePlain(cell string) (float64, bool) {
	for k := range len(cell) {
		if b := cell[k]; (b < '0' || b > '9') && b != '.' && b != '-' && b != '+' && b != 'e' && b != 'E' {
			return 0, false
		}
	}
	x, err := strconv.ParseFloat(cell, 64)
	return x, err == nil || math.IsInf(x, 0)
}

// mayBeGrouped reports whether a plain number is like 1.234.
func mayBeGrouped(cell string) bool {
	cell = strings.TrimLeft(cell, "+-")
	n := len(cell)
	return 5 <= n && n <= 7 && cell[n-4] == '.' && cell[0] != '0'
}

var decimalMarks = map[commonv1.DecimalMark]number.Mark{
	commonv1.DecimalMark_DECIMAL_MARK_POINT: number.Point,
	commonv1.DecimalMark_DECIMAL_MARK_COMMA: number.Comma,
}

// decimalMark returns the one that the request gives, or that the column shows, or that the table shows. It
// is not a single mark if they do not tell.
func (c *Column) decimalMark() number.Mark {
	if mark := c.ownMark(); mark != 0 {
		return mark
	}
	return c.table.mark()
}

// ownMark is like [Column.decimalMark], but asks no other column.
func (c *Column) ownMark() number.Mark {
	return cmp.Or(decimalMarks[c.table.message.GetDecimalMark()], c.style().marks())
}

// isPlain reports whether a cell comes from where 1.234 usually has a decimal point: a file with commas between
// its cells, or a program's own columns.
func (c *Column) isPlain(cell string) bool {
	return !strings.Contains(cell, ",") && (c.table.separator == ',' || c.table.lines == nil)
}

// vouches reports whether a column that has been read as numbers shows a decimal mark. One that has not
// may hold codes or dates, such as 10.2023.
func (c *Column) vouches() bool {
	return c.counted.Load() && c.style().numeric && c.style().marks() != 0
}

// count records that it is read as numbers.
func (c *Column) count() {
	if t := c.table; !c.counted.Load() {
		t.marking.Lock()
		defer t.marking.Unlock()
		if c.counted.Store(true); t.borrowed != "" && c.vouches() {
			t.warnings.Retract(assumedMark, t.borrowed)
		}
	}
}

// borrow warns, once, of a cell that takes its mark from other columns, until one of those is read as numbers.
func (c *Column) borrow(cell string, x float64) {
	t := c.table
	t.marking.Lock()
	defer t.marking.Unlock()
	if t.borrowed == "" {
		t.borrowed = fmt.Sprintf("%s as %s in the column %s of %s", text.Quote(cell), number.Format(x), text.Quote(c.Name), t.field)
		if !slices.ContainsFunc(t.columns, (*Column).vouches) {
			t.warnings.Note(assumedMark, t.borrowed)
		}
	}
}

// Number returns a cell as a number. For anything else it records a fault and returns NaN.
func (c *Column) Number(row int) float64 {
	x, present := c.OptionalNumber(row)
	if !present {
		c.Reject(row, "the value is missing; it needs a number")
	}
	return x
}

// OptionalNumber is like [Column.Number], except that a missing value is no fault.
func (c *Column) OptionalNumber(row int) (x float64, present bool) {
	var err error
	switch c.count(); {
	case c.Missing(row):
		return math.NaN(), false
	case c.isTyped(row):
		x = c.numbers[row]
	default:
		x, err = c.parse(strings.TrimSpace(c.texts[row]))
	}
	if math.Abs(x) > largestNumber {
		err = fmt.Errorf("%g is out of range; numbers must lie within ±%g", x, largestNumber)
	}
	if err != nil {
		c.Reject(row, "%s", err)
		return math.NaN(), true
	}
	return x, true
}

// InPercent reports whether its numbers are written with %, so that [Column.Number] gives a hundredth of what they show.
func (c *Column) InPercent() bool {
	return slices.ContainsFunc(c.texts, func(cell string) bool { return strings.ContainsAny(cell, "%％") })
}

// parse refuses a cell whose value the table leaves in doubt.
func (c *Column) parse(cell string) (float64, error) {
	t, given := c.table, decimalMarks[c.table.message.GetDecimalMark()]
	if x, plain := parsePlain(cell); plain && given != number.Comma && !mayBeGrouped(cell) {
		return x, nil
	}
	w, ok := number.Parse(cell)
	switch x, _ := strconv.ParseFloat(cell, 64); {
	case math.IsInf(x, 0):
		return x, nil
	case !ok && strings.ContainsAny(cell, "0123456789"):
		return 0, fmt.Errorf("%s is not a number; write it like 1234.5, with no unit but %% or a currency", text.Quote(cell))
	case !ok:
		return 0, fmt.Errorf("%s is not a number; if it marks a missing value, list it in %s.missing", text.Quote(cell), t.field)
	case given != 0 && w.Marks&given == 0:
		return 0, fmt.Errorf("%s does not fit %s.decimal_mark", text.Quote(cell), t.field)
	}
	s := c.style()
	cite := func(row int) string { return t.Place(row-1) + " has " + text.Quote(strings.TrimSpace(c.texts[row-1])) }
	switch {
	case given == 0 && s.marks() == number.Either:
		return 0, fmt.Errorf("%s, with a decimal point, and %s, with a decimal comma; write them alike", cite(s.point), cite(s.comma))
	case w.Unit != "" && w.Unit != s.unit:
		return 0, fmt.Errorf("%s is in %s, but %s; a column must have one unit", text.Quote(cell), w.Unit, cite(s.unitRow))
	case w.Unit == "%" && s.bare > 0:
		return 0, fmt.Errorf("%s is a percentage, but %s, which may or may not be one; write %% after all or none", text.Quote(cell), cite(s.bare))
	case !w.Ambiguous():
		return w.Value(w.Marks), nil
	}
	switch mark := c.decimalMark(); {
	case c.ownMark() != 0:
		return w.Value(mark), nil
	case c.isPlain(cell):
		if mark&number.Comma == 0 {
			return w.Value(number.Point), nil
		}
	case mark == number.Point || mark == number.Comma:
		c.borrow(cell, w.Value(mark))
		return w.Value(mark), nil
	}
	return 0, t.undecided(cell, w)
}

// undecided is the error for a cell like 1,234 in a table that does not show its decimal mark.
func (t *Table) undecided(cell string, w number.Written) error {
	return fmt.Errorf("%s is %s with a decimal point and %s with a decimal comma, and the table's other numbers do not tell which; set %s.decimal_mark to point or comma",
		text.Quote(cell), number.Format(w.Value(number.Point)), number.Format(w.Value(number.Comma)), t.field)
}
