package estimate

import (
	"bytes"
	"context"
	"math"

	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio"
)

// Kind is a kind of move.
type Kind int

// The kinds.
const (
	Acquisition Kind = iota
	NationalRepositioning
	LocalRepositioning

	kinds
)

// shape numbers a market's stations and moves. A slot is a national owner's place among the sorted
// portfolios, and the slot after the last holds the local owners. Counts have a row of formats for each slot.
//
// A channel is a slot's change of a station from one format to another. A national owner's change from a
// format to itself stands for its purchase of a station in that format.
type shape struct {
	owners, formats, ownershipCap int
	// arrival is λ for each kind, and 0 for one that never happens.
	arrival [kinds]float64
}

func (s *shape) channels() int { return (s.owners + 1) * s.formats * s.formats }

func (s *shape) channel(slot, from, to int) int { return (slot*s.formats+from)*s.formats + to }

func (s *shape) row(counts []uint8, slot int) []uint8 { return counts[slot*s.formats:][:s.formats] }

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
		slot = s.owners
	}
	return slot*s.formats + from
}

// move changes sorted counts in place, and returns the mover's new slot.
func (s *shape) move(counts []uint8, slot, from, to int) int {
	counts[s.source(slot, from, to)]--
	counts[slot*s.formats+to]++
	if slot == s.owners {
		return slot
	}
	return s.settle(counts, slot, s.owners)
}

// settle sorts one portfolio into the others among the first n, and returns its slot.
func (s *shape) settle(counts []uint8, slot, n int) int {
	exchange := func(upper int) bool {
		a, b := s.row(counts, upper), s.row(counts, upper+1)
		if bytes.Compare(a, b) >= 0 {
			return false
		}
		for f := range a {
			a[f], b[f] = b[f], a[f]
		}
		return true
	}
	for slot > 0 && exchange(slot-1) {
		slot--
	}
	for slot+1 < n && exchange(slot) {
		slot++
	}
	return slot
}

// seating holds each national owner's slot, and then that of the local owners.
type seating [MaxNationalOwners + 1]uint8

func unmoved() (s seating) {
	for k := range s {
		s[k] = uint8(k)
	}
	return s
}

// shift records that a portfolio has settled from one slot in another.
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

// position is a state with its stage game solved.
type position struct {
	counts []uint8
	// profits holds one station's, in the order of the counts.
	profits []float64
}

// stage solves a market's stage games.
type stage struct {
	*radio.StageSolver
	state radio.State
}

func (m *market) newStage(ctx context.Context) (*stage, error) {
	state := m.History.State(m.History.Snapshots[0].Stations, m.formats)
	solver, err := radio.NewStageSolver(ctx, m.Model, state)
	return &stage{solver, state}, err
}

func (s *stage) solve(ctx context.Context, p *position) error {
	formats := len(s.state.Local)
	for k, n := range p.counts {
		if slot := k / formats; slot < len(s.state.National) {
			s.state.National[slot][k%formats] = int(n)
		} else {
			s.state.Local[k%formats] = int(n)
		}
	}
	return s.Profits(ctx, p.profits, s.state)
}

// move is one way out of a position. count is its number of like alternatives.
type move struct {
	from, to int
	count    float64
}

// chance is an opportunity that like owners in a slot have. A local owner's is for one format.
type chance struct {
	kind         Kind
	slot         int
	like, profit float64
	moves        []move
}

// menu lists the chances at a position, and reuses its memory.
type menu struct {
	chances []chance
	moves   []move
}

func (m *menu) list(s *shape, p *position) []chance {
	if cap(m.moves) < s.channels() {
		m.moves = make([]move, 0, s.channels())
	}
	m.chances, m.moves = m.chances[:0], m.moves[:0]
	begin := 0
	end := func(kind Kind, slot int, like, profit float64) {
		if len(m.moves) > begin && s.arrival[kind] > 0 {
			m.chances = append(m.chances, chance{kind, slot, like, profit, m.moves[begin:]})
		}
		begin = len(m.moves)
	}
	changes := func(from int, stations uint8) {
		for to := 0; stations > 0 && to < s.formats; to++ {
			if to != from {
				m.moves = append(m.moves, move{from, to, 1})
			}
		}
	}
	locals := s.row(p.counts, s.owners)
	for slot := range s.owners {
		size, profit := s.holding(p, slot)
		for f, n := range locals {
			if n > 0 && size < s.ownershipCap {
				m.moves = append(m.moves, move{f, f, float64(n)})
			}
		}
		end(Acquisition, slot, 1, profit)
		for f, n := range s.row(p.counts, slot) {
			changes(f, n)
		}
		end(NationalRepositioning, slot, 1, profit)
	}
	for f, n := range locals {
		changes(f, n)
		end(LocalRepositioning, s.owners, float64(n), p.profits[s.owners*s.formats+f])
	}
	return m.chances
}

// holding returns the stations in a slot, and their profit.
func (s *shape) holding(p *position, slot int) (size int, profit float64) {
	for f, n := range s.row(p.counts, slot) {
		size, profit = size+int(n), profit+float64(n)*p.profits[slot*s.formats+f]
	}
	return size, profit
}

// choose turns the indices of a chance's moves into the probabilities of taking any of their like
// alternatives, and returns the logarithm of that of staying put.
func (c *chance) choose(indices []float64) (logStay float64) {
	top := 0.0
	for _, u := range indices {
		top = max(top, u)
	}
	total := math.Exp(-top)
	for k, u := range indices {
		indices[k] = c.moves[k].count * math.Exp(u-top)
		total += indices[k]
	}
	for k := range indices {
		indices[k] /= total
	}
	return -top - math.Log(total)
}
