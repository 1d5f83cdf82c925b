package repack

import (
	"iter"
	"math/bits"
	"slices"
)

// Set is a set of stations. Sets that meet in an operation come from one graph.
type Set []uint64

// NewSet returns a set of the graph's stations.
func (g *Graph) NewSet(stations ...int) Set {
	set := make(Set, (g.Len()+63)/64)
	for _, s := range stations {
		set.Add(s)
	}
	return set
}

// Add puts a station in the set.
func (set Set) Add(s int) { set[s/64] |= 1 << (s % 64) }

// Remove takes a station out of the set.
func (set Set) Remove(s int) { set[s/64] &^= 1 << (s % 64) }

// Has reports whether a station is in the set.
func (set Set) Has(s int) bool { return set[s/64]>>(s%64)&1 != 0 }

// Len returns the number of stations.
func (set Set) Len() int {
	n := 0
	for _, word := range set {
		n += bits.OnesCount64(word)
	}
	return n
}

// All yields the stations in order.
func (set Set) All() iter.Seq[int] {
	return func(yield func(int) bool) {
		for k, word := range set {
			for ; word != 0; word &= word - 1 {
				if !yield(64*k + bits.TrailingZeros64(word)) {
					return
				}
			}
		}
	}
}

func (set Set) list() []int { return slices.AppendSeq(make([]int, 0, set.Len()), set.All()) }

// within reports whether every station of the set is in the other.
func (set Set) within(other Set) bool {
	for k, word := range set {
		if word&^other[k] != 0 {
			return false
		}
	}
	return true
}

// MaxChannel is the highest channel that a graph can hold. The lowest is 1.
const MaxChannel = 63

// Channels is a set of channels: bit c stands for channel c.
type Channels uint64

// Range returns the channels from low to high, as far as they lie between 1 and [MaxChannel].
func Range(low, high int) Channels {
	low, high = max(low, 1), min(high, MaxChannel)
	if low > high {
		return 0
	}
	return ^Channels(0) >> (MaxChannel - high + low) << low
}

// Has reports whether a channel is in the set.
func (set Channels) Has(c int) bool { return c >= 0 && set>>c&1 != 0 }

// Len returns the number of channels.
func (set Channels) Len() int { return bits.OnesCount64(uint64(set)) }

// All yields the channels in order.
func (set Channels) All() iter.Seq[int] {
	return func(yield func(int) bool) {
		for left := set; left != 0; left &= left - 1 {
			if !yield(left.lowest()) {
				return
			}
		}
	}
}

func (set Channels) lowest() int { return bits.TrailingZeros64(uint64(set)) }

// shifted adds an offset to every channel.
func (set Channels) shifted(offset int) Channels {
	if offset < 0 {
		return set >> -offset
	}
	return set << offset
}
