package estimate

import "bytes"

// Kind is a kind of move.
type Kind int

// The kinds.
const (
	Acquisition Kind = iota
	NationalRepositioning
	LocalRepositioning

	kinds
)

var repositioningKinds = [...]Kind{NationalRepositioning, LocalRepositioning}

// shape numbers a market's stations and moves. A slot is a national owner's place among the sorted
// portfolios, and the slot after the last holds the local owners. Counts have a row of formats for each slot.
//
// A channel is a slot's change of a station from one format to another. A national owner's change from a
// format to itself stands for its purchase of a station in that format.
//
// A player is a national owner's slot or, after those, a local owner in each format.
type shape struct {
	// owners is the number of national owners, and so also the slot of the local owners.
	owners, formats, ownershipCap int
	// arrival is λ for each kind, and 0 for a kind that never happens.
	arrival [kinds]float64
}

// cells returns the length of the counts.
func (s *shape) cells() int { return (s.owners + 1) * s.formats }

// cell returns the place in the counts of a slot's stations in a format.
func (s *shape) cell(slot, format int) int { return slot*s.formats + format }

// row returns a slot's counts by format.
func (s *shape) row(counts []uint8, slot int) []uint8 { return counts[slot*s.formats:][:s.formats] }

// pairs returns the number of pairs of formats, which is the number of channels of each slot.
func (s *shape) pairs() int { return s.formats * s.formats }

// pair returns the place of a pair of formats among a slot's channels.
func (s *shape) pair(from, to int) int { return from*s.formats + to }

func (s *shape) channels() int { return (s.owners + 1) * s.pairs() }

func (s *shape) channel(slot, from, to int) int { return (slot*s.formats+from)*s.formats + to }

// splitChannel undoes channel.
func (s *shape) splitChannel(channel int) (slot, from, to int) {
	pair := channel % s.pairs()
	return channel / s.pairs(), pair / s.formats, pair % s.formats
}

func (s *shape) players() int { return s.owners + s.formats }

// player returns the player of the owner in a slot, whose format matters only if the owner is local.
func (s *shape) player(slot, format int) int {
	if slot < s.owners {
		return slot
	}
	return slot + format
}

// splitPlayer undoes player. A national owner gets the format 0.
func (s *shape) splitPlayer(player int) (slot, format int) {
	if player < s.owners {
		return player, 0
	}
	return s.owners, player - s.owners
}

// kind returns the kind of a channel's move.
func (s *shape) kind(slot, from, to int) Kind {
	switch {
	case slot == s.owners:
		return LocalRepositioning
	case from == to:
		return Acquisition
	}
	return NationalRepositioning
}

// source returns the place in the counts of the stations that a move can take.
func (s *shape) source(slot, from, to int) int {
	if from == to {
		return s.cell(s.owners, from)
	}
	return s.cell(slot, from)
}

// move changes sorted counts in place, and returns the mover's new slot.
func (s *shape) move(counts []uint8, slot, from, to int) int {
	counts[s.source(slot, from, to)]--
	counts[s.cell(slot, to)]++
	if slot == s.owners {
		return slot
	}
	return s.settle(counts, slot, s.owners)
}

// settle sorts one portfolio into the others among the first n, and returns its slot.
func (s *shape) settle(counts []uint8, slot, n int) int {
	for slot > 0 && s.outOfOrder(counts, slot-1) {
		s.exchange(counts, slot-1)
		slot--
	}
	for slot+1 < n && s.outOfOrder(counts, slot) {
		s.exchange(counts, slot)
		slot++
	}
	return slot
}

// outOfOrder reports whether a slot's portfolio belongs after the portfolio in the next slot.
func (s *shape) outOfOrder(counts []uint8, slot int) bool {
	return bytes.Compare(s.row(counts, slot), s.row(counts, slot+1)) < 0
}

// exchange swaps the portfolios in a slot and in the next.
func (s *shape) exchange(counts []uint8, slot int) {
	upper := s.row(counts, slot)
	lower := s.row(counts, slot+1)
	for f := range upper {
		upper[f], lower[f] = lower[f], upper[f]
	}
}

// sort sorts counts that are by owner into slots, and returns where each owner ends up.
func (s *shape) sort(counts []uint8) seating {
	seats := unmoved()
	for owner := range s.owners {
		slot := s.settle(counts, owner, owner+1)
		seats.shift(uint8(owner), uint8(slot))
	}
	return seats
}

// seating holds each national owner's slot, and then the slot of the local owners.
type seating [MaxNationalOwners + 1]uint8

// unmoved returns the seating in which every owner has the slot with its own number.
func unmoved() seating {
	var s seating
	for k := range s {
		s[k] = uint8(k)
	}
	return s
}

// shift records that a portfolio has settled from one slot in another. The portfolios between them move by one slot.
func (s *seating) shift(from, to uint8) {
	for k, slot := range s {
		switch {
		case slot == from:
			s[k] = to
		case from < slot && slot <= to:
			s[k]--
		case to <= slot && slot < from:
			s[k]++
		}
	}
}
