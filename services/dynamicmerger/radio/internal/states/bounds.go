package states

import "slices"

// Bounds say which states a space holds: those in which the k-th largest national owner has from
// Least[k] to Most[k] stations. Local owners have the rest.
type Bounds struct {
	Formats, Stations int
	Least, Most       []int
}

// Reach returns bounds that hold every state that can follow the given ones, if an owner may buy stations until
// it has limit. The states must have the same numbers of national owners, formats and stations.
func Reach(from []State, limit int) Bounds {
	b := Bounds{
		Formats:  len(from[0].Local),
		Stations: from[0].Stations(),
		Least:    from[0].sizes(),
		Most:     from[0].sizes(),
	}
	grown := min(limit, b.Stations)
	for _, s := range from {
		for k, size := range s.sizes() {
			b.Least[k] = min(b.Least[k], size)
			b.Most[k] = max(b.Most[k], size, grown)
		}
	}
	return b
}

// Holds reports whether a block is within the bounds.
func (b Bounds) Holds(block *Block) bool {
	for slot, size := range block.Sizes {
		if !b.allows(slot, size) {
			return false
		}
	}
	return true
}

// allows reports whether the portfolio in a slot can have a size.
func (b Bounds) allows(slot, size int) bool { return b.Least[slot] <= size && size <= b.Most[slot] }

// largestSplit returns the most stations that one national owner, or all the local owners together, can have.
func (b Bounds) largestSplit() int {
	if len(b.Most) == 0 {
		return b.Stations
	}
	local := b.Stations - sum(b.Least)
	national := min(b.Most[0], b.Stations-sum(b.Least[1:]))
	return max(local, national)
}

// The memory of a space's tables.
const (
	// A block takes up to blockBytes, and blockSlotBytes more for each national owner.
	blockBytes     = 512
	blockSlotBytes = 64
	// splitBytes is what [Splits] keeps for each split and format, in its three tables of int32.
	splitBytes = 3 * 4
)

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
		c.States += level
		c.Level = max(c.Level, level)
	}

	// A block is a list of sizes, so the blocks are counted as rows with one portfolio of each size.
	blocks := sum(b.countRows(func(int) float64 { return 1 }))
	bytesPerBlock := float64(blockBytes + blockSlotBytes*len(b.Least))
	c.Bytes = blocks*bytesPerBlock + splitBytes*float64(b.Formats)*splits(b.largestSplit())
	return c
}

// countRows returns the number of sorted lists of portfolios by the stations that they hold, if
// there are kinds(size) portfolios of each size.
func (b Bounds) countRows(kinds func(size int) float64) []float64 {
	// ways[k][held] counts the lists of the k largest portfolios, using only the sizes seen so far.
	owners := len(b.Least)
	ways := make([][]float64, owners+1)
	for k := range ways {
		ways[k] = make([]float64, b.Stations+1)
	}
	ways[0][0] = 1

	for size := b.Stations; size >= 0; size-- {
		// A list of k portfolios is extended with portfolios of this size in the slots from k up to end. The longest
		// lists go first, so that no list is extended twice with one size.
		for k := range slices.Backward(b.Least) {
			for end := k + 1; end <= owners; end++ {
				if !b.allows(end-1, size) {
					break
				}
				choices := multisets(kinds(size), end-k)
				added := (end - k) * size
				for held := added; held <= b.Stations; held++ {
					// The choices may be infinite, and must then not be multiplied by 0.
					if before := ways[k][held-added]; before > 0 {
						ways[end][held] += choices * before
					}
				}
			}
		}
	}
	return ways[owners]
}

func sum[Number int | float64](terms []Number) Number {
	var total Number
	for _, term := range terms {
		total += term
	}
	return total
}
