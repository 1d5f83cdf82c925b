package fcc

import (
	"slices"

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
	// Compact is the form that the FCC's checker, SATFC, has read since 2014. A line applies to the subject
	// on each channel c of a range, with the target on c, c+1 or c+2:
	//
	//	CO|ADJ+1|ADJ+2,low,high,subject,target,…
	//
	// ADJ+1 implies CO on c and c+1. ADJ+2 implies CO on c to c+2, and ADJ+1 on c and c+1.
	Compact
	// Compact2013 is the form of the FCC's file of July 2013. It looks like [Compact], but it has no ADJ+2,
	// and its ADJ+1 runs the other way: the target is on c−1, and CO is implied on c and c−1.
	Compact2013
)

// Doubt says why a file does not settle its own form.
type Doubt int

const (
	// NoDoubt means that the form was given, that the file fits no other, or that the others mean the same.
	NoDoubt Doubt = iota
	// RangesOf2013 marks a file that was read as [Compact2013] because it has only that file's ranges.
	RangesOf2013
	// EitherDirection marks a file that was read as [Compact], but could be the file of 2013 with its ranges edited.
	EitherDirection
	// EitherLayout marks a file that was read as [ByChannel], although every line is a [Compact] line too.
	EitherLayout
	// FewRanges marks a file that was read as [Compact] because of a minority of its lines, which could be
	// slips in a file by channel.
	FewRanges
)

// span is the channels from low to high.
type span struct{ low, high int }

// rangesOf2013 are the only ranges in the file of July 2013: low VHF, high VHF and UHF.
var rangesOf2013 = []span{{2, 6}, {7, 13}, {14, 51}}

// televisionBands are low VHF, high VHF and UHF, stretched to cover every channel. They lie far apart in
// frequency, so the last channel of one is not adjacent to the first of the next.
var televisionBands = []span{{1, 6}, {7, 13}, {FirstUHFChannel, repack.MaxChannel}}

// fits reports whether a line that starts with the rule can stand in a file of some form.
func (r rule) fits(form Form) bool {
	switch form {
	case ByChannel:
		return r.second == r.first+r.offset
	case Compact2013:
		return r.fits(Compact) && r.offset <= 1
	default:
		return r.offset >= 0 && r.first <= r.second
	}
}

// census counts the lines of an interference file by what they say about its form.
type census struct {
	lines int
	// These count the lines that fit a form, and those that could come from the file of 2013.
	byChannel, compact, from2013 int
	// These count the lines whose channels are one apart and two apart.
	oneApart, twoApart int
}

func takeCensus(data []byte) (census, error) {
	var c census
	for l := range lines(data, ruleCells) {
		r, err := l.rule()
		if err != nil {
			return c, err
		}
		c.lines++
		if r.fits(ByChannel) {
			c.byChannel++
		}
		if r.fits(Compact) {
			c.compact++
		}
		if r.fits(Compact2013) && slices.Contains(rangesOf2013, span{low: r.first, high: r.second}) {
			c.from2013++
		}
		switch r.offset {
		case 1, -1:
			c.oneApart++
		case 2, -2:
			c.twoApart++
		}
	}
	return c, nil
}

// findForm returns the form that most of a file's lines fit. Any other line is a fault, which the reader reports.
//
// The file of 2013 is known by its ranges alone, since those survive when it is cut down to a region or saved
// from a spreadsheet.
func findForm(data []byte) (Form, Doubt, error) {
	c, err := takeCensus(data)
	if err != nil {
		return AnyForm, NoDoubt, err
	}
	// Without an ADJ line, the forms that fit the same lines also mean the same.
	hasAdjacent := c.oneApart+c.twoApart > 0
	mostFitByChannel := 2*c.byChannel > c.lines
	switch {
	case c.byChannel == c.compact && hasAdjacent && c.compact == c.lines:
		return ByChannel, EitherLayout, nil
	case c.byChannel >= c.compact:
		return ByChannel, NoDoubt, nil
	case c.from2013 == c.lines && hasAdjacent:
		return Compact2013, RangesOf2013, nil
	case mostFitByChannel:
		return Compact, FewRanges, nil
	case c.oneApart > 0 && c.twoApart == 0:
		return Compact, EitherDirection, nil
	}
	return Compact, NoDoubt, nil
}
