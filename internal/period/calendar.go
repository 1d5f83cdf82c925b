package period

import (
	"fmt"
	"slices"
	"strconv"
)

// stataYear is the year from which parts of years are indexed. A Stata file's months and quarters are
// numbers that count from it, and requests may name them by those numbers.
const stataYear = 1960

// Style is what a fitted model keeps of a [Calendar], beside the labels of its own periods.
type Style struct {
	// Layout is a label with its fields in braces, such as "{year}Q{quarter}". It is empty for plain whole numbers.
	Layout string
	// Step is a period's length in the layout's unit. For dates it is in months, or in days if DayOfMonth is 0.
	Step int
	// DayOfMonth is the day on or near which dates fall, with 31 for the last.
	DayOfMonth int
}

// Calendar turns periods' indices into labels and numbers, and back. The zero value is for plain whole numbers,
// which are their own indices.
type Calendar struct {
	style Style
	// unit is the unit that the layout writes.
	unit unit
	// phase is what remains when a period's position is divided by the step: 2 for quarters that are written as their
	// last months.
	phase int
	// written holds labels as the user wrote them, by index.
	written map[int]string
}

// Style returns what [Restore] needs.
func (c Calendar) Style() Style { return c.style }

// Label returns what the user calls a period, or would call it if it lies outside the data.
func (c Calendar) Label(index int) string {
	if label, known := c.written[index]; known {
		return label
	}
	if c.unit == plain {
		return strconv.Itoa(index)
	}
	return write(c.style.Layout, c.unit, c.count(index))
}

// Number returns what stands for a period in an int32 field: its label if that is a whole number, such as
// 201912, and otherwise its index.
func (c Calendar) Number(index int) int32 {
	if c.Coded() {
		return int32(digits(c.Label(index)))
	}
	return int32(index)
}

// Plain reports whether the periods are whole numbers that stand for themselves.
func (c Calendar) Plain() bool { return c.unit == plain }

// Coded reports whether the labels are whole numbers that stand for dates or parts of years, such as 201912.
func (c Calendar) Coded() bool {
	// The layout must be nothing but fields that are written as digits.
	covered := 0
	for _, match := range placeholder.FindAllStringSubmatch(c.style.Layout, -1) {
		braced := match[0]
		field, style := match[1], match[2]
		isName := style != "" && style != "2"
		if isName || field == "fraction" {
			return false
		}
		covered += len(braced)
	}
	return c.unit != plain && covered == len(c.style.Layout)
}

// Frequency says what the periods are, such as "quarters".
func (c Calendar) Frequency() string {
	stride := c.stride()
	step := c.style.Step
	if stride == days && step%daysPerWeek == 0 {
		stride = isoWeeks
		step /= daysPerWeek
	}
	for _, longer := range []unit{years, halves, quarters} {
		if step*stride.inMonths() == longer.inMonths() {
			return unitNames[longer]
		}
	}
	if step > 1 {
		return fmt.Sprintf("periods of %d %s", step, unitNames[stride])
	}
	return unitNames[stride]
}

// stride returns the unit of the step. A period's position is its count in that unit.
func (c Calendar) stride() unit {
	if c.style.DayOfMonth > 0 {
		return months
	}
	return c.unit
}

// origin is the number of periods before the period whose index is 0. Years are their own indices. Weeks and days
// have indices so large that none can be taken for a year.
func (c Calendar) origin() int {
	periodsPerYear := perYear[c.stride()] / c.style.Step
	if periodsPerYear <= 1 || c.unit == stataWeeks {
		return 0
	}
	return stataYear * periodsPerYear
}

// position returns a period's count in the unit of the step.
func (c Calendar) position(index int) int { return (index+c.origin())*c.style.Step + c.phase }

// count returns a period's count in the layout's unit.
func (c Calendar) count(index int) int {
	if c.style.DayOfMonth > 0 {
		return dayIn(c.position(index), c.style.DayOfMonth)
	}
	return c.position(index)
}

// positionOf takes a count in the layout's unit. A date belongs to the month whose usual day is nearest.
func (c Calendar) positionOf(count int) int {
	if c.style.DayOfMonth > 0 {
		return nearestMonth(count, c.style.DayOfMonth)
	}
	return count
}

// indexAt returns the last period that is at or before a position.
func (c Calendar) indexAt(position int) int {
	return floorDiv(position-c.phase, c.style.Step) - c.origin()
}

// locate takes a count in the layout's unit, and returns its period. If the count is between two periods, exact
// is false and the index is the earlier period's.
func (c Calendar) locate(count int) (index int, exact bool) {
	index = c.indexAt(c.positionOf(count))
	slack := 0
	if c.style.DayOfMonth > 0 {
		slack = driftDays
	}
	if distance(c.count(index), count) <= slack {
		return index, true
	}
	if c.count(index) > count {
		index--
	}
	return index, false
}

// isWrittenAs reports whether a form has the layout's fields, in the same order.
func (c Calendar) isWrittenAs(f *form) bool {
	return slices.Equal(f.fields(), layoutFields(c.style.Layout))
}
