package fcc

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/mergerlab/mergerlab/internal/text"
	"github.com/mergerlab/mergerlab/services/auction/repack"
)

// MaxPairs is the most pairs of stations that may interfere. The FCC's national files have under 200,000.
const MaxPairs = 2_000_000

// ErrTooManyPairs is the error for a file with more than [MaxPairs].
var ErrTooManyPairs = errors.New("too many pairs of stations interfere")

// offsets holds the distance between the channels that each kind of line names.
var offsets = map[string]int{"CO": 0, "ADJ+1": 1, "ADJ-1": -1, "ADJ+2": 2, "ADJ-2": -2}

// A line has its kind, two channels and the subject, and then any targets.
const (
	firstChannelCell  = 1
	secondChannelCell = 2
	subjectCell       = 3
	ruleCells         = subjectCell + 1
)

// rule is the start of a line of an interference file.
type rule struct {
	// kind is the line's keyword, and offset is the distance from the subject's channel to a target's that it names.
	kind   string
	offset int
	// first and second are the line's two channels, whose meaning depends on the file's [Form].
	first, second int
}

func (l line) rule() (rule, error) {
	kind := strings.ToUpper(l.cells[0])
	offset, known := offsets[kind]
	if !known {
		return rule{}, l.fault("it starts with %s; an interference file has no header, "+
			"and its lines start with CO, ADJ+1, ADJ-1, ADJ+2 or ADJ-2", text.Quote(l.cells[0]))
	}
	if len(l.cells) < ruleCells {
		return rule{}, l.fault("it is cut short; %s needs two channels, a station and then the stations that it interferes with", kind)
	}
	first, err := l.channel(firstChannelCell)
	if err != nil {
		return rule{}, err
	}
	second, err := l.channel(secondChannelCell)
	if err != nil {
		return rule{}, err
	}
	return rule{kind: kind, offset: offset, first: first, second: second}, nil
}

// misfit returns the fault of a line whose rule does not fit a form.
func (l line) misfit(r rule, form Form) error {
	switch form {
	case ByChannel:
		return l.fault("in a file by channel, %s on channel %d goes with channel %d, not %d",
			r.kind, r.first, r.first+r.offset, r.second)
	case Compact2013:
		return l.fault("in a compact file of 2013, a line is CO or ADJ+1 with a low and a high channel, not %s,%d,%d",
			r.kind, r.first, r.second)
	default:
		return l.fault("in a compact file, a line is CO, ADJ+1 or ADJ+2 with a low and a high channel, not %s,%d,%d",
			r.kind, r.first, r.second)
	}
}

// Reading says how an interference file was read.
type Reading struct {
	// Form is never [AnyForm].
	Form  Form
	Doubt Doubt
	// Unlisted holds the stations that are targets but never subjects, in a file that lists pairs both ways
	// round as the FCC does. They suggest that the file was cut short.
	Unlisted []int
}

// AddInterference adds the constraints of an interference file in UTF-8 to a graph. It ignores stations that
// have no number in stations, and rules whose subject is on a channel outside the band.
func AddInterference(
	ctx context.Context, data []byte, form Form, band repack.Channels, stations map[string]int, graph *repack.Builder,
) (Reading, error) {
	doubt := NoDoubt
	if form == AnyForm {
		var err error
		form, doubt, err = findForm(data)
		if err != nil {
			return Reading{}, err
		}
	}

	r := newReader(form, band, stations, graph)
	for l := range lines(data, allCells) {
		if err := ctx.Err(); err != nil {
			return Reading{}, err
		}
		if err := r.read(l); err != nil {
			return Reading{}, err
		}
		if graph.Pairs() > MaxPairs {
			return Reading{}, ErrTooManyPairs
		}
	}

	// Turning ADJ+1 round only swaps subject and target, which changes nothing if each pair is listed both ways.
	if doubt == EitherDirection && r.adjacentBothWays() {
		doubt = NoDoubt
	}
	return Reading{Form: form, Doubt: doubt, Unlisted: r.unlisted()}, nil
}

