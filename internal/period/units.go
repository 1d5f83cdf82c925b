package period

import "time"

// unit is what a label counts.
type unit int

// Days and ISO weeks are counted from 1 January of the year 1, which was a Monday. The other units divide a
// year evenly, and are counted from the year 0.
const (
	// plain is the unit of whole numbers that stand for nothing but themselves.
	plain unit = iota
	years
	halves
	quarters
	months
	// fourWeeks are the 13 periods of a retailer's year.
	fourWeeks
	// stataWeeks are 52 to every year, the last being a day or two longer.
	stataWeeks
	isoWeeks
	days
)

const (
	yearsPerCentury = 100
	monthsPerYear   = 12
	daysPerWeek     = 7
	secondsPerDay   = 24 * 60 * 60
	// lastDay stands for the last day of any month.
	lastDay = 31
)

// perYear is 0 for a unit that does not divide a year evenly.
var perYear = [days + 1]int{years: 1, halves: 2, quarters: 4, months: monthsPerYear, fourWeeks: 13, stataWeeks: 52}

var unitNames = [days + 1]string{
	plain:      "whole numbers",
	years:      "years",
	halves:     "half-years",
	quarters:   "quarters",
	months:     "months",
	fourWeeks:  "13 periods to a year",
	stataWeeks: "52 weeks to a year",
	isoWeeks:   "weeks",
	days:       "days",
}

// inMonths returns the unit's length, or 0 if that is no whole number of months.
func (u unit) inMonths() int {
	if perYear[u] == 0 || monthsPerYear%perYear[u] != 0 {
		return 0
	}
	return monthsPerYear / perYear[u]
}

// excelEpoch is the day that Excel numbers 0, as its dates from March 1900 on imply.
var excelEpoch = dayOf(1899, 12, 30)

// dayOf returns a date's count of days. As in [time.Date], a month or a day may lie outside its usual range.
func dayOf(year, month, day int) int {
	date := time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC)
	return int((date.Unix() - time.Time{}.Unix()) / secondsPerDay)
}

func dateOf(day int) time.Time { return time.Time{}.AddDate(0, 0, day) }

// monthOf returns the count of the month in which a day lies.
func monthOf(day int) int {
	date := dateOf(day)
	return monthsPerYear*date.Year() + int(date.Month()) - 1
}

// dayIn returns a given day of a month, or the month's last day if it is too short.
func dayIn(month, dayOfMonth int) int {
	// Counts of months start at 0 and dates at 1, and day 0 of the next month is the last day of this one.
	last := dayOf(0, month+2, 0)
	return min(dayOf(0, month+1, dayOfMonth), last)
}

// floorDiv rounds down, where Go's division rounds towards 0.
func floorDiv(a, b int) int { return (a - mod(a, b)) / b }

func mod(a, b int) int { return (a%b + b) % b }

func gcd(a, b int) int {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}

func distance(a, b int) int { return max(a-b, b-a) }
