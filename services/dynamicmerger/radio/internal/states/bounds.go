package states

import "slices"

// Bounds say which states a space holds: those in which the k-th largest national owner has from
// Least[k] to Most[k] stations. Local owners have the rest.
type Bounds struct {
	Formats, Stations int
	Least, Most       []int
}

// Reach returns bounds that hold all that can follow some states, if an owner may buy stations until
// it has limit. The states must have the same numbers of national owners, formats and stations.
func Reach(from []State, limit int) Bounds {
	b := Bounds{Formats: len(from[0].Local), Stations: from[0].Stations(), Least: from[0].sizes(), Most: from[0].sizes()}
	for _, s := range from {
		for k, size := range s.sizes() {
			b.Least[k], b.Most[k] = min(b.Least[k], size), max(b.Most[k], size, min(limit, b.Stations))
		}
	}
	return b
}

// Holds reports whether a block is within the bounds.
func (b Bounds) Holds(block *Block) bool {
	for k, size := range block.Sizes {
		if size < b.Least[k] || size > b.Most[k] {
			return false
		}
	}
	return true
}

// largestSplit returns the most stations that one national owner, or all local ones, can have.
func (b Bounds) largestSplit() int {
	if len(b.Most) == 0 {
		return b.Stations
	}
	return max(b.Stations-sum(b.Least), min(b.Most[0], b.Stations-sum(b.Least[1:])))
}

// Census is the size of a space. It is in floating point, since a space may be far too large to build.
type Census struct {
	States float64
	// Level is the most states that have the same number of local owners.
	Level float64
	// Bytes is the memory of the space's own tables.
	Bytes float64
}

// Count returns the size of a space without building it.
func (b Bounds) Count() Census {
	splits := func(stations int) float64 { return multisets(float64(stations+1), b.Formats-1) }
	var c Census
	for held, rows := range b.countRows(splits) {
		level := rows * splits(b.Stations-held)
		c.States, c.Level = c.States+level, max(c.Level, level)
	}
	blocks := sum(b.countRows(func(int) float64 { return 1 }))
	c.Bytes = blocks*float64(512+64*len(b.Least)) + 12*float64(b.Formats)*splits(b.largestSplit())
	return c
}

// countRows returns the number of sorted lists of portfolios by the stations that they hold, if
// there are kinds(size) portfolios of each size.
func (b Bounds) countRows(kinds func(size int) float64) []float64 {
	// ways[k][held] counts the lists of the k largest portfolios, using only the sizes seen so far.
	ways := make([][]float64, len(b.Least)+1)
	for k := range ways {
		ways[k] = make([]float64, b.Stations+1)
	}
	ways[0][0] = 1
	for size := b.Stations; size >= 0; size-- {
		for k := range slices.Backward(b.Least) {
			for end := k + 1; end < len(ways) && b.Least[end-1] <= size && size <= b.Most[end-1]; end++ {
				choices, added := multisets(kinds(size), end-k), (end-k)*size
				for held := added; held <= b.Stations; held++ {
					if before := ways[k][held-added]; before > 0 { // choices may be infinite.
						ways[end][held] += choices * before
					}
				}
			}
		}
	}
	return ways[len(b.Least)]
}

func sum[Number int | float64](terms []Number) (total Number) {
	for _, term := range terms {
		total += term
	}
	return total
}
