package states

import "cmp"

// portfolio is a split of size stations.
type portfolio struct{ size, rank int }

// compare sorts the largest first.
func (p portfolio) compare(q portfolio) int { return cmp.Or(q.size-p.size, q.rank-p.rank) }

// Cursor is a place in a space. Moving it along a row is cheap.
type Cursor struct {
	// State has the national owners by slot.
	State
	Block *Block
	// Number is the state's. It is First, that of the row's first state, plus the rank of Local.
	Number, First int

	space               *Space
	portfolios, changed []portfolio
}

// Cursor returns a cursor that is nowhere yet.
func (s *Space) Cursor() *Cursor {
	owners := len(s.Blocks[0].Sizes)
	c := &Cursor{space: s, portfolios: make([]portfolio, owners), changed: make([]portfolio, owners)}
	c.Local, c.National = make([]int, s.formats), make([][]int, owners)
	for k := range c.National {
		c.National[k] = make([]int, s.formats)
	}
	return c
}

// Seek moves to a state, and reports whether it is in another row.
func (c *Cursor) Seek(state int) (newRow bool) {
	if newRow = c.Block == nil || state < c.First || state >= c.First+c.Block.Width; newRow {
		if c.Block == nil || state < c.Block.First || state >= c.Block.End {
			c.Block = c.space.BlockOf(state)
		}
		b := c.Block
		row := (state - b.First) / b.Width
		c.First = b.First + row*b.Width
		for k, size := range b.Sizes {
			rank := digit(row/b.stride[k], b.peers[k], c.space.count(size))
			row -= b.stride[k] * multisets(rank, b.peers[k])
			c.portfolios[k] = portfolio{size, rank}
			c.space.Split(c.National[k], size, rank)
		}
	}
	c.Number = state
	c.space.Split(c.Local, c.Block.Locals, state-c.First)
	return newRow
}

// Twin reports whether a slot's portfolio is the same as the one before it.
func (c *Cursor) Twin(slot int) bool { return slot > 0 && c.portfolios[slot] == c.portfolios[slot-1] }

// Colour returns a number below the number of formats. Repositioning by a national owner always
// changes it, so rows of one colour are never neighbours.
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
	return c.replace(slots, c.Block, slot, portfolio{p.size, c.space.More(c.space.Fewer(p.rank, from), to)})
}

// Acquire is like Reposition for a slot's purchase of a station, which must stay within the space.
func (c *Cursor) Acquire(slots []uint8, slot, format int) int {
	p := c.portfolios[slot]
	return c.replace(slots, c.Block.grown[slot], slot, portfolio{p.size + 1, c.space.More(p.rank, format)})
}

func (c *Cursor) replace(slots []uint8, block *Block, slot int, p portfolio) int {
	sorted := c.changed
	for k, q := range c.portfolios {
		sorted[k], slots[k] = q, uint8(k)
	}
	at := slot
	for ; at > 0 && p.compare(sorted[at-1]) < 0; at-- {
		sorted[at], slots[at-1] = sorted[at-1], uint8(at)
	}
	for ; at+1 < len(sorted) && p.compare(sorted[at+1]) > 0; at++ {
		sorted[at], slots[at+1] = sorted[at+1], uint8(at)
	}
	sorted[at], slots[slot] = p, uint8(at)
	return block.start(sorted)
}
