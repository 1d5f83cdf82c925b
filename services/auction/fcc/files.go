package fcc

import (
	"fmt"
	"strings"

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

func (l line) channel(k int) (int, error) {
	c, ok := whole(l.cells[k])
	if !ok || c < 1 || c > repack.MaxChannel {
		return 0, l.fault("cell %d is %s; it must be a channel from 1 to %d", k+1, text.Quote(l.cells[k]), repack.MaxChannel)
	}
	return c, nil
}

func (l line) station(k int) (string, error) {
	if _, isWhole := whole(l.cells[k]); isWhole {
		return l.cells[k], nil
	}
	if l.cells[k] == "" {
		return "", l.fault("cell %d is empty; it must name a station", k+1)
	}
	if w, isNumber := number.Parse(l.cells[k]); isNumber && w.Ambiguous() {
		return "", l.fault("cell %d is %s, which could be two stations; write ids with no separator or fraction", k+1, text.Quote(l.cells[k]))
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
