// Package text decodes users' text files and quotes their words in messages.
package text

import (
	"bytes"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/agnivade/levenshtein"
	"golang.org/x/text/encoding/charmap"
	utf "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/unicode/norm"
)

// Decode returns a file as UTF-8 with LF line ends. It knows UTF-16 by its byte-order mark, and
// takes what is not valid UTF-8 for Windows-1252. guessedAt is then the first line that was not.
func Decode(data []byte) (decoded []byte, guessedAt int, err error) {
	data = bytes.TrimPrefix(data, []byte("\uFEFF"))
	if bytes.HasPrefix(data, []byte("\xff\xfe")) || bytes.HasPrefix(data, []byte("\xfe\xff")) {
		data, err = utf.UTF16(utf.LittleEndian, utf.ExpectBOM).NewDecoder().Bytes(data)
	} else if !utf8.Valid(data) {
		for line := range bytes.Lines(data) {
			if guessedAt++; !utf8.Valid(line) {
				break
			}
		}
		data, err = charmap.Windows1252.NewDecoder().Bytes(data)
	}
	if err != nil || bytes.IndexByte(data, 0) >= 0 {
		return nil, 0, errors.New("it has NUL bytes, so it is not a text file in UTF-8, or in UTF-16 with a byte-order mark")
	}
	if bytes.IndexByte(data, '\r') >= 0 {
		data = bytes.ReplaceAll(bytes.ReplaceAll(data, []byte("\r\n"), []byte("\n")), []byte("\r"), []byte("\n"))
	}
	return data, guessedAt, nil
}

// ID returns a name without the space round it, with its accents composed. A whole number loses a
// fraction of zeros, so that 1 and 1.0 are one firm, and keeps its leading zeros.
func ID(name string) string {
	name = norm.NFC.String(strings.TrimSpace(name))
	whole, fraction, _ := strings.Cut(name, ".")
	digits := strings.TrimPrefix(whole, "-")
	if fraction != "" && digits != "" && strings.Trim(fraction, "0") == "" && strings.Trim(digits, "0123456789") == "" {
		return whole
	}
	return name
}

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
