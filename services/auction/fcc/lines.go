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

const (
	// titleLines is the most lines that may stand above the first line in the FCC's layout.
	titleLines = 30
	// titleCells is the number of cells that tell a title from a line of data.
	titleCells = 3
	// headerCells is the number of cells in which a header's names are looked for.
	headerCells = 100
	// allCells asks for every cell of a line.
	allCells = 0

	separators = ",;|\t"
	// largestID bounds the whole numbers that are read as channels or ids.
	largestID = 1e11
)

// line is one line of a file with something on it.
type line struct {
	// number counts from 1.
	number int
	cells  []string
}

func (l line) fault(format string, args ...any) error {
	return &LineError{Line: l.number, Cause: fmt.Sprintf(format, args...)}
}

// isTitle reports whether a line cannot be in the FCC's layout, even misspelt: such a line has a number in its second cell.
func (l line) isTitle() bool {
	first := l.cells[0]
	if isKeyword(first) {
		return false
	}
	// A data frame that has no names for its columns numbers them from 0, perhaps after an empty cell above its index.
	numbersColumns := first == "" || first == "0"
	if len(l.cells) < titleCells || numbersColumns {
		return true
	}
	_, hasNumber := whole(l.cells[1])
	return !hasNumber
}

// mentions reports whether any cell holds a word, which must be in lower case.
func (l line) mentions(word string) bool {
	return slices.ContainsFunc(l.cells, func(cell string) bool { return strings.Contains(strings.ToLower(cell), word) })
}

// HasHeader reports whether a file in UTF-8 is an ordinary table, with the columns station and channel.
func HasHeader(data []byte) bool {
	for l := range split(data, headerCells) {
		if l.number > titleLines || !l.isTitle() {
			return false
		}
		if len(l.cells) > 1 && l.mentions("station") && l.mentions("channel") {
			return true
		}
	}
	return false
}

// lines is like [split], but passes over a title if something else follows it.
func lines(data []byte, most int) iter.Seq[line] {
	first := firstDataLine(data)
	return func(yield func(line) bool) {
		for l := range split(data, most) {
			if l.number >= first && !yield(l) {
				return
			}
		}
	}
}

// firstDataLine returns the number of the first line that is no title, or 0 if there is none near the top of the file.
func firstDataLine(data []byte) int {
	for l := range split(data, titleCells) {
		if l.number > titleLines {
			break
		}
		if !l.isTitle() {
			return l.number
		}
	}
	return 0
}

// split yields a file's lines. It reads at least the first few cells of each, or with [allCells] every cell. It passes over
// what a spreadsheet or a data frame adds: other separators, quotes, blank lines, an index, and empty cells or NA at a line's
// end. The cells last only until the next line.
func split(data []byte, most int) iter.Seq[line] {
	return func(yield func(line) bool) {
		var l line
		for raw := range bytes.Lines(data) {
			l.number++
			l.cut(string(raw), most)
			if len(l.cells) > 0 && !yield(l) {
				return
			}
		}
	}
}

// cut fills the line's cells from its text.
func (l *line) cut(text string, most int) {
	text = strings.TrimRight(text, separators+" \u00a0\r\n")
	// A spreadsheet that took the whole line for one cell saves it in quotes.
	if inner, quoted := strings.CutPrefix(text, `"`); quoted && strings.IndexByte(inner, '"') == len(inner)-1 {
		text = strings.TrimSuffix(inner, `"`)
	}
	// The first separator on a line is its only separator, since a comma may also be within a number.
	separator := ","
	if at := strings.IndexAny(text, separators); at >= 0 {
		separator = text[at : at+1]
	}

	// One cell more than most is read, in case the first is an index.
	l.cells = l.cells[:0]
	for text != "" && (most == allCells || len(l.cells) <= most) {
		var cell string
		cell, text = cutCell(text, separator)
		l.cells = append(l.cells, plain(strings.TrimSpace(cell)))
	}

	hasIndex := len(l.cells) > 1 && isKeyword(l.cells[1]) && !isKeyword(l.cells[0])
	if hasIndex {
		l.cells = slices.Delete(l.cells, 0, 1)
	}
	for len(l.cells) > 0 && isPadding(l.cells[len(l.cells)-1]) {
		l.cells = l.cells[:len(l.cells)-1]
	}
}

// cutCell splits a text after its first cell. A separator between quotes does not end the cell.
func cutCell(text, separator string) (cell, rest string) {
	if inner, quoted := strings.CutPrefix(strings.TrimLeft(text, " "), `"`); quoted {
		if inside, outside, closed := strings.Cut(inner, `"`); closed {
			tail, rest, _ := strings.Cut(outside, separator)
			return inside + tail, rest
		}
	}
	cell, rest, _ = strings.Cut(text, separator)
	return cell, rest
}

// isPadding reports whether a cell is what a spreadsheet, R or Stata fills a short line with.
func isPadding(cell string) bool { return cell == "" || cell == "NA" || cell == "." }

// plain returns the digits of a whole number that was saved like 14.0, 14,0, 1,328 or 1e+05, and any other cell
// as it is. It leaves 1.000 as it is, since that could be either of two numbers.
func plain(cell string) string {
	startsLikeNumber := cell != "" && '1' <= cell[0] && cell[0] <= '9'
	if !startsLikeNumber || strings.TrimLeft(cell, "0123456789") == "" {
		return cell
	}
	written, isNumber := number.Parse(cell)
	// Programs write an exponent with its sign, so 1e5 is more likely a name.
	unsignedExponent := strings.ContainsAny(cell, "eE") && !strings.Contains(cell, "+")
	if !isNumber || written.Unit != "" || unsignedExponent {
		return cell
	}

	// Read the cell with each decimal mark that it allows. Exactly one whole number must come of that.
	readings := slices.Compact([]float64{written.Value(number.Point), written.Value(written.Marks & number.Comma)})
	readings = slices.DeleteFunc(readings, func(x float64) bool { return x != math.Trunc(x) || x >= largestID })
	if len(readings) != 1 {
		return cell
	}
	return number.Format(readings[0])
}

// isKeyword reports whether a cell names a kind of line, such as DOMAIN or ADJ+1.
func isKeyword(cell string) bool {
	// Most cells are numbers, which this settles without changing their case.
	if cell == "" || cell[0] <= '9' {
		return false
	}
	_, isRule := offsets[strings.ToUpper(cell)]
	return isRule || strings.EqualFold(cell, domainKeyword)
}

// whole reads a cell as a whole number of at least 0.
func whole(cell string) (int, bool) {
	n, err := strconv.Atoi(cell)
	return n, err == nil && n >= 0
}
