package fcc

import (
	"cmp"
	"context"
	"errors"
	"slices"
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

// ReadInterference adds the constraints of an interference file in UTF-8 to a graph. It ignores stations that
// have no number in stations, and rules whose subject is on a channel outside the band.
//
// The FCC lists each pair both ways round. If a file does that at all, unlisted holds the stations that are
// targets but never subjects, which suggests that it was cut short.
func ReadInterference(ctx context.Context, data []byte, form Form, band repack.Channels, stations map[string]int, graph *repack.Builder) (unlisted []int, err error) {
	if form == AnyForm {
		if form, err = findForm(data); err != nil {
			return nil, err
		}
	}
	r := reader{form: form, band: band, stations: stations, graph: graph, numbered: true, subjects: map[int]bool{}, pairs: map[[2]int]bool{}}
	for name := range stations {
		_, number := whole(name)
		r.numbered = r.numbered && number
	}
	for l := range lines(data, 0) {
		if err := cmp.Or(ctx.Err(), r.read(l)); err != nil {
			return nil, err
		}
		if graph.Pairs() > MaxPairs {
			return nil, ErrTooManyPairs
		}
	}
	bothWays := false
	for pair := range r.pairs {
		if bothWays = bothWays || pair[0] != pair[1] && r.pairs[[2]int{pair[1], pair[0]}]; !r.subjects[pair[1]] {
			unlisted = append(unlisted, pair[1])
		}
	}
	if !bothWays {
		return nil, nil
	}
	slices.Sort(unlisted)
	return slices.Compact(unlisted), nil
}

type reader struct {
	form     Form
	band     repack.Channels
	stations map[string]int
	graph    *repack.Builder
	// numbered means that every id is a number. A name in the file is then damage, and no station to ignore.
	numbered bool
	// subjects and pairs hold those that were listed, each pair with its subject first.
	subjects map[int]bool
	pairs    map[[2]int]bool
}

func (r reader) read(l line) error {
	rule, err := l.rule()
	switch {
	case err != nil:
		return err
	case !rule.fits(r.form) && r.form == ByChannel:
		return l.fault("in a file by channel, %s on channel %d goes with channel %d, not %d", rule.kind, rule.first, rule.first+rule.offset, rule.second)
	case !rule.fits(r.form):
		return l.fault("in a compact file, a line is CO or ADJ+1 with a low and a high channel, not %s,%d,%d", rule.kind, rule.first, rule.second)
	}
	channels := r.band & repack.Range(rule.first, rule.first)
	if r.form == Compact {
		channels = r.band & repack.Range(rule.first, rule.second)
	}
	subject, known := 0, false
	for k := 3; k < len(l.cells); k++ {
		name, err := l.station(k)
		if err != nil {
			return err
		}
		station, found := r.stations[name]
		switch _, number := whole(name); {
		case !found && r.numbered && !number:
			return l.fault("cell %d is %s; it must be a station's number", k+1, text.Quote(name))
		case !found:
		case k == 3:
			subject, known, r.subjects[station] = station, true, true
		case known && channels != 0:
			r.pairs[[2]int{subject, station}] = true
			if r.graph.Forbid(subject, channels, station, rule.offset); r.form == Compact && rule.offset == 1 {
				r.graph.Forbid(subject, channels|channels<<1, station, 0)
			}
		}
	}
	return nil
}
