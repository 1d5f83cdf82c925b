// Package text decodes users' text files, compares their names, and quotes their words in messages.
package text

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"

	"github.com/agnivade/levenshtein"
)

// longest is the most characters of one word that a message repeats.
const longest = 60

// Quote returns a word in quotes, cut short if it is long.
func Quote(word string) string {
	if len(word) > longest {
		word = strings.ToValidUTF8(word[:longest], "") + "…"
	}
	return strconv.Quote(word)
}

// Printable escapes the characters that would act on a terminal.
func Printable(s string) string {
	var out strings.Builder
	for _, r := range s {
		if unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r) {
			out.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		} else {
			out.WriteRune(r)
		}
	}
	return out.String()
}

// List joins up to limit items, as "a, b and c" or "a, b and 7 more". total counts all the items.
func List(items []string, total, limit int) string {
	items = items[:min(len(items), limit)]
	switch last := len(items) - 1; {
	case total > len(items):
		return fmt.Sprintf("%s and %d more", strings.Join(items, ", "), total-len(items))
	case last > 0:
		return strings.Join(items[:last], ", ") + " and " + items[last]
	}
	return strings.Join(items, "")
}

// Suggest says what would be accepted in place of a word: the nearest choice if one is close, and
// otherwise the first few.
func Suggest(word string, choices []string) string {
	const shown = 16
	nearest, least := "", 1+min(3, max(1, len(word)/3))
	for _, choice := range choices {
		if len(word) > longest || len(choice) > longest {
			continue
		}
		d := levenshtein.ComputeDistance(strings.ToLower(word), strings.ToLower(choice))
		if d < least && d < len(word) {
			nearest, least = choice, d
		}
	}
	if nearest != "" {
		return "did you mean " + Quote(nearest) + "?"
	}
	var quoted []string
	for _, choice := range choices[:min(len(choices), shown)] {
		quoted = append(quoted, Quote(choice))
	}
	return "the choices are " + List(quoted, len(choices), shown)
}
