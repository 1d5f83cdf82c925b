package states

import "cmp"

// portfolio is a national owner's stations: their number, and the rank of their split among formats.
type portfolio struct{ size, rank int }

// compare sorts the largest portfolio first.
func (p portfolio) compare(q portfolio) int { return cmp.Or(q.size-p.size, q.rank-p.rank) }

// Cursor is a place in a space. Moving it along a row is cheap.
type Cursor struct {
	// State has the national owners by slot.
	State
	Block *Block
	// Number is the state's number. It is First, the number of the row's first state, plus the rank of Local.
	Number, First int

	space *Space
	// portfolios holds the row's portfolios by slot. changed is working memory for the portfolios after a move.
	portfolios, changed []portfolio
}

// Cursor returns a cursor that is nowhere yet.
func (s *Space) Cursor() *Cursor {
	owners := len(s.Blocks[0].Sizes)
	c := &Cursor{
		State:      State{National: make([][]int, owners), Local: make([]int, s.formats)},
		space:      s,
		portfolios: make([]portfolio, owners),
		changed:    make([]portfolio, owners),
	}
	for slot := range c.National {
		c.National[slot] = make([]int, s.formats)
	}
	return c
}

// Seek moves to a state, and reports whether that state is in another row.
func (c *Cursor) Seek(state int) (newRow bool) {
	newRow = c.Block == nil || state < c.First || state >= c.First+c.Block.Width
	if newRow {
		c.seekRow(state)
	}
	c.Number = state
	c.space.Split(c.Local, c.Block.Locals, state-c.First)
	return newRow
}

// seekRow sets the block, the row and the national owners of a state.
func (c *Cursor) seekRow(state int) {
	if c.Block == nil || state < c.Block.First || state >= c.Block.End {
		c.Block = c.space.BlockOf(state)
	}
	b := c.Block
	row := (state - b.First) / b.Width
	c.First = b.First + row*b.Width

	// The portfolios' ranks are read off the row's number like digits, which undoes Block.start.
	for slot, size := range b.Sizes {
		rank := digit(row/b.stride[slot], b.peers[slot], c.space.count(size))
		row -= b.stride[slot] * multisets(rank, b.peers[slot])
		c.portfolios[slot] = portfolio{size: size, rank: rank}
		c.space.Split(c.National[slot], size, rank)
	}
}

// Twin reports whether a slot's portfolio is the same as the portfolio in the slot before.
func (c *Cursor) Twin(slot int) bool { return slot > 0 && c.portfolios[slot] == c.portfolios[slot-1] }

// Colour returns a number below the number of formats. Repositioning by a national owner always
// changes the colour, so rows of one colour are never neighbours.
func (c *Cursor) Colour() int {
	colour := 0
	for _, split := range c.National {
		for f, n := range split {
			colour += f * n
		}
	}
	return colour % c.space.formats
}

// Reposition returns the first state of the row that follows a slot's change of one station's format.
// It writes every owner's new slot to slots.
func (c *Cursor) Reposition(slots []uint8, slot, from, to int) int {
	p := c.portfolios[slot]
	p.rank = c.space.More(c.space.Fewer(p.rank, from), to)
	return c.replace(slots, c.Block, slot, p)
}

// Acquire is like Reposition for a slot's purchase of a station, which must stay within the space.
func (c *Cursor) Acquire(slots []uint8, slot, format int) int {
	p := c.portfolios[slot]
	p.size++
	p.rank = c.space.More(p.rank, format)
	return c.replace(slots, c.Block.grown[slot], slot, p)
}

// replace returns the first state of the row of a block in which p takes the place of a slot's portfolio. It writes
// every owner's new slot to slots.
func (c *Cursor) replace(slots []uint8, block *Block, slot int, p portfolio) int {
	sorted := c.changed
	for k, q := range c.portfolios {
		sorted[k] = q
		slots[k] = uint8(k)
	}

	// The new portfolio moves up or down to its place, and each portfolio that it passes moves one slot the other way.
	at := slot
	for at > 0 && p.compare(sorted[at-1]) < 0 {
		sorted[at] = sorted[at-1]
		slots[at-1] = uint8(at)
		at--
	}
	for at+1 < len(sorted) && p.compare(sorted[at+1]) > 0 {
		sorted[at] = sorted[at+1]
		slots[at+1] = uint8(at)
		at++
	}
	sorted[at] = p
	slots[slot] = uint8(at)
	return block.start(sorted)
}
