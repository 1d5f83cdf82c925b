package fcc

import (
	"fmt"

	"github.com/mergerlab/mergerlab/internal/number"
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

// channel returns the channel in a cell. Cells count from 0 here, and from 1 in messages.
func (l line) channel(k int) (int, error) {
	cell := l.cells[k]
	channel, isWhole := whole(cell)
	if !isWhole || channel < 1 || channel > repack.MaxChannel {
		return 0, l.fault("cell %d is %s; it must be a channel from 1 to %d", k+1, text.Quote(cell), repack.MaxChannel)
	}
	return channel, nil
}

// station returns the id of the station in a cell.
func (l line) station(k int) (string, error) {
	cell := l.cells[k]
	if _, isWhole := whole(cell); isWhole {
		return cell, nil
	}
	if cell == "" {
		return "", l.fault("cell %d is empty; it must name a station", k+1)
	}
	if written, isNumber := number.Parse(cell); isNumber && written.Ambiguous() {
		return "", l.fault("cell %d is %s, which could be two stations; write ids with no separator or fraction", k+1, text.Quote(cell))
	}
	return text.ID(cell), nil
}
