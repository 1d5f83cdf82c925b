// Package states numbers the states of the radio game by arithmetic.
//
// Local owners in one format are interchangeable, and so are national owners. A state is therefore a
// sorted list of national portfolios and a count of local owners by format. A portfolio's place in
// the list is its slot.
//
// States with the same portfolio sizes form a block. Repositioning stays within a block, and an
// acquisition leads to a later block. A block has a row for each list of portfolios, and a row has a
// state for each split of the local owners among formats.
package states

import (
	"context"
	"slices"
	"sort"
)

// State says who owns what, with the national owners in any order.
type State struct {
	// National holds each national owner's stations by format. A potential entrant has none.
	National [][]int
	// Local counts the local owners by format. Each local owner has one station.
	Local []int
}

// Stations returns the number of stations.
func (s State) Stations() int { return sum(s.sizes()) + sum(s.Local) }

// sizes returns the sizes of the portfolios, largest first.
func (s State) sizes() []int {
	sizes := make([]int, len(s.National))
	for k, portfolio := range s.National {
		sizes[k] = sum(portfolio)
	}
	slices.SortFunc(sizes, func(a, b int) int { return b - a })
	return sizes
}

// Space is the states within some bounds, numbered from 0 to Len.
type Space struct {
	*Splits
	// Blocks are in the order of their states. The number of local owners never rises along them.
	Blocks []*Block
	Len    int

	bySizes map[string]*Block
}

// Block is the states from First up to End.
type Block struct {
	// Sizes are the portfolios' sizes, largest first, and Locals is the number of local owners.
	Sizes  []int
	Locals int
	// Rows is the number of rows, and Width is the number of states in each row.
	First, End, Rows, Width int

	// A row's number is Σₖ stride[k]·multisets(rank of portfolio k, peers[k]), where peers[k] counts
	// the portfolios of the same size from slot k on.
	stride, peers []int
	// grown is the block that follows an acquisition by each slot, or nil.
	grown []*Block
}

// Len returns the number of states in the block.
func (b *Block) Len() int { return b.End - b.First }

// NewSpace builds a space. It fails only if ctx ends.
func NewSpace(ctx context.Context, b Bounds) (*Space, error) {
	s := &Space{Splits: newSplits(b.Formats, b.largestSplit()), bySizes: map[string]*Block{}}
	s.add(b.Least, b.Stations-sum(b.Least))
	// The list of blocks is the queue of a breadth-first search, so the number of local owners never rises along it.
	for k := 0; k < len(s.Blocks); k++ {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		s.grow(s.Blocks[k], b.Most)
	}
	return s, nil
}

// grow links a block to the blocks that follow an acquisition, and adds those that are new. No slot grows past most.
func (s *Space) grow(block *Block, most []int) {
	if block.Locals == 0 {
		return
	}
	for slot, size := range block.Sizes {
		switch {
		case slot > 0 && size == block.Sizes[slot-1]:
			// A buyer moves ahead of the other owners of its old size, so all of them lead to the same block.
			block.grown[slot] = block.grown[slot-1]
		case size < most[slot]:
			sizes := slices.Clone(block.Sizes)
			sizes[slot]++
			grown := s.bySizes[key(sizes)]
			if grown == nil {
				grown = s.add(sizes, block.Locals-1)
			}
			block.grown[slot] = grown
		}
	}
}

// key turns the sizes of portfolios into the key of a map.
func key(sizes []int) string {
	runes := make([]rune, len(sizes))
	for k, size := range sizes {
		runes[k] = rune(size)
	}
	return string(runes)
}

// add appends the block with the given sizes of portfolios and number of local owners.
func (s *Space) add(sizes []int, locals int) *Block {
	owners := len(sizes)
	b := &Block{
		Sizes:  sizes,
		Locals: locals,
		First:  s.Len,
		Rows:   1,
		Width:  s.count(locals),
		stride: make([]int, owners),
		peers:  make([]int, owners),
		grown:  make([]*Block, owners),
	}
	// Portfolios of one size are ranked together as a multiset, so they share a stride. That stride is the number of
	// rows that the smaller portfolios make.
	for slot, size := range slices.Backward(sizes) {
		if slot+1 < owners && size == sizes[slot+1] {
			b.stride[slot] = b.stride[slot+1]
			b.peers[slot] = b.peers[slot+1] + 1
		} else {
			b.stride[slot] = b.Rows
			b.peers[slot] = 1
		}
		b.Rows = b.stride[slot] * multisets(s.count(size), b.peers[slot])
	}
	b.End = b.First + b.Rows*b.Width

	s.Blocks = append(s.Blocks, b)
	s.Len = b.End
	s.bySizes[key(sizes)] = b
	return b
}

// start returns the first state of the row with the given sorted portfolios.
func (b *Block) start(portfolios []portfolio) int {
	row := 0
	for k, p := range portfolios {
		row += b.stride[k] * multisets(p.rank, b.peers[k])
	}
	return b.First + row*b.Width
}

// BlockOf returns the block that holds a state.
func (s *Space) BlockOf(state int) *Block {
	k := sort.Search(len(s.Blocks), func(k int) bool { return s.Blocks[k].End > state })
	return s.Blocks[k]
}

// Find returns a state's number and each national owner's slot. Owners that are alike get the first of their
// slots. Find reports whether the space holds the state.
func (s *Space) Find(state State) (number int, slots []int, found bool) {
	sizes := state.sizes()
	block := s.bySizes[key(sizes)]
	if block == nil || block.Locals != sum(state.Local) {
		return 0, nil, false
	}
	given := make([]portfolio, len(sizes))
	for k, split := range state.National {
		given[k] = portfolio{size: sum(split), rank: s.rank(split)}
	}
	sorted := slices.SortedFunc(slices.Values(given), portfolio.compare)
	for _, p := range given {
		slots = append(slots, slices.Index(sorted, p))
	}
	return block.start(sorted) + s.rank(state.Local), slots, true
}
