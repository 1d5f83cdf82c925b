package fcc

import (
	"bytes"
	"fmt"
	"iter"
	"slices"
	"strconv"
	"strings"

	"github.com/mergerlab/mergerlab/internal/text"
	"github.com/mergerlab/mergerlab/services/auction/repack"
)

// LineError is a fault on one line of a file.
type LineError struct {
	// Line counts from 1.
	Line  int
	Cause string
}

func (e *LineError) Error() string { return fmt.Sprintf("line %d: %s", e.Line, e.Cause) }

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
	if _, isRule := offsets[strings.ToUpper(l.cells[0])]; isRule || strings.EqualFold(l.cells[0], "DOMAIN") {
		return false
	}
	_, numbered := whole(l.cells[min(1, len(l.cells)-1)])
	return !numbered || len(l.cells) < 3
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

// split yields a file's lines, with up to a number of cells if that is not 0. It passes over what a spreadsheet
// adds: other separators, quotes, blank lines and empty cells at a line's end. The cells last until the next line.
func split(data []byte, most int) iter.Seq[line] {
	return func(yield func(line) bool) {
		var l line
		for raw := range bytes.Lines(data) {
			rest := strings.TrimRight(strings.ReplaceAll(string(raw), `"`, ""), ",;|\t \u00a0\r\n")
			if l.number++; rest == "" {
				continue
			}
			for l.cells = l.cells[:0]; rest != "" && (most == 0 || len(l.cells) < most); {
				end := strings.IndexAny(rest, ",;|\t")
				if end < 0 {
					end = len(rest)
				}
				l.cells, rest = append(l.cells, strings.TrimSpace(rest[:end])), rest[min(end+1, len(rest)):]
			}
			if !yield(l) {
				return
			}
		}
	}
}

// whole reads a cell of digits, which a data frame may have given a fraction of zeros.
func whole(cell string) (int, bool) {
	digits, fraction, _ := strings.Cut(cell, ".")
	n, err := strconv.Atoi(digits)
	return n, err == nil && n >= 0 && strings.Trim(fraction, "0") == ""
}

func (l line) channel(k int) (int, error) {
	c, ok := whole(l.cells[k])
	if !ok || c < 1 || c > repack.MaxChannel {
		return 0, l.fault("cell %d is %s; it must be a channel from 1 to %d", k+1, text.Quote(l.cells[k]), repack.MaxChannel)
	}
	return c, nil
}

func (l line) station(k int) (string, error) {
	if l.cells[k] == "" {
		return "", l.fault("cell %d is empty; it must name a station", k+1)
	}
	return text.ID(l.cells[k]), nil
}

// ReadDomains reads a domain file in UTF-8, and returns each station's channels. Its lines are
//
//	DOMAIN,station,channel,…
func ReadDomains(data []byte) (map[string]repack.Channels, error) {
	domains, first := map[string]repack.Channels{}, map[string]int{}
	for l := range lines(data, 0) {
		if !strings.EqualFold(l.cells[0], "DOMAIN") || len(l.cells) < 2 {
			return nil, l.fault("it starts with %s; a domain file has no header, and its lines are DOMAIN,station,channel,…", text.Quote(l.cells[0]))
		}
		station, err := l.station(1)
		if err != nil {
			return nil, err
		}
		if first[station] != 0 {
			return nil, l.fault("station %s already has a domain on line %d", text.Quote(station), first[station])
		}
		var channels repack.Channels
		for k := 2; k < len(l.cells); k++ {
			c, err := l.channel(k)
			if err != nil {
				return nil, err
			}
			channels |= repack.Range(c, c)
		}
		domains[station], first[station] = channels, l.number
	}
	return domains, nil
}
