package period

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/mergerlab/mergerlab/internal/text"
)

// A number is taken for an index only if its period lies within these years. That leaves out the numbers
// that look like years, so 2020 is never the 2,020th month after 1960.
const firstIndexedYear, lastIndexedYear = 1800, 2099

// IndexOfNumber undoes [Calendar.Number]. It also takes a whole number that names a period as a label does, such
// as 20201 for 2020Q1.
func (c Calendar) IndexOfNumber(number int32) (int, error) {
	n := int(number)
	if c.unit == plain {
		return n, nil
	}
	if !c.Coded() {
		year, _, _ := split(c.unit, c.count(n))
		if firstIndexedYear <= year && year <= lastIndexedYear {
			return n, nil
		}
	}
	label := strconv.Itoa(n)
	if c.style.Layout == "{year:2}{month:2}" && n < 1000 {
		// As a number, January 2000 has lost the zeros of 0001.
		label = fmt.Sprintf("%04d", n)
	}
	return c.indexOfText(label)
}

// Index returns the period that a label names. The label may be in another form than the calendar's, if it
// covers just one period: 2020Q1 names 2020-03-31 among the ends of quarters, but nothing among months.
func (c Calendar) Index(label string) (int, error) {
	label = tidy(label)
	for _, index := range slices.Sorted(maps.Keys(c.written)) {
		if c.written[index] == label {
			return index, nil
		}
	}
	if n, whole := parseWhole(label); whole {
		return c.IndexOfNumber(int32(n))
	}
	if c.unit == plain {
		return 0, fmt.Errorf("%s is not a period here, since the periods are plain whole numbers; give one of those", cite(label))
	}
	return c.indexOfText(label)
}

// ownMeaning returns a label's meaning in the first form that fits it and has the calendar's own fields.
func (c Calendar) ownMeaning(label string) (m meaning, ok bool) {
	for _, f := range forms() {
		count, fits := f.parse(label)
		if fits && c.isWrittenAs(f) {
			return meaning{form: f, count: count}, true
		}
	}
	return meaning{}, false
}

// indexOfText returns the period that a label names in one of the forms.
func (c Calendar) indexOfText(label string) (int, error) {
	// The calendar's own order of fields settles a label such as 01/02/2019.
	if m, ok := c.ownMeaning(label); ok {
		index, exact := c.locate(m.count)
		if !exact {
			return 0, fmt.Errorf("%s is not one of the periods, which are %s; the nearest are %s and %s",
				cite(label), c.Frequency(), c.Label(index), c.Label(index+1))
		}
		return index, nil
	}

	// In any other form, every likely meaning must be the same period.
	var found []int
	for _, m := range likelyMeanings(label) {
		index, ok := c.covered(m)
		if !ok {
			found = nil
			break
		}
		found = append(found, index)
	}
	if len(slices.Compact(found)) != 1 {
		return 0, fmt.Errorf("%s does not name one of the periods, which are %s; write it like %s", cite(label), c.Frequency(), c.example())
	}
	return found[0], nil
}

// meaning is a label as one form reads it.
type meaning struct {
	form  *form
	count int
}

// likelyMeanings returns a label's meanings in the usual forms, or if it has none, its first in a rare form.
func likelyMeanings(label string) []meaning {
	var likely, unlikely []meaning
	for _, f := range forms() {
		count, ok := f.parse(label)
		switch {
		case !ok:
		case f.rare:
			unlikely = append(unlikely, meaning{form: f, count: count})
		default:
			likely = append(likely, meaning{form: f, count: count})
		}
	}
	if likely == nil && unlikely != nil {
		return unlikely[:1]
	}
	return likely
}