// ReadInterference is like [AddInterference], but returns only the unlisted stations of the [Reading].
func ReadInterference(
	ctx context.Context, data []byte, form Form, band repack.Channels, stations map[string]int, graph *repack.Builder,
) (unlisted []int, err error) {
	reading, err := AddInterference(ctx, data, form, band, stations, graph)
	return reading.Unlisted, err
}

// pair is two stations on one line.
type pair struct{ subject, target int }

func (p pair) reversed() pair { return pair{subject: p.target, target: p.subject} }

// reader adds the lines of an interference file to a graph, and remembers which stations they listed.
type reader struct {
	form     Form
	band     repack.Channels
	stations map[string]int
	graph    *repack.Builder
	// numbered means that every id is a number. A name in the file is then damage, and no station to ignore.
	numbered bool
	// subjects and pairs hold the stations and pairs that were listed. A pair has the channels of its ADJ+1 lines.
	subjects map[int]bool
	pairs    map[pair]repack.Channels
}

func newReader(form Form, band repack.Channels, stations map[string]int, graph *repack.Builder) reader {
	numbered := true
	for name := range stations {
		_, isNumber := whole(name)
		numbered = numbered && isNumber
	}
	return reader{
		form:     form,
		band:     band,
		stations: stations,
		graph:    graph,
		numbered: numbered,
		subjects: map[int]bool{},
		pairs:    map[pair]repack.Channels{},
	}
}

func (r reader) read(l line) error {
	rule, err := l.rule()
	if err != nil {
		return err
	}
	if !rule.fits(r.form) {
		return l.misfit(rule, r.form)
	}
	bans := rule.bans(r.form, r.band)
	var adjacent repack.Channels
	if rule.offset == 1 {
		adjacent = r.band & repack.Range(rule.first, rule.second)
	}

	subject, subjectTakesPart, err := r.station(l, subjectCell)
	if err != nil {
		return err
	}
	if subjectTakesPart {
		r.subjects[subject] = true
	}

	// Every target is read, even for a subject that takes no part, so that damage to the file is always found.
	for k := ruleCells; k < len(l.cells); k++ {
		target, targetTakesPart, err := r.station(l, k)
		if err != nil {
			return err
		}
		if !subjectTakesPart || !targetTakesPart || len(bans) == 0 {
			continue
		}
		r.pairs[pair{subject: subject, target: target}] |= adjacent
		for _, b := range bans {
			r.graph.Forbid(subject, b.channels, target, b.offset)
		}
	}
	return nil
}

// station returns the number of the station in a cell, if that station takes part.
func (r reader) station(l line, cell int) (station int, takesPart bool, err error) {
	name, err := l.station(cell)
	if err != nil {
		return 0, false, err
	}
	station, takesPart = r.stations[name]
	_, isNumber := whole(name)
	if !takesPart && r.numbered && !isNumber {
		return 0, false, l.fault("cell %d is %s; it must be a station's number", cell+1, text.Quote(name))
	}
	return station, takesPart, nil
}

// adjacentBothWays reports whether every ADJ+1 pair was also listed the other way round, on the same channels.
func (r reader) adjacentBothWays() bool {
	for p, channels := range r.pairs {
		if r.pairs[p.reversed()] != channels {
			return false
		}
	}
	return true
}

// unlisted returns the stations for [Reading.Unlisted].
func (r reader) unlisted() []int {
	var stations []int
	bothWays := false
	for p := range r.pairs {
		if _, listed := r.pairs[p.reversed()]; listed && p.subject != p.target {
			bothWays = true
		}
		if !r.subjects[p.target] {
			stations = append(stations, p.target)
		}
	}
	if !bothWays {
		return nil
	}
	slices.Sort(stations)
	return slices.Compact(stations)
}
