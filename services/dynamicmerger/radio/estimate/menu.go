package estimate

// move is one way out of a position.
type move struct {
	from, to int
	// count is the number of like alternatives.
	count float64
}

// chance is an opportunity that like owners in a slot have. A local owner's chance is for one format.
type chance struct {
	kind Kind
	slot int
	// like is the number of owners who have the chance, and profit is the profit of one of them.
	like, profit float64
	moves        []move
}

// menu lists the chances at a position, and reuses its memory.
type menu struct {
	chances []chance
	moves   []move
	// begin is the first move that belongs to no chance yet.
	begin int
}

// list returns the chances at a position, which are valid until the next call.
func (m *menu) list(s *shape, p *position) []chance {
	// The chances point into the list of moves, so that list must never outgrow its memory.
	if cap(m.moves) < s.channels() {
		m.moves = make([]move, 0, s.channels())
	}
	m.chances = m.chances[:0]
	m.moves = m.moves[:0]
	m.begin = 0

	locals := s.row(p.counts, s.owners)
	for slot := range s.owners {
		size, profit := s.holding(p, slot)
		for f, n := range locals {
			if n > 0 && size < s.ownershipCap {
				m.moves = append(m.moves, move{from: f, to: f, count: float64(n)})
			}
		}
		m.endChance(s, chance{kind: Acquisition, slot: slot, like: 1, profit: profit})

		for f, n := range s.row(p.counts, slot) {
			if n > 0 {
				m.addChanges(s, f)
			}
		}
		m.endChance(s, chance{kind: NationalRepositioning, slot: slot, like: 1, profit: profit})
	}
	for f, n := range locals {
		if n > 0 {
			m.addChanges(s, f)
			m.endChance(s, chance{kind: LocalRepositioning, slot: s.owners, like: float64(n), profit: s.localProfit(p, f)})
		}
	}
	return m.chances
}

// addChanges adds the changes from one format to each of the others.
func (m *menu) addChanges(s *shape, from int) {
	for to := range s.formats {
		if to != from {
			m.moves = append(m.moves, move{from: from, to: to, count: 1})
		}
	}
}

// endChance adds a chance with the moves since the last chance, unless there are none or its kind never comes.
func (m *menu) endChance(s *shape, c chance) {
	c.moves = m.moves[m.begin:]
	m.begin = len(m.moves)
	if len(c.moves) > 0 && s.arrival[c.kind] > 0 {
		m.chances = append(m.chances, c)
	}
}
