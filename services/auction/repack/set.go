package repack

import (
	"iter"
	"math/bits"
	"slices"
)

// wordBits is the number of stations in each word of a [Set].
const wordBits = 64

// Set is a set of stations, with a bit for each station. Sets that meet in an operation come from one graph.
type Set []uint64

// NewSet returns a set of the graph's stations.
func (g *Graph) NewSet(stations ...int) Set {
	set := make(Set, (g.Len()+wordBits-1)/wordBits)
	for _, s := range stations {
		set.Add(s)
	}
	return set
}

// Add puts a station in the set.
func (set Set) Add(s int) { set[s/wordBits] |= 1 << (s % wordBits) }

// Remove takes a station out of the set.
func (set Set) Remove(s int) { set[s/wordBits] &^= 1 << (s % wordBits) }

// Has reports whether a station is in the set.
func (set Set) Has(s int) bool { return set[s/wordBits]>>(s%wordBits)&1 != 0 }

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
			// Each pass clears the lowest bit.
			for ; word != 0; word &= word - 1 {
				if !yield(wordBits*k + bits.TrailingZeros64(word)) {
					return
				}
			}
		}
	}
}

func (set Set) list() []int { return slices.AppendSeq(make([]int, 0, set.Len()), set.All()) }

// within reports whether every station of the set is in the other set.
func (set Set) within(other Set) bool {
	for k, word := range set {
		if word&^other[k] != 0 {
			return false
		}
	}
	return true
}

// overlap returns the number of stations that are in both sets.
func (set Set) overlap(other Set) int {
	n := 0
	for k, word := range set {
		n += bits.OnesCount64(word & other[k])
	}
	return n
}

// intersect removes the stations that are not in the other set.
func (set Set) intersect(other Set) {
	for k := range set {
		set[k] &= other[k]
	}
}

// firstStations returns the numbers from 0 to n−1.
func firstStations(n int) []int {
	stations := make([]int, n)
	for s := range stations {
		stations[s] = s
	}
	return stations
}
