package fcc

import (
	"bytes"
	"fmt"
	"iter"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/mergerlab/mergerlab/internal/number"
)

// line is one line of a file with something on it.
type line struct {
	number int
	cells  []string
}

func (l line) fault(format string, args ...any) error {
	return &LineError{l.number, fmt.Sprintf(format, args...)}
}

// titleLines is the most lines that may stand above the first of the FCC's.
const titleLines = 30

// isTitle reports whether a line cannot be one of the FCC's, even a misspelt one: those have a number in their second cell.
func (l line) isTitle() bool {
	if isKeyword(l.cells[0]) {
		return false
	}
	_, numbered := whole(l.cells[min(1, len(l.cells)-1)])
	return !numbered || len(l.cells) < 3 || l.cells[0] == "" || l.cells[0] == "0" // A data frame numbers its columns.
}

// HasHeader reports whether a file in UTF-8 is an ordinary table, with the columns station and channel.
func HasHeader(data []byte) bool {
	for l := range split(data, 100) {
		has := func(name string) bool {
			return slices.ContainsFunc(l.cells, func(cell string) bool { return strings.Contains(strings.ToLower(cell), name) })
		}
		if l.number > titleLines || !l.isTitle() {
			break
		} else if len(l.cells) > 1 && has("station") && has("channel") {
			return true
		}
	}
	return false
}

// lines is like [split], but passes over a title, if something else follows it.
func lines(data []byte, most int) iter.Seq[line] {
	first := 0
	for l := range split(data, 3) {
		if l.number > titleLines {
			break
		} else if !l.isTitle() {
			first = l.number
			break
		}
	}
	return func(yield func(line) bool) {
		for l := range split(data, most) {
			if l.number >= first && !yield(l) {
				return
			}
		}
	}
}

// split yields a file's lines, with up to a number of cells if that is not 0. It passes over what a spreadsheet or a
// data frame adds: other separators, quotes, blank lines, an index, and empty cells or NA at a line's end. The
// cells last until the next line.
func split(data []byte, most int) iter.Seq[line] {
	return func(yield func(line) bool) {
		var l line
		for raw := range bytes.Lines(data) {
			l.number++
			if l.cut(string(raw), most); len(l.cells) > 0 && !yield(l) {
				return
			}
		}
	}
}

// cut fills its cells. The first separator on a line is its only one, since a comma may also be within a number.
func (l *line) cut(rest string, most int) {
	const separators = ",;|\t"
	rest = strings.TrimRight(rest, separators+" \u00a0\r\n")
	if inner, quoted := strings.CutPrefix(rest, `"`); quoted && strings.IndexByte(inner, '"') == len(inner)-1 { // It was all one cell.
		rest = strings.TrimSuffix(inner, `"`)
	}
	separator := ","
	if at := strings.IndexAny(rest, separators); at >= 0 {
		separator = rest[at : at+1]
	}
	for l.cells = l.cells[:0]; rest != "" && (most == 0 || len(l.cells) <= most); {
		cell, after, _ := strings.Cut(rest, separator)
		if inner, quoted := strings.CutPrefix(strings.TrimLeft(rest, " "), `"`); quoted {
			if inside, outside, closed := strings.Cut(inner, `"`); closed {
				cell, after, _ = strings.Cut(outside, separator)
				cell = inside + cell
			}
		}
		l.cells, rest = append(l.cells, plain(strings.TrimSpace(cell))), after
	}
	if len(l.cells) > 1 && isKeyword(l.cells[1]) && !isKeyword(l.cells[0]) {
		l.cells = slices.Delete(l.cells, 0, 1)
	}
	for n := len(l.cells); n > 0 && (l.cells[n-1] == "" || l.cells[n-1] == "NA" || l.cells[n-1] == "."); n-- {
		l.cells = l.cells[:n-1]
	}
}

// plain returns the digits of a whole number that was saved like 14.0, 14,0, 1,328 or 1e+05, and any other cell
// as it is. That includes 1.000, which could be either of two.
func plain(cell string) string {
	if cell == "" || cell[0] < '1' || cell[0] > '9' || strings.TrimLeft(cell, "0123456789") == "" {
		return cell
	}
	w, isNumber := number.Parse(cell)
	if !isNumber || w.Unit != "" || strings.ContainsAny(cell, "eE") && !strings.Contains(cell, "+") {
		return cell
	}
	values := slices.DeleteFunc(slices.Compact([]float64{w.Value(number.Point), w.Value(w.Marks & number.Comma)}), func(x float64) bool { return x != math.Trunc(x) || x >= 1e11 })
	if len(values) != 1 {
		return cell
	}
	return number.Format(values[0])
}

func isKeyword(cell string) bool {
	if cell == "" || cell[0] <= '9' {
		return false
	}
	_, isRule := offsets[strings.ToUpper(cell)]
	return isRule || strings.EqualFold(cell, "DOMAIN")
}

func whole(cell string) (int, bool) {
	n, err := strconv.Atoi(cell)
	return n, err == nil && n >= 0
}