// covered returns the period that a label in another form covers, if there is just one.
func (c Calendar) covered(m meaning) (index int, ok bool) {
	// Whether FY2020 is 2019/20 or 2020/21 depends on who wrote it. A bare year is the first of the two.
	isBareYear := m.form.rare && m.form.unit == years
	spansYears := slices.Contains(layoutFields(c.style.Layout), "next_year")
	if m.form.has("next_year") != spansYears && !isBareYear {
		return 0, false
	}
	if m.form.unit == c.unit {
		return c.locate(m.count)
	}

	// Otherwise compare them in months. The label must be at least as long as what the layout writes.
	length, own := m.form.unit.inMonths(), c.stride().inMonths()
	if own == 0 || length < own {
		return 0, false
	}
	first := m.count * length / own
	last := first + length/own - 1
	index = c.indexAt(last)
	return index, index == c.indexAt(first-1)+1
}

// example returns the latest label that the user wrote.
func (c Calendar) example() string {
	return c.Label(slices.Max(slices.Collect(maps.Keys(c.written))))
}

// Restore returns the calendar with a style, given the labels of one or more of its periods. With an empty
// style, the first label must show by itself what the periods are, as 2019Q4 does.
func Restore(style Style, labels []string) (Calendar, error) {
	if len(labels) == 0 {
		if style.Layout != "" {
			return Calendar{}, errors.New("a layout needs the label of at least one period")
		}
		return Calendar{}, nil
	}
	first := tidy(labels[0])
	if style.Layout == "" {
		return calendarOfLabel(first)
	}

	// The first label gives the unit and the phase.
	c := Calendar{style: style, written: map[int]string{}}
	c.style.Step = max(style.Step, 1)
	if m, ok := c.ownMeaning(first); ok {
		c.unit = m.form.unit
		c.phase = mod(c.positionOf(m.count), c.style.Step)
	}
	parts := perYear[c.stride()]
	switch {
	case c.unit == plain:
		return Calendar{}, fmt.Errorf("%s does not have the layout %s", cite(first), text.Quote(style.Layout))
	case style.DayOfMonth > 0 && c.unit != days:
		return Calendar{}, errors.New("only dates have a day of the month")
	case parts%c.style.Step != 0:
		return Calendar{}, fmt.Errorf("a step of %d does not divide a year's %d parts", c.style.Step, parts)
	}

	// Keep the labels as they are written, since a date may be some days from the usual one.
	for _, label := range labels {
		c.keep(tidy(label))
	}
	if len(c.written) == 0 {
		return Calendar{}, fmt.Errorf("%s is not within %d days of day %d of a month", cite(first), driftDays, style.DayOfMonth)
	}
	return c, nil
}

// keep records a label, if it names a period and has the calendar's own fields.
func (c Calendar) keep(label string) {
	m, ok := c.ownMeaning(label)
	if !ok {
		return
	}
	if index, exact := c.locate(m.count); exact {
		c.written[index] = label
	}
}

// calendarOfLabel returns the calendar that one label shows by itself.
func calendarOfLabel(label string) (Calendar, error) {
	if _, whole := parseWhole(label); whole {
		return Calendar{}, nil
	}
	meanings := likelyMeanings(label)
	if len(meanings) == 0 {
		return Calendar{}, errors.New(notAPeriod(label))
	}

	// Stata's 2019w1 also reads as an ISO week, but its small w settles that.
	f := meanings[0].form
	isAmbiguous := len(meanings) > 1 && f.unit != stataWeeks
	if f.unit == days || f.rare || isAmbiguous {
		return Calendar{}, fmt.Errorf("%s does not show by itself how long a period is; "+
			"give a layout and a step, or write it like 2019Q4, Dec 2019 or FY2019", cite(label))
	}
	labels := []string{label}
	return Restore(Style{Layout: f.layoutOf(labels)}, labels)
}

// tidy makes each run of space within a label, such as a no-break space, one plain space.
func tidy(label string) string { return strings.Join(strings.Fields(text.ID(label)), " ") }

// cite quotes a label, unless it is a number.
func cite(label string) string {
	const longestNumber = 24
	if _, err := strconv.ParseFloat(label, 64); err == nil && len(label) <= longestNumber {
		return label
	}
	return text.Quote(label)
}

func notAPeriod(label string) string {
	return cite(label) + " is not a period; write whole numbers that rise by 1, " +
		"or labels such as 2019Q1, 2019-01, 2019-01-31 or FY2019"
}
