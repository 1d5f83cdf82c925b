package period

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// A layout is a label with its fields in braces, such as "{year}Q{quarter}" or "{month:Jan}-{year:2}". After
// a colon, 2 asks for two digits, and a spelling of January for a month's name. Fitted models store
// layouts, so the meaning of a field must never change.
var placeholder = regexp.MustCompile(`\{([a-z_]+)(?::(2|Jan|jan|JAN|January|january|JANUARY))?\}`)

// layoutFields lists a layout's fields, in the order in which they are written.
func layoutFields(layout string) (fields []string) {
	for _, match := range placeholder.FindAllStringSubmatch(layout, -1) {
		fields = append(fields, match[1])
	}
	return fields
}

// layoutOf returns the layout of some labels that are all in this form. Whatever lies between the fields is
// the first label's.
func (f *form) layoutOf(labels []string) string {
	first := labels[0]
	bounds := f.pattern.FindStringSubmatchIndex(first)
	var layout strings.Builder
	end := 0
	for k, field := range f.fields() {
		group := k + 1
		from, to := bounds[2*group], bounds[2*group+1]
		layout.WriteString(first[end:from])
		layout.WriteString("{" + field + f.styleOf(group, labels) + "}")
		end = to
	}
	return layout.String() + first[end:]
}

// styleOf returns what follows the name of a group's field in a layout. The first label that shows the style
// decides: 10 does not show whether months are padded, nor May whether their names are cut short.
func (f *form) styleOf(group int, labels []string) (style string) {
	field := f.pattern.SubexpNames()[group]
	for _, label := range labels {
		written := f.pattern.FindStringSubmatch(label)[group]
		certain := false
		style, certain = styleShown(field, written)
		if certain {
			break
		}
	}
	return style
}

// styleShown returns the style in which one label writes a field, and whether that label settles the style.
func styleShown(field, written string) (style string, certain bool) {
	switch {
	case field == "fraction" || field == "decimal_month" || field == "week_end":
		return "", true
	case !isDigit(written[0]):
		return ":" + januaryLike(written), !strings.EqualFold(written, "May")
	case field == "year" && len(written) == 1:
		return ":2", true
	case len(written) != 2:
		return "", true
	default:
		return ":2", written[0] == '0' || field == "year" || field == "next_year"
	}
}

// januaryLike spells January as another month's name is spelt.
func januaryLike(name string) string {
	january := "Jan"
	if len(name) > len(january) && strings.EqualFold(name, time.Month(monthNumber(name)).String()) {
		january = "January"
	}
	return inCaseOf(name, january)
}

// inCaseOf returns a word in upper or lower case, if the example is all in one of those.
func inCaseOf(example, word string) string {
	switch example {
	case strings.ToUpper(example):
		return strings.ToUpper(word)
	case strings.ToLower(example):
		return strings.ToLower(word)
	}
	return word
}

// write returns the label of a count of some unit.
func write(layout string, u unit, count int) string {
	year, part, day := split(u, count)
	return placeholder.ReplaceAllStringFunc(layout, func(braced string) string {
		field, style, _ := strings.Cut(strings.Trim(braced, "{}"), ":")
		switch field {
		case "year":
			return writeYear(year, style)
		case "next_year":
			return writeYear(year+1, style)
		case "day":
			return writePart(day, style)
		case "decimal_month":
			return writePart(part, "2")
		case "fraction":
			// The fraction keeps its point and loses the zeros round it, so January has none.
			fraction := fmt.Sprintf("%.3f", float64(part-1)/monthsPerYear)
			return strings.TrimSuffix(strings.Trim(fraction, "0"), ".")
		case "excel_day":
			return strconv.Itoa(count - excelEpoch)
		case "week_end":
			return dateOf(count + daysPerWeek - 1).Format(time.DateOnly)
		default:
			return writePart(part, style)
		}
	})
}

// split returns a count's year, its part of that year from 1, and for a date its day of the month.
func split(u unit, count int) (year, part, day int) {
	switch u {
	case days:
		date := dateOf(count)
		return date.Year(), int(date.Month()), date.Day()
	case isoWeeks:
		year, part = dateOf(count * daysPerWeek).ISOWeek()
		return year, part, 0
	default:
		return floorDiv(count, perYear[u]), mod(count, perYear[u]) + 1, 0
	}
}

func writeYear(year int, style string) string {
	if style == "2" {
		return fmt.Sprintf("%02d", mod(year, yearsPerCentury))
	}
	return fmt.Sprintf("%04d", year)
}

func writePart(part int, style string) string {
	switch style {
	case "":
		return strconv.Itoa(part)
	case "2":
		return fmt.Sprintf("%02d", part)
	}
	name := time.Month(part).String()
	if len(style) == len("Jan") {
		name = name[:len(style)]
	}
	return inCaseOf(style, name)
}
