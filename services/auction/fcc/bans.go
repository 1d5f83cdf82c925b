package fcc

import "github.com/mergerlab/mergerlab/services/auction/repack"

// ban forbids a line's subject on any channel c of a set, together with a target on c + offset.
type ban struct {
	channels repack.Channels
	offset   int
}

// bans returns what a line says and what it implies, for the subject's channels that are in use.
func (r rule) bans(form Form, inUse repack.Channels) []ban {
	var bans []ban
	add := func(channels repack.Channels, offset int) {
		if channels&inUse != 0 {
			bans = append(bans, ban{channels: channels & inUse, offset: offset})
		}
	}
	if form == ByChannel {
		add(repack.Range(r.first, r.first), r.offset)
		return bans
	}

	// A channel that is out of use can imply a ban on its neighbour, but not from another television band.
	channels := repack.Range(r.first, r.second) & wholeBands(inUse)
	if form == Compact2013 {
		// An ADJ+1 line of 2013 has the target one channel below, and implies CO on both channels.
		add(channels, 0)
		if r.offset == 1 {
			upper := channels &^ firstChannels()
			add(upper, -1)
			add(upper>>1, 0)
		}
		return bans
	}

	// Stations that interfere on c and c+k also interfere on any two channels between those, in the same order.
	for subjectStep := 0; subjectStep <= r.offset; subjectStep++ {
		for targetStep := subjectStep; targetStep <= r.offset; targetStep++ {
			add(channels<<subjectStep, targetStep-subjectStep)
		}
	}
	return bans
}

// wholeBands returns every channel of the television bands in which a set has a channel.
func wholeBands(channels repack.Channels) repack.Channels {
	var all repack.Channels
	for _, b := range televisionBands {
		band := repack.Range(b.low, b.high)
		if band&channels != 0 {
			all |= band
		}
	}
	return all
}

// firstChannels returns the first channel of each television band, which has no adjacent channel below it.
func firstChannels() repack.Channels {
	var first repack.Channels
	for _, b := range televisionBands {
		first |= repack.Range(b.low, b.low)
	}
	return first
}
