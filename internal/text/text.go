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
	last := len(items) - 1
	switch {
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
	if choice := nearest(word, choices); choice != "" {
		return "did you mean " + Quote(choice) + "?"
	}
	const shown = 16
	var quoted []string
	for _, choice := range choices[:min(len(choices), shown)] {
		quoted = append(quoted, Quote(choice))
	}
	return "the choices are " + List(quoted, len(choices), shown)
}

// nearest returns the first of the choices that are the fewest edits from a word, or "" if none is close. A word may
// have one slip for every three letters, from one slip to three, but cannot be all slips.
func nearest(word string, choices []string) string {
	mostSlips := min(3, max(1, len(word)/3))
	best := ""
	least := mostSlips + 1
	for _, choice := range choices {
		if len(word) > longest || len(choice) > longest {
			continue
		}
		distance := levenshtein.ComputeDistance(strings.ToLower(word), strings.ToLower(choice))
		if distance < least && distance < len(word) {
			best = choice
			least = distance
		}
	}
	return best
}
