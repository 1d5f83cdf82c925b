package period

import (
	"regexp"
	"slices"

	"github.com/mergerlab/mergerlab/internal/intake"
	"github.com/mergerlab/mergerlab/internal/tables"
)

const (
	// largestMonthCount bounds a plain count of months. Larger numbers are codes.
	largestMonthCount = 99_999
	// smallestDayCount is below any recent day's number in Stata, R or Excel. As a count of months, it is 250 years.
	smallestDayCount = 3000
)

// Months is a column that has been read as months.
type Months struct {
	// Rows has each row's month: its own number in a column that counts months, and otherwise the months since the year 0.
	Rows []int
	// dated is false for a column that counts months.
	dated bool
	// forms lists the forms in which the column may be written, and example is one of its labels.
	forms   []*form
	example string
}

// ReadMonths reads the months in which something was observed. A date stands for the month in which it lies, and a
// longer period for its first month. The column's table must have been read by in, which gets any fault or warning.
func ReadMonths(in *intake.Intake, column *tables.Column) Months {
	return readMonths(in, column, chooseMonths)
}

// ReadEvents is like [ReadMonths] for the months of events between m's observations. Events follow no rule
// that could settle a doubt, so m settles it. Either both columns count months, or neither does.
func (m Months) ReadEvents(in *intake.Intake, column *tables.Column) []int {
	return readMonths(in, column, m.chooseEvents).Rows
}

// monthChoice is how a column's distinct labels were read. Its Rows has an entry for each distinct label.
type monthChoice struct {
	Months
	assumed string
}

func readMonths(in *intake.Intake, column *tables.Column, choose func([]string) (monthChoice, *problem)) Months {
	c, ok := gather(in, column)
	if !ok {
		return Months{Rows: c.byRow(nil)}
	}
	chosen, p := choose(c.labels)
	if p != nil {
		c.reject(p)
	}
	c.noteAssumed(chosen.assumed)
	chosen.Rows = c.byRow(chosen.Rows)
	chosen.example = c.labels[0]
	return chosen.Months
}

// chooseMonths reads the distinct labels of a column of observations.
func chooseMonths(labels []string) (monthChoice, *problem) {
	all := monthReadings(labels)
	found, areISO := isoMonths(labels)
	if areISO && !areFiscalYears(all) {
		return monthChoice{Months: Months{Rows: found, dated: true}}, nil
	}
	if numbers := wholeNumbers(labels); len(numbers) == len(labels) {
		return chooseAmongNumbers(labels, numbers, all)
	}
	if len(all) == 0 {
		return monthChoice{}, noMonth(labels)
	}
	return settle(labels, mostRegular(all))
}

// chooseAmongNumbers tells a count of months from codes such as 19964, and from a count of days.
func chooseAmongNumbers(labels []string, numbers []int, all []reading) (monthChoice, *problem) {
	var excel, codes []reading
	for _, r := range all {
		switch {
		case r.form.has("excel_day"):
			excel = append(excel, r)
		case r.form.unit == years || r.form.has("fraction"):
			// 1996 is taken for a count.
		case !r.form.rare || missing(r.indices) < missing(numbers):
			codes = append(codes, r)
		}
	}
	switch {
	case codes != nil && (missing(numbers) > 0 || slices.Max(numbers) > largestMonthCount):
		return settle(labels, mostRegular(codes))
	case excel != nil && areDayCounts(numbers):
		return settle(labels, excel)
	case areDayCounts(numbers) && slices.Max(numbers) <= largestMonthCount:
		return monthChoice{}, problemAt(0, "%s and the other months are so far apart that they look like counts of days; "+
			"save them as dates, or write them like 1996-07", labels[0])
	}
	return counted(labels, numbers)
}

// areDayCounts reports whether some numbers are large, and whole weeks apart or too far apart to be the months
// in which a market was observed. A few may be close, since markets need not be observed on the same day.
func areDayCounts(numbers []int) bool {
	differences := steps(numbers)
	far := 0
	for _, difference := range differences {
		if difference >= fourWeekDays-driftDays {
			far++
		}
	}
	const mostStepsPerFarOne = 4
	farApart := far > 0 && mostStepsPerFarOne*far >= len(differences)
	weekly := commonStep(numbers, daysPerWeek) == daysPerWeek && slices.Min(numbers) >= firstExcelDay
	return slices.Min(numbers) >= smallestDayCount && (farApart || weekly)
}

// counted takes whole numbers for counts of months, unless any is too large for that.
func counted(labels []string, numbers []int) (monthChoice, *problem) {
	k := slices.IndexFunc(numbers, func(n int) bool { return max(n, -n) > largestMonthCount })
	if k >= 0 {
		return monthChoice{}, problemAt(k, "%s is no month; a month is a whole number that counts months, below 100,000, "+
			"or is written like 1996-07", labels[k])
	}
	return monthChoice{Months: Months{Rows: numbers}}, nil
}

