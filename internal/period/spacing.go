package period

import (
	"slices"
)

const (
	// driftDays is how far a date may be from the usual day of the month. A fiscal year or quarter that ends on a
	// month's last Saturday, or on the Saturday nearest to its end, stays within a week of that end.
	driftDays = 7
	// fourWeekDays is the longest period that is counted in days.
	fourWeekDays = 4 * daysPerWeek
)

// sortedSet returns the distinct values in rising order.
func sortedSet(values []int) []int {
	return slices.Compact(slices.Sorted(slices.Values(values)))
}

// steps returns the differences between neighbours among the distinct values.
func steps(values []int) []int {
	sorted := sortedSet(values)
	differences := make([]int, len(sorted)-1)
	for k := range differences {
		differences[k] = sorted[k+1] - sorted[k]
	}
	return differences
}

// commonStep returns the longest step that divides both a cycle and every difference between the values.
func commonStep(values []int, cycle int) int {
	differences := steps(values)
	if len(differences) == 0 {
		return 1
	}
	step := cycle
	for _, difference := range differences {
		step = gcd(step, difference)
	}
	return step
}

// mostlyAdjacent reports whether at least half of the steps between some values are 1.
func mostlyAdjacent(values []int) bool {
	differences := steps(values)
	adjacent := 0
	for _, difference := range differences {
		if difference == 1 {
			adjacent++
		}
	}
	return 2*adjacent >= len(differences)
}

// spacing returns the calendar with the longest period that suits some counts, as yet without a layout. So March,
// June and December are quarters, with a gap. It is not ok for dates that follow no rule.
func spacing(u unit, counts []int) (c Calendar, ok bool) {
	c = Calendar{unit: u}
	switch u {
	case days:
		c.style, ok = spacingOfDates(sortedSet(counts))
		if !ok {
			return c, false
		}
	case isoWeeks, stataWeeks:
		c.style.Step = commonStep(counts, fourWeekDays/daysPerWeek)
	default:
		c.style.Step = commonStep(counts, perYear[u])
	}
	c.phase = mod(c.positionOf(counts[0]), c.style.Step)
	return c, true
}

// spacingOfDates returns the step that suits some distinct days, which are in rising order.
func spacingOfDates(dates []int) (style Style, ok bool) {
	dayOfMonth, drift := usualDay(dates)
	nearest := make([]int, len(dates))
	for k, date := range dates {
		nearest[k] = nearestMonth(date, dayOfMonth)
	}
	byMonths := Style{Step: commonStep(nearest, monthsPerYear), DayOfMonth: dayOfMonth}
	byDays := Style{Step: commonStep(dates, fourWeekDays)}
	byWeeks := byDays.Step%daysPerWeek == 0 && slices.Contains(steps(dates), byDays.Step)

	// Dates may share a month only near its end, where firms' fiscal years end on different days.
	monthCount := len(sortedSet(nearest))
	nearlyMonthly := drift <= driftDays && monthCount > 1 && (monthCount == len(dates) || dayOfMonth == lastDay)

	switch {
	case drift == 0:
		return byMonths, true
	case byWeeks && byDays.Step == fourWeekDays:
		// A few such dates stay near one day of the month, but later ones would not.
		return byDays, true
	case nearlyMonthly:
		return byMonths, true
	case byWeeks:
		return byDays, true
	default:
		// Daily data may lack weekends and holidays, but not most days.
		return Style{Step: 1}, missing(dates) <= len(dates)
	}
}

// usualDay returns the day of the month round which some dates gather, and the farthest that any is from it.
func usualDay(dates []int) (dayOfMonth, drift int) {
	driftFrom := func(dayOfMonth int) (farthest int) {
		for _, date := range dates {
			usual := dayIn(nearestMonth(date, dayOfMonth), dayOfMonth)
			farthest = max(farthest, distance(date, usual))
			if farthest > driftDays {
				break
			}
		}
		return farthest
	}
	dayOfMonth = lastDay
	drift = driftFrom(lastDay)
	nearMonthEnds := drift <= driftDays
	for day := 1; day < lastDay; day++ {
		// Dates near the ends of months are taken for those ends, unless another day fits them exactly.
		other := driftFrom(day)
		if other < drift && (other == 0 || !nearMonthEnds) {
			dayOfMonth = day
			drift = other
		}
	}
	return dayOfMonth, drift
}

// nearestMonth returns the month whose given day is nearest to a date.
func nearestMonth(date, dayOfMonth int) int {
	own := monthOf(date)
	nearest := own
	for _, month := range []int{own - 1, own + 1} {
		if distance(date, dayIn(month, dayOfMonth)) < distance(date, dayIn(nearest, dayOfMonth)) {
			nearest = month
		}
	}
	return nearest
}
