package period

import (
	"cmp"
	"slices"
)

const excelDays = "Excel's day numbers"

// reading is a column's distinct labels as one form reads them.
type reading struct {
	form     *form
	calendar Calendar
	// counts and indices have an entry for each label.
	counts, indices []int
}

// readings returns the reading of every form that fits all the labels, as yet without calendars and indices.
func readings(labels []string) (all []reading) {
	for _, f := range forms() {
		counts := f.parseAll(labels)
		if len(counts) == len(labels) && isCredible(f, counts) {
			all = append(all, reading{form: f, counts: counts})
		}
	}
	return all
}

// isCredible reports whether a column has the evidence that a rare form needs.
func isCredible(f *form, counts []int) bool {
	if !f.rare || f.unit == days {
		return true
	}
	turns := func(count int) bool { return count%f.cycle == 0 && slices.Contains(counts, count-1) }
	if f.cycle > 0 && !slices.ContainsFunc(counts, turns) {
		return false
	}
	// One stray 1989.25 among years does not make them quarters.
	c, _ := spacing(f.unit, counts)
	return mostlyAdjacent(c.indices(counts))
}

// indices returns the period of each count.
func (c Calendar) indices(counts []int) []int {
	indices := make([]int, len(counts))
	for k, count := range counts {
		indices[k] = c.indexAt(c.positionOf(count))
	}
	return indices
}

// merged counts the labels that fall in the same period as another.
func (r reading) merged() int { return len(r.indices) - len(sortedSet(r.indices)) }

// drifts is 1 if some dates are not on their period's usual day, and otherwise 0.
func (r reading) drifts() int {
	for k, count := range r.counts {
		if r.calendar.count(r.indices[k]) != count {
			return 1
		}
	}
	return 0
}

// rarity is 1 if the form is rare, and otherwise 0.
func (r reading) rarity() int {
	if r.form.rare {
		return 1
	}
	return 0
}

// missing counts the periods without a label between the first and the last.
func missing(indices []int) int {
	return slices.Max(indices) - slices.Min(indices) + 1 - len(sortedSet(indices))
}

// compareRegularity puts the more regular reading first, and of two that are as regular, the one in a usual form.
func compareRegularity(a, b reading) int {
	return cmp.Or(
		a.merged()-b.merged(),
		a.drifts()-b.drifts(),
		missing(a.indices)-missing(b.indices),
		a.rarity()-b.rarity(),
	)
}

// mostRegular returns the readings that nothing in the column speaks against. Days come after longer periods, since
// 01/02/2019 and 01/03/2019 are more likely two months than two days.
func mostRegular(all []reading) []reading {
	best := slices.MinFunc(all, compareRegularity)
	var longer, daily []reading
	for _, r := range all {
		switch {
		case compareRegularity(r, best) != 0:
		case r.calendar.stride() == days:
			daily = append(daily, r)
		default:
			longer = append(longer, r)
		}
	}
	return append(longer, daily...)
}

// choice is how a column's distinct labels were read.
type choice struct {
	calendar Calendar
	indices  []int
	// assumed says what the labels were taken for, if they could have meant something else.
	assumed string
}

// choose finds the calendar of a column's distinct labels.
func choose(labels []string) (choice, *problem) {
	// Give each reading its period. Dates that follow no rule have none.
	fitting := readings(labels)
	var regular []reading
	for _, r := range fitting {
		c, ok := spacing(r.form.unit, r.counts)
		if ok {
			r.calendar = c
			r.indices = c.indices(r.counts)
			regular = append(regular, r)
		}
	}

	// Whole numbers stand for themselves, unless they are clearly codes.
	numbers := wholeNumbers(labels)
	allWhole := len(numbers) == len(labels)
	switch {
	case regular == nil && fitting != nil && !fitting[0].form.rare:
		return choice{}, irregular(labels, fitting[0].counts)
	case regular == nil && allWhole:
		return choice{indices: numbers}, nil
	case regular == nil:
		return choice{}, misfit(labels)
	}
	tied := mostRegular(regular)
	best := tied[0]
	if allWhole && best.form.rare && (best.merged() > 0 || missing(best.indices) >= missing(numbers)) {
		return choice{indices: numbers}, nil
	}
	if p := lostOctober(labels, best); p != nil {
		return choice{}, p
	}

	// A rival reading does no harm if it puts the periods in the same places.
	c := best.calendar
	doubtful := best.isSurprising()
	for _, rival := range tied[1:] {
		if best.form.rare || slices.Equal(best.counts, rival.counts) {
			continue
		}
		if len(labels) == 1 || !slices.Equal(fromFirst(best.indices), fromFirst(rival.indices)) {
			return choice{}, ambiguous(labels, best, rival)
		}
		doubtful = doubtful || c.unit != stataWeeks && rival.calendar.Frequency() != c.Frequency()
	}

	// The calendar writes periods as the column does.
	c.style.Layout = best.form.layoutOf(labels)
	c.written = map[int]string{}
	for k, index := range best.indices {
		// Of two labels for one period, keep the same one whatever the order of the rows.
		c.written[index] = max(c.written[index], labels[k])
	}
	chosen := choice{calendar: c, indices: best.indices}
	if doubtful {
		chosen.assumed = best.describe(labels[0])
	}
	return chosen, nil
}

// describe says what the reading takes the labels for, with the first label as its example.
func (r reading) describe(first string) string {
	kind := r.calendar.Frequency()
	if r.form.has("excel_day") {
		kind = excelDays + " for " + kind
	}
	return kind + ", with " + cite(first) + " as " + r.spell(0)
}

// isSurprising reports whether the user should be told of a reading even if it has no rival.
func (r reading) isSurprising() bool {
	switch stride := r.calendar.stride(); {
	case r.form.rare:
		return true
	case stride == months || stride == days:
		// One odd date among the ends of years makes the periods short, and most of them gaps.
		return !mostlyAdjacent(r.indices)
	default:
		// Only first and third quarters may be half-years, or quarters with gaps.
		return r.calendar.style.Step > 1
	}
}

// wholeNumbers returns the values of the labels up to the first that is no whole number.
func wholeNumbers(labels []string) (numbers []int) {
	for _, label := range labels {
		n, whole := parseWhole(label)
		if !whole {
			break
		}
		numbers = append(numbers, n)
	}
	return numbers
}

// fromFirst returns each index less the first.
func fromFirst(indices []int) []int {
	offsets := make([]int, len(indices))
	for k, index := range indices {
		offsets[k] = index - indices[0]
	}
	return offsets
}
