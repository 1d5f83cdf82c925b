package tables

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/mergerlab/mergerlab/internal/expression"
	"github.com/mergerlab/mergerlab/internal/number"
	"github.com/mergerlab/mergerlab/internal/text"
)

// largestNumber keeps products of a few numbers from overflowing.
const largestNumber = 1e100

func isNoDigit(r rune) bool { return r < '0' || r > '9' }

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
	if x, isShort := number.ParseShort(cell); isShort {
		return x, true
	}
	for k := range len(cell) {
		// ParseFloat would also take words such as inf, and hexadecimal numbers.
		if b := cell[k]; (b < '0' || b > '9') && b != '.' && b != '-' && b != '+' && b != 'e' && b != 'E' {
			return 0, false
		}
	}
	x, err := strconv.ParseFloat(cell, 64)
	return x, err == nil || math.IsInf(x, 0)
}

// mayBeGrouped reports whether a plain number is like 1.234.
func mayBeGrouped(cell string) bool {
	if len(cell) < len("1.234") || cell[len(cell)-len(".234")] != '.' {
		return false
	}
	cell = strings.TrimLeft(cell, "+-")
	return len("1.234") <= len(cell) && len(cell) <= len("123.456") && cell[0] != '0'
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
	c.useAsQuantity()
	x, err := c.value(row)
	if err != nil {
		c.refuse(row, err)
		return math.NaN(), true
	}
	return x, !math.IsNaN(x)
}

// value returns a cell as a number, or NaN if it is missing.
func (c *Column) value(row int) (x float64, err error) {
	switch {
	case c.formula != nil:
		x, err = c.computeNumber(row)
	case c.Missing(row):
		return math.NaN(), nil
	case c.isTyped(row):
		x = c.numbers[row]
	default:
		x, err = c.parse(strings.TrimSpace(c.texts[row]))
	}
	if math.Abs(x) > largestNumber {
		err = fmt.Errorf("%g is out of range; numbers must lie within ±%g", x, largestNumber)
	}
	return x, err
}

// columnError is a fault of a whole column, which is reported once and not for each of its rows.
type columnError string

func (e columnError) Error() string { return string(e) }

// refuse records why a cell has no value.
func (c *Column) refuse(row int, err error) {
	if whole, is := errors.AsType[columnError](err); is {
		c.table.faults.Add(c.table.field, "%s", whole)
	} else {
		c.Reject(row, "%s", err)
	}
}

// notNumbers is the error for a column of text that is read as numbers.
func (c *Column) notNumbers() error {
	t := c.table
	row := c.style().word - 1
	return columnError(fmt.Sprintf("the column %s holds text, such as %s in %s, where numbers are needed. "+
		"Among regressors, write category(%s) to get a dummy for each value. If the text marks a missing value, list it in %s.missing",
		text.Quote(c.Name), text.Quote(c.cell(row)), t.Place(row), text.Printable(expression.Quote(c.Name)), t.field))
}

// InPercent reports whether the column's numbers are written with %, so that [Column.Number] gives a hundredth of what they show.
func (c *Column) InPercent() bool {
	return slices.ContainsFunc(c.texts, func(cell string) bool { return strings.ContainsAny(cell, "%％") })
}

// parse reads a cell of text as a number. It refuses a cell whose value the table leaves in doubt.
func (c *Column) parse(cell string) (float64, error) {
	// Nearly every cell ends here.
	given := decimalMarks[c.table.message.GetDecimalMark()]
	x, isPlain := parsePlain(cell)
	if isPlain && given != number.Comma && !mayBeGrouped(cell) {
		return x, nil
	}

	// An infinity is passed on, to be refused as out of range.
	if x, _ := strconv.ParseFloat(cell, 64); math.IsInf(x, 0) {
		return x, nil
	}
	w, isNumber := number.Parse(cell)
	if !isNumber {
		return 0, c.notANumber(cell)
	}
	if err := c.checkStyle(cell, w, given); err != nil {
		return 0, err
	}
	if w.Ambiguous() {
		return c.settleMark(cell, w)
	}
	return w.Value(w.Marks), nil
}

// notANumber is the error for a cell that is a number with neither decimal mark.
func (c *Column) notANumber(cell string) error {
	t := c.table
	switch {
	case !c.style().hasNumber && isNoDigit(rune(cell[0])) && t.rows > 1:
		return c.notNumbers()
	case strings.ContainsAny(cell, "0123456789"):
		return fmt.Errorf("%s is not a number; write it like 1234.5, with no unit but %% or a currency", text.Quote(cell))
	}
	return fmt.Errorf("%s is not a number; if it marks a missing value, list it in %s.missing", text.Quote(cell), t.field)
}

// checkStyle refuses a number whose mark or unit disagrees with the request's mark, or with the rest of the column.
func (c *Column) checkStyle(cell string, w number.Written, given number.Mark) error {
	if given != 0 && w.Marks&given == 0 {
		return fmt.Errorf("%s does not fit %s.decimal_mark", text.Quote(cell), c.table.field)
	}
	s := c.style()
	switch {
	case given == 0 && s.marks() == number.Either:
		return fmt.Errorf("%s, with a decimal point, and %s, with a decimal comma; write them alike", c.cite(s.point), c.cite(s.comma))
	case w.Unit != "" && w.Unit != s.unit:
		return fmt.Errorf("%s is in %s, but %s; a column must have one unit", text.Quote(cell), w.Unit, c.cite(s.unitRow))
	case w.Unit == "%" && s.bare > 0:
		return fmt.Errorf("%s is a percentage, but %s, which may or may not be one; write %% after all or none",
			text.Quote(cell), c.cite(s.bare))
	}
	return nil
}

// settleMark reads a cell such as 1,234, whose value depends on the decimal mark.
func (c *Column) settleMark(cell string, w number.Written) (float64, error) {
	mark := c.decimalMark()
	switch {
	case c.ownMark() != 0:
		return w.Value(mark), nil
	case c.isPlain(cell):
		// A program's point is a decimal point, unless another column has a decimal comma.
		if mark&number.Comma == 0 {
			return c.assumePoint(cell, w)
		}
	case mark == number.Point && c.style().isUneven() && strings.Contains(cell, "."):
		return c.assumePoint(cell, w)
	case mark == number.Point || mark == number.Comma:
		x := w.Value(mark)
		c.borrow(cell, x)
		return x, nil
	}
	return 0, c.table.undecided(cell, w)
}

// cite quotes the cell in a row of a style, which counts from 1.
func (c *Column) cite(row int) string {
	return c.table.Place(row-1) + " has " + text.Quote(c.cell(row-1))
}
