package states

import "sort"

// multisets returns the number of ways to choose k of n things with repetition, C(n+k−1, k).
//
// It also ranks multisets: r₁ ≤ r₂ ≤ … has rank Σᵢ multisets(rᵢ, i), whatever n is.
func multisets[Number int | float64](n Number, k int) Number {
	ways := Number(1)
	for i := range k {
		ways = ways * (n + Number(i)) / Number(i+1)
	}
	return ways
}

// digit returns the largest r below n for which multisets(r, k) is at most rank.
func digit(rank, k, n int) int {
	if k == 1 {
		return rank
	}
	return sort.Search(n, func(r int) bool { return multisets(r+1, k) > rank })
}

// Splits numbers the ways to split stations among formats. A split is ranked as the multiset of its
// running totals, without the last. The last format takes what is left, so one table serves every
// number of stations.
type Splits struct {
	formats int
	// Each has a row for each rank and a column for each format.
	totals, more, fewer []int32
}

// newSplits tabulates the splits of up to most stations.
func newSplits(formats, most int) *Splits {
	n := multisets(most+1, formats-1) * formats
	s := &Splits{formats, make([]int32, n), make([]int32, n), make([]int32, n)}
	totals := make([]int32, formats)
	for at := 0; at < n; at += formats {
		copy(s.totals[at:], totals)
		more, fewer := at/formats, at/formats
		for f := formats - 1; f >= 0; f-- {
			if f < formats-1 {
				more += multisets(int(totals[f])+1, f)
				fewer -= multisets(int(totals[f]), f)
			}
			s.more[at+f], s.fewer[at+f] = int32(more), int32(fewer)
		}
		f := 0
		for ; f < formats-2 && totals[f] == totals[f+1]; f++ {
			totals[f] = 0
		}
		totals[f]++
	}
	return s
}

// count returns the number of splits of some stations.
func (s *Splits) count(stations int) int { return multisets(stations+1, s.formats-1) }

// rank returns the rank of a split, and its stations.
func (s *Splits) rank(split []int) (rank, stations int) {
	for f, n := range split {
		if stations += n; f < s.formats-1 {
			rank += multisets(stations, f+1)
		}
	}
	return rank, stations
}

// Split writes the split of some stations that has a rank.
func (s *Splits) Split(dst []int, stations, rank int) {
	before := 0
	for f, total := range s.totals[rank*s.formats:][:s.formats-1] {
		dst[f], before = int(total)-before, int(total)
	}
	dst[s.formats-1] = stations - before
}

// More returns the rank of a split after it gains a station in a format.
func (s *Splits) More(rank, format int) int { return int(s.more[rank*s.formats+format]) }

// Fewer returns the rank of a split after it loses a station in a format, where it must have one.
func (s *Splits) Fewer(rank, format int) int { return int(s.fewer[rank*s.formats+format]) }
