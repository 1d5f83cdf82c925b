// Package states numbers the states of the radio game by arithmetic.
//
// Local owners in one format are interchangeable, and so are national owners. A state is therefore a
// sorted list of national portfolios and a count of local owners by format. A portfolio's place in
// the list is its slot.
//
// States with the same portfolio sizes form a block. Repositioning stays within a block, and an
// acquisition leads to a later one. A block has a row for each list of portfolios, and a row has a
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
	// Local counts the local owners by format. Each has one station.
	Local []int
}

// Stations returns the number of stations.
func (s State) Stations() int { return sum(s.sizes()) + sum(s.Local) }

// sizes returns those of the portfolios, largest first.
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
	// Sizes are the portfolios', largest first, and Locals is the number of local owners.
	Sizes  []int
	Locals int
	// Rows is the number of rows, and Width the states in each.
	First, End, Rows, Width int

	// A row's number is Σₖ stride[k]·multisets(rank of portfolio k, peers[k]), where peers[k] counts
	// the portfolios of the same size from slot k on.
	stride, peers []int
	// grown is the block that follows an acquisition by each slot, or nil.
	grown []*Block
}

// NewSpace builds a space. Its error is for cancellation.
func NewSpace(ctx context.Context, b Bounds) (*Space, error) {
	s := &Space{Splits: newSplits(b.Formats, b.largestSplit()), bySizes: map[string]*Block{}}
	s.add(b.Least, b.Stations-sum(b.Least))
	for k := 0; k < len(s.Blocks) && ctx.Err() == nil; {
		// Each pass makes the blocks that have one local owner fewer.
		level := s.Blocks[k:]
		for _, block := range level {
			for slot, size := range block.Sizes {
				if slot > 0 && size == block.Sizes[slot-1] {
					block.grown[slot] = block.grown[slot-1]
				} else if size < b.Most[slot] && block.Locals > 0 && ctx.Err() == nil {
					sizes := slices.Clone(block.Sizes)
					sizes[slot]++
					if block.grown[slot] = s.bySizes[key(sizes)]; block.grown[slot] == nil {
						block.grown[slot] = s.add(sizes, block.Locals-1)
					}
				}
			}
		}
		k += len(level)
	}
	return s, ctx.Err()
}

func key(sizes []int) string {
	runes := make([]rune, len(sizes))
	for k, size := range sizes {
		runes[k] = rune(size)
	}
	return string(runes)
}

func (s *Space) add(sizes []int, locals int) *Block {
	n := len(sizes)
	b := &Block{
		Sizes: sizes, Locals: locals, First: s.Len, Rows: 1, Width: s.count(locals),
		stride: make([]int, n), peers: make([]int, n), grown: make([]*Block, n),
	}
	for k, size := range slices.Backward(sizes) {
		if b.stride[k], b.peers[k] = b.Rows, 1; k+1 < n && size == sizes[k+1] {
			b.stride[k], b.peers[k] = b.stride[k+1], b.peers[k+1]+1
		}
		b.Rows = b.stride[k] * multisets(s.count(size), b.peers[k])
	}
	b.End = b.First + b.Rows*b.Width
	s.Blocks, s.Len, s.bySizes[key(sizes)] = append(s.Blocks, b), b.End, b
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
	return s.Blocks[sort.Search(len(s.Blocks), func(k int) bool { return s.Blocks[k].End > state })]
}

// Find returns a state's number and each national owner's slot. It reports whether the space holds
// the state.
func (s *Space) Find(state State) (number int, slots []int, found bool) {
	sizes := state.sizes()
	block := s.bySizes[key(sizes)]
	if block == nil || block.Locals != sum(state.Local) {
		return 0, nil, false
	}
	given := make([]portfolio, len(sizes))
	for k, split := range state.National {
		given[k].rank, given[k].size = s.rank(split)
	}
	sorted := slices.SortedFunc(slices.Values(given), portfolio.compare)
	for _, p := range given {
		slots = append(slots, slices.Index(sorted, p))
	}
	local, _ := s.rank(state.Local)
	return block.start(sorted) + local, slots, true
}
