package fcc

import (
	"errors"
	"strings"

	"github.com/mergerlab/mergerlab/internal/text"
	"github.com/mergerlab/mergerlab/services/auction/repack"
)

// Form is the layout of an interference file.
type Form int

const (
	// AnyForm tells the form from the file.
	AnyForm Form = iota
	// ByChannel is the form of 2015. It forbids the subject on its channel together with any one target on
	// the other:
	//
	//	CO|ADJ±1|ADJ±2,subject channel,target channel,subject,target,…
	ByChannel
	// Compact is the form of 2013. It applies to each channel c of a range, with the target on c or c+1.
	// Here ADJ+1 implies CO on c and on c+1:
	//
	//	CO|ADJ+1,low,high,subject,target,…
	Compact
)

// MaxPairs is the most pairs of stations that may interfere. The FCC's national files have under 200,000.
const MaxPairs = 2_000_000

// ErrTooManyPairs is the error for a file with more.
var ErrTooManyPairs = errors.New("too many pairs of stations interfere")

// offsets holds the target's channel less the subject's.
var offsets = map[string]int{"CO": 0, "ADJ+1": 1, "ADJ-1": -1, "ADJ+2": 2, "ADJ-2": -2}

// rule is the start of a line.
type rule struct {
	kind                  string
	offset, first, second int
}

func (l line) rule() (r rule, err error) {
	r.kind = strings.ToUpper(l.cells[0])
	offset, known := offsets[r.kind]
	if !known {
		return r, l.fault("it starts with %s; an interference file has no header, and its lines start with CO, ADJ+1, ADJ-1, ADJ+2 or ADJ-2", text.Quote(l.cells[0]))
	}
	if len(l.cells) < 4 {
		return r, l.fault("it is cut short; %s needs two channels, a station and then the stations that it interferes with", r.kind)
	}
	if r.first, err = l.channel(1); err == nil {
		r.second, err = l.channel(2)
	}
	r.offset = offset
	return r, err
}

func (r rule) fits(form Form) bool {
	if form == ByChannel {
		return r.second == r.first+r.offset
	}
	return (r.offset == 0 || r.offset == 1) && r.first <= r.second
}

// findForm takes a file for compact if most of its CO lines span several channels. With no CO line, the
// ADJ+1 lines decide.
func findForm(data []byte) (Form, error) {
	var lead [2]int // Of lines that fit only the compact form, by offset.
	for l := range lines(data, 4) {
		r, err := l.rule()
		switch {
		case err != nil:
			return 0, err
		case r.offset < 0 || r.offset > 1:
			lead[0]--
		case r.fits(ByChannel):
			lead[r.offset]--
		default:
			lead[r.offset]++
		}
	}
	if lead[0] > 0 || lead[0] == 0 && lead[1] > 0 {
		return Compact, nil
	}
	return ByChannel, nil
}

// ReadInterference adds the constraints of an interference file in UTF-8 to a graph. It ignores
// stations that have no number in stations, and rules whose subject is on a channel outside the band.
func ReadInterference(data []byte, form Form, band repack.Channels, stations map[string]int, graph *repack.Builder) error {
	if form == AnyForm {
		var err error
		if form, err = findForm(data); err != nil {
			return err
		}
	}
	numbered := true // If so, a name among the numbers is damage, and no station to ignore.
	for name := range stations {
		_, number := whole(name)
		numbered = numbered && number
	}
	for l := range lines(data, 0) {
		r, err := l.rule()
		switch {
		case err != nil:
			return err
		case !r.fits(form) && form == ByChannel:
			return l.fault("in a file by channel, %s on channel %d goes with channel %d, not %d", r.kind, r.first, r.first+r.offset, r.second)
		case !r.fits(form):
			return l.fault("in a compact file, a line is CO or ADJ+1 with a low and a high channel, not %s,%d,%d", r.kind, r.first, r.second)
		}
		if graph.Pairs() > MaxPairs {
			return ErrTooManyPairs
		}
		channels := band & repack.Range(r.first, r.first)
		if form == Compact {
			channels = band & repack.Range(r.first, r.second)
		}
		subject, known := 0, false
		for k := 3; k < len(l.cells); k++ {
			name, err := l.station(k)
			if err != nil {
				return err
			}
			target, found := stations[name]
			if _, number := whole(name); !found && numbered && !number {
				return l.fault("cell %d is %s; it must be a station's number", k+1, text.Quote(name))
			}
			if k == 3 {
				subject, known = target, found
			} else if known && found {
				if graph.Forbid(subject, channels, target, r.offset); form == Compact && r.offset == 1 {
					graph.Forbid(subject, channels|channels<<1, target, 0)
				}
			}
		}
	}
	return nil
}
