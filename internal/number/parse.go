// Package number reads numbers as people and spreadsheets write them, such as $1,234.50, 1.234,5 € or 12%, and
// writes the values of typed files as a CSV file would have them.
package number

import (
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/currency"
	"golang.org/x/text/width"
)

// Mark is the sign that comes before a fraction, or a set of such signs. The other sign may group thousands.
type Mark uint8

// The marks.
const (
	Point Mark = 1 << iota
	Comma
	Either = Point | Comma
)

// Written is a number whose decimal mark may be in doubt.
type Written struct {
	// Unit is %, a currency's sign or code, or "".
	Unit string
	// Marks holds the decimal marks with which the number makes sense.
	Marks Mark
	// point and comma are its sign and digits with each mark, in Go's syntax, or "". exponent follows them.
	point, comma string
	exponent     int
}

// Ambiguous reports whether the number's value depends on the mark, as that of 1,234 does.
func (w Written) Ambiguous() bool { return w.Marks == Either && w.point != w.comma }

// Value returns the number as read with one of its marks. A percentage becomes a fraction.
func (w Written) Value(mark Mark) float64 {
	digits := w.point
	if mark == Comma || digits == "" {
		digits = w.comma
	}
	// The exponent makes 7.3% the same double as 0.073. The only possible error comes with an infinity.
	x, _ := strconv.ParseFloat(digits+"e"+strconv.Itoa(w.exponent), 64)
	return x
}

// typography replaces the signs of typeset numbers, and makes every separator of groups but , and . a space.
var typography = strings.NewReplacer(
	"\u2212", "-", // minus sign
	"\u2013", "-", // en dash
	"\u00a0", " ", // no-break space
	"\u202f", " ", // narrow no-break space
	"\u2009", " ", // thin space
	"'", " ",
	"\u2019", " ", // typeset apostrophe
)

// Parse reports false for what is no number with either mark. Brackets round a number make it negative.
func Parse(s string) (w Written, ok bool) {
	s = width.Fold.String(s)
	s = strings.TrimSpace(typography.Replace(s))

	// Part the digits, with any mark at either end, from what surrounds them.
	first := strings.IndexFunc(s, isDigit)
	if first < 0 {
		return w, false
	}
	if first > 0 && (s[first-1] == '.' || s[first-1] == ',') {
		first--
	}
	end := strings.LastIndexFunc(s, isDigit) + 1
	if end < len(s) && s[end] == '.' {
		end++
	}
	digits := s[first:end]
	sign, unit, ok := surroundings(s[:first], s[end:])
	w.Unit = unit

	// An exponent and a percent sign both scale the digits.
	if at := strings.IndexAny(digits, "eE"); at >= 0 {
		exponent, err := strconv.ParseInt(digits[at+1:], 10, 16)
		ok = ok && err == nil
		w.exponent = int(exponent)
		digits = digits[:at]
	}
	if unit == "%" {
		w.exponent -= 2
	}

	// Try each decimal mark, with the other between the groups.
	if plain, fits := ungroup(digits, ".", ","); fits {
		w.point = sign + plain
		w.Marks |= Point
	}
	if plain, fits := ungroup(digits, ",", "."); fits {
		w.comma = sign + plain
		w.Marks |= Comma
	}
	return w, ok && w.Marks != 0
}

func isDigit(r rune) bool { return '0' <= r && r <= '9' }

func allDigits(s string) bool { return strings.TrimLeft(s, "0123456789") == "" }

// surroundings reads what stands before and after the digits: at most one sign and one unit.
func surroundings(before, after string) (sign, unit string, ok bool) {
	if strings.Contains(before, "(") && strings.Contains(after, ")") {
		before = strings.Replace(before, "(", "-", 1)
		after = strings.Replace(after, ")", "", 1)
	}
	if at := strings.IndexAny(before, "+-"); at >= 0 {
		sign = before[at : at+1]
		before = before[:at] + before[at+1:]
	}
	before, after = strings.TrimSpace(before), strings.TrimSpace(after)
	unit = before + after
	isOnOneSide := before == "" || after == ""
	return sign, unit, isOnOneSide && (unit == "" || unit == "%" || isCurrency(unit))
}

// isCurrency accepts a code such as EUR, and a sign with any country's letters, as in US$. It refuses
// M€ and the like, which scale the number, and the cent.
func isCurrency(unit string) bool {
	if _, err := currency.ParseISO(unit); err == nil {
		return unit == strings.ToUpper(unit)
	}
	for _, country := range []string{"", "US", "CA", "C", "AU", "A", "NZ", "HK", "S", "R", "MX", "NT", "CN", "JP"} {
		sign := []rune(strings.TrimPrefix(unit, country))
		if len(sign) == 1 && unicode.Is(unicode.Sc, sign[0]) && sign[0] != '¢' {
			return true
		}
	}
	return false
}

// ungroup returns digits without their groups' separators, and with a point for the decimal mark.
func ungroup(digits, mark, separator string) (plain string, ok bool) {
	whole, fraction, _ := strings.Cut(digits, mark)
	if strings.Contains(whole, " ") {
		separator = " "
	}
	groups := strings.Split(whole, separator)
	plain = strings.Join(groups, "")
	return plain + "." + fraction, allDigits(plain) && allDigits(fraction) && wellGrouped(groups, separator == ",")
}

// wellGrouped accepts threes, as in 1,234,567, and if indian is set 12,34,567.
func wellGrouped(groups []string, indian bool) bool {
	n := len(groups)
	if n == 1 {
		return true
	}

	// The middle groups have one size. The first may be shorter, and the last always has three digits.
	size := 3
	if indian && n > 2 && len(groups[1]) == 2 {
		size = 2
	}
	for _, group := range groups[1 : n-1] {
		if len(group) != size {
			return false
		}
	}
	return groups[0] != "" && groups[0][0] != '0' && len(groups[0]) <= size && len(groups[n-1]) == 3
}
