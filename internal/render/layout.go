package render

import (
	"slices"
	"strings"

	"github.com/mattn/go-runewidth"

	"github.com/mergerlab/mergerlab/internal/text"
)

// This file sets text out for a terminal. Widths are in the terminal's cells, of which a Chinese character takes two.

const (
	// pageWidth is the width past which headers are stacked and sentences wrapped.
	pageWidth = 100
	// gap comes before each column.
	gap = "  "
)

// column is one column of a table as text.
type column struct {
	// header has an entry for each of its lines.
	header, cells []string
	// numeric aligns the column on the right.
	numeric bool
}

func textColumn(header string) column   { return column{header: []string{header}} }
func numberColumn(header string) column { return column{header: []string{header}, numeric: true} }

func (c column) width() int {
	width := 0
	for _, s := range slices.Concat(c.header, c.cells) {
		width = max(width, runewidth.StringWidth(s))
	}
	return width
}

// widthOf returns the width that columns take on the page, with their gaps.
func widthOf(columns ...column) (width int) {
	for _, c := range columns {
		width += len(gap) + c.width()
	}
	return width
}

// align sets columns of equal length side by side, each under its header and a rule.
func align(columns []column) string {
	var headerLines, rows int
	for _, c := range columns {
		headerLines = max(headerLines, len(c.header))
		rows = len(c.cells)
	}
	lines := make([]string, headerLines+1+rows)
	for _, c := range columns {
		width := c.width()
		pad := runewidth.FillRight
		if c.numeric {
			pad = runewidth.FillLeft
		}
		// A short header sits on the rule, below blank lines.
		blanks := make([]string, headerLines-len(c.header))
		rule := []string{strings.Repeat("-", width)}
		for k, s := range slices.Concat(blanks, c.header, rule, c.cells) {
			lines[k] += gap + pad(s, width)
		}
	}
	var out strings.Builder
	for _, line := range lines {
		out.WriteString(strings.TrimRight(line, " ") + "\n")
	}
	return out.String()
}

// paragraph wraps prose to the page. The first line's indent must be no wider than the other lines'.
func paragraph(prose, firstIndent, indent string) string {
	words := strings.Fields(text.Printable(prose))
	lines := wrap(words, pageWidth-len(indent))
	return firstIndent + strings.Join(lines, "\n"+indent) + "\n"
}

// wrap fills lines of the given width with words. A word that is too wide has a line to itself.
func wrap(words []string, width int) (lines []string) {
	for _, word := range words {
		last := len(lines) - 1
		if last >= 0 && runewidth.StringWidth(lines[last]+" "+word) <= width {
			lines[last] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	return lines
}
