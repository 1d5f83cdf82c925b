// Package fcc holds what is particular to the FCC's incentive auction: its constraint files, its band
// plans and its formula for volume.
package fcc

import (
	"math"

	"github.com/mergerlab/mergerlab/services/auction/repack"
)

const (
	// OpeningPrice is the base clock price at which the auction opened, in dollars for a unit of volume.
	OpeningPrice = 900
	// FirstUHFChannel is the lowest channel of the UHF band.
	FirstUHFChannel = 14
	// astronomyChannel is kept for radio astronomy, and is never assigned.
	astronomyChannel = 37
	// volumeScale is the FCC's factor, which gave the largest UHF station a volume of a million.
	volumeScale = 16.3976
)

// highestChannels holds the last channel that each of the auction's clearing targets, in MHz, leaves to television.
var highestChannels = map[int]int{126: 29, 114: 31, 108: 32, 84: 36}

// Band returns the channels from low to high that television may use.
func Band(low, high int) repack.Channels {
	return repack.Range(low, high) &^ repack.Range(astronomyChannel, astronomyChannel)
}

// HighestChannel returns the last channel that a clearing target leaves to television, and whether the
// target is one of the auction's four: 126, 114, 108 and 84 MHz.
func HighestChannel(megahertz int) (int, bool) {
	channel, known := highestChannels[megahertz]
	return channel, known
}

// Volume returns a station's broadcast volume:
//
//	16.3976·√(max(1, interference count)·population)
func Volume(population, interferenceCount float64) float64 {
	return volumeScale * math.Sqrt(max(1, interferenceCount)*population)
}
