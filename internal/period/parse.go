package period

import (
	"math"
	"strconv"
	"strings"
	"time"
)

const (
	// centuryPivot is the first year of two digits that lies in the 1900s.
	centuryPivot = 50
	// Excel's day numbers are recognised from 1970 to 2099. Smaller numbers may be 12 × year + month.
	firstExcelDay, lastExcelDay = 25569, 73050
	// fractionSlack is the error, in months, that rounding a fraction of a year to two decimals can leave.
	fractionSlack = 0.041
	// largestPlain keeps a whole number, and any period that is simulated after it, within an int32.
	largestPlain = 1e9
)

// parseWhole reads a plain whole number.
func parseWhole(label string) (n int, ok bool) {
	x, err := strconv.ParseFloat(label, 64)
	if err != nil || !isWhole(x) {
		return 0, false
	}
	return int(x), true
}

func isWhole(x float64) bool { return x == math.Trunc(x) && math.Abs(x) <= largestPlain }

// parse returns a label's count, if the label is in this form and names a period that exists.
func (f *form) parse(label string) (count int, ok bool) {
	match := f.pattern.FindStringSubmatch(label)
	if match == nil {
		return 0, false
	}

	// Read the fields. The part is the half, quarter, month or week within the year, from 1.
	var (
		year      int
		nextYear  string
		part, day = 1, 1
	)
	for k, field := range f.fields() {
		written := match[k+1]
		switch field {
		case "excel_day":
			serial := digits(written)
			return excelEpoch + serial, firstExcelDay <= serial && serial <= lastExcelDay
		case "year":
			year = fullYear(written)
		case "next_year":
			nextYear = written
		case "day":
			day = digits(written)
		case "month":
			part = monthNumber(written)
		case "decimal_month":
			// The 1 of 2019.1 is October's 10, which has lost its zero.
			part = digits((written + "0")[:2])
		case "fraction":
			part = monthOfFraction(written)
		case "week_end":
			// The week's first day says it all.
		default:
			part = digits(written)
		}
	}
	if year < 1 || part < 1 || !strings.HasSuffix(strconv.Itoa(year+1), nextYear) {
		return 0, false
	}

	// Count the units, and check that the year has such a part.
	switch f.unit {
	case days:
		count = dayOf(year, part, day)
		return count, part <= monthsPerYear && dateOf(count).Day() == day
	case isoWeeks:
		// 4 January always lies in the first week.
		count = dayOf(year, 1, 4)/daysPerWeek + part - 1
		_, week := dateOf(count * daysPerWeek).ISOWeek()
		const mostWeeks = 53
		return count, week == part && part <= mostWeeks
	default:
		return perYear[f.unit]*year + part - 1, part <= perYear[f.unit]
	}
}

// parseAll returns the counts of the labels up to the first that is not in this form.
func (f *form) parseAll(labels []string) (counts []int) {
	for _, label := range labels {
		count, ok := f.parse(label)
		if !ok {
			break
		}
		counts = append(counts, count)
	}
	return counts
}

// digits returns 0 for anything but a number.
func digits(written string) int {
	n, _ := strconv.Atoi(written)
	return n
}

// fullYear gives a year of one or two digits its century.
func fullYear(written string) int {
	year := digits(written)
	switch {
	case len(written) > 2:
		return year
	case year < centuryPivot:
		return 2000 + year
	default:
		return 1900 + year
	}
}

// monthNumber takes a number, or an English name cut to three letters or more. It returns 0 for anything else.
func monthNumber(written string) int {
	if isDigit(written[0]) {
		return digits(written)
	}
	for month := time.January; month <= time.December; month++ {
		if strings.HasPrefix(strings.ToLower(month.String()), strings.ToLower(written)) {
			return int(month)
		}
	}
	return 0
}

// monthOfFraction returns the month that starts at a fraction of the year, such as 4 for ".25", or 0 if none does.
func monthOfFraction(written string) int {
	fraction, _ := strconv.ParseFloat("0"+strings.Replace(written, ",", ".", 1), 64)
	elapsed := monthsPerYear * fraction
	if math.Abs(elapsed-math.Round(elapsed)) > fractionSlack {
		return 0
	}
	return int(math.Round(elapsed)) + 1
}

func isDigit(b byte) bool { return '0' <= b && b <= '9' }
