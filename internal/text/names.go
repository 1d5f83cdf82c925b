package text

import (
	"math"
	"regexp"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// exponentForm matches 1e+05, as R writes 100000, and 1.23457E+11, as a spreadsheet rounds a long number.
var exponentForm = regexp.MustCompile(`^[0-9](\.[0-9]+)?[eE]\+[0-9]{2}$`)

// longestUnrounded is the size from which a spreadsheet cuts a whole number down to six digits.
const longestUnrounded = 1e11

// ID returns a name without the space round it, with its accents composed. A whole number loses a
// fraction of zeros or an exponent, so that 1 and 1.0 are one firm, and keeps its leading zeros.
func ID(name string) string {
	name = norm.NFC.String(strings.TrimSpace(name))
	if LooksRounded(name) {
		x, _ := strconv.ParseFloat(name, 64) // Whatever looks rounded is a number.
		if x == math.Trunc(x) && x < longestUnrounded {
			return strconv.FormatFloat(x, 'f', -1, 64)
		}
	}
	whole, fraction, _ := strings.Cut(name, ".")
	digits := strings.TrimPrefix(whole, "-")
	if consistsOf(fraction, "0") && consistsOf(digits, "0123456789") {
		return whole
	}
	return name
}

// consistsOf reports whether a text is not empty, and has only some characters.
func consistsOf(text, characters string) bool {
	return text != "" && strings.Trim(text, characters) == ""
}

// LooksRounded reports whether a name is a number with an exponent.
func LooksRounded(name string) bool {
	// The length and the exponent's sign rule out most names more quickly than the pattern does.
	return len(name) > 4 && name[len(name)-3] == '+' && exponentForm.MatchString(name)
}

// Alike reports whether two names of columns or fields differ only in case, and in what parts their words:
// spaces, underscores, hyphens or R's full stops.
func Alike(a, b string) bool { return Words(a) == Words(b) }

// Words returns the one form of all the names that are [Alike].
func Words(name string) string {
	words := strings.FieldsFunc(name, func(r rune) bool { return r == '_' || r == '-' || r == '.' || unicode.IsSpace(r) })
	// Going through upper case joins the letters that have two small forms, such as the Greek sigma.
	return strings.ToLower(strings.ToUpper(strings.Join(words, " ")))
}

var plainNumber = regexp.MustCompile(`^[+-]?[0-9]+(\.[0-9]+)?(e[+-]?[0-9]+)?$`)

// isFormula reports whether a spreadsheet would run a cell, were it not for any apostrophes before it.
func isFormula(cell string) bool {
	opensFormula := strings.IndexAny(strings.TrimLeft(cell, "' "), "=+-@\t\r\n") == 0
	return opensFormula && !plainNumber.MatchString(cell)
}

// Defuse puts an apostrophe before a cell that a spreadsheet would run as a formula, which keeps it text.
func Defuse(cell string) string {
	if isFormula(cell) {
		return "'" + cell
	}
	return cell
}

// Restore undoes [Defuse].
func Restore(cell string) string {
	if rest, marked := strings.CutPrefix(cell, "'"); marked && isFormula(rest) {
		return rest
	}
	return cell
}