// chooseEvents reads the distinct labels of a column of events.
func (m Months) chooseEvents(labels []string) (monthChoice, *problem) {
	numbers := wholeNumbers(labels)
	if !m.dated {
		if k := len(numbers); k < len(labels) {
			return monthChoice{}, problemAt(k, "%s is no month of the same kind as the other table's, which are counts such as %s; "+
				"write both tables' months alike", cite(labels[k]), m.example)
		}
		return counted(labels, numbers)
	}
	found, areISO := isoMonths(labels)
	hasFiscalYears := slices.ContainsFunc(m.forms, func(f *form) bool { return f.has("next_year") })
	if areISO && !hasFiscalYears {
		return monthChoice{Months: Months{Rows: found}}, nil
	}

	// Prefer the other column's form, then a form that names a month, and then any other usual one.
	all := monthReadings(labels)
	for _, suits := range []func(*form) bool{
		func(f *form) bool { return slices.Contains(m.forms, f) },
		func(f *form) bool { return f.has("excel_day") || f.namesMonth() },
		func(f *form) bool { return !f.rare },
	} {
		suitable := slices.DeleteFunc(slices.Clone(all), func(r reading) bool { return !suits(r.form) })
		if len(suitable) > 0 {
			return settle(labels, suitable)
		}
	}
	if len(numbers) == len(labels) {
		return monthChoice{}, problemAt(0, "%s is no month of the same kind as the other table's, such as %s; "+
			"write both tables' months alike", labels[0], cite(m.example))
	}
	return monthChoice{}, noMonth(labels)
}

// namesMonth reports whether the form is a usual one of months or of dates.
func (f *form) namesMonth() bool { return !f.rare && (f.unit == months || f.unit == days) }

// monthReadings returns the readings whose labels each have a month. Dates need follow no rule.
func monthReadings(labels []string) (all []reading) {
	for _, r := range readings(labels) {
		switch {
		case r.form.unit == days:
			r.calendar, r.indices = r.spaceByMonths()
		case r.form.unit.inMonths() > 0:
			r.calendar, _ = spacing(r.form.unit, r.counts)
			r.indices = r.calendar.indices(r.counts)
		default:
			continue
		}
		all = append(all, r)
	}
	return all
}

// spaceByMonths returns the calendar and the indices of dates that stand for the months in which they lie.
func (r reading) spaceByMonths() (c Calendar, indices []int) {
	found := r.months()
	step := commonStep(found, monthsPerYear)
	dayOfMonth, _ := usualDay(r.counts)
	c = Calendar{
		unit:  days,
		style: Style{Step: step, DayOfMonth: dayOfMonth},
		phase: mod(found[0], step),
	}
	for _, month := range found {
		indices = append(indices, c.indexAt(month))
	}
	return c, indices
}

// months returns the month in which each label's period starts.
func (r reading) months() []int {
	found := make([]int, len(r.counts))
	for k, count := range r.counts {
		if r.form.unit == days {
			found[k] = monthOf(count)
		} else {
			found[k] = count * r.form.unit.inMonths()
		}
	}
	return found
}

// settle takes readings that are equally likely, and refuses them unless they give the same months.
func settle(labels []string, likely []reading) (monthChoice, *problem) {
	best := likely[0]
	chosen := monthChoice{Months: Months{Rows: best.months(), dated: true}}
	for _, r := range likely {
		if !slices.Equal(r.months(), chosen.Rows) {
			return monthChoice{}, ambiguous(labels, best, r)
		}
		chosen.forms = append(chosen.forms, r.form)
	}
	if p := lostOctober(labels, best); p != nil {
		return monthChoice{}, p
	}
	switch {
	case best.form.has("excel_day"):
		chosen.assumed = excelDays + ", with " + labels[0] + " as " + best.spell(0)
	case best.form.rare || best.form.unit.inMonths() > 1:
		month := write("{month:January} {year}", months, chosen.Rows[0])
		chosen.assumed = unitNames[best.form.unit] + ", with " + cite(labels[0]) + " as " + month
	}
	return chosen, nil
}

var isoMonth = regexp.MustCompile(`^(\d{4}-\d\d(-\d\d( .*)?)?|\d{6})$`)

// isoMonths reads labels such as 1996-07, 1996-07-01 and 199607. These always name months, so a column may mix them.
func isoMonths(labels []string) (found []int, ok bool) {
	for _, label := range labels {
		if !isoMonth.MatchString(label) {
			return nil, false
		}
		meanings := likelyMeanings(label)
		k := slices.IndexFunc(meanings, func(m meaning) bool { return m.form.namesMonth() })
		if k < 0 {
			return nil, false
		}
		one := reading{form: meanings[k].form, counts: []int{meanings[k].count}}
		found = append(found, one.months()...)
	}
	return found, true
}

// areFiscalYears reports whether labels such as 2009-10 and 2010-11 are too many to be months by chance.
func areFiscalYears(all []reading) bool {
	return slices.ContainsFunc(all, func(r reading) bool { return r.form.has("next_year") && len(r.counts) > 2 })
}

// noMonth is [misfit] in the words of a column of months.
func noMonth(labels []string) *problem {
	p := misfit(labels)
	if p.message == notAPeriod(labels[p.label]) {
		p.message = cite(labels[p.label]) + " is no month; write it like 1996-07"
	}
	return p
}
