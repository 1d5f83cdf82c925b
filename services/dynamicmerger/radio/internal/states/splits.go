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
	// Each table has a row for each rank and a column for each format. totals holds the split's running totals. more and
	// fewer hold its rank after it gains or loses a station in the format.
	totals, more, fewer []int32
}

// newSplits tabulates the splits of up to most stations.
func newSplits(formats, most int) *Splits {
	ranks := multisets(most+1, formats-1)
	s := &Splits{
		formats: formats,
		totals:  make([]int32, ranks*formats),
		more:    make([]int32, ranks*formats),
		fewer:   make([]int32, ranks*formats),
	}
	totals := make([]int32, formats)
	for rank := range ranks {
		row := rank * formats
		copy(s.totals[row:], totals)

		// A station in format f changes the running totals from f on. The last total is no part of the rank.
		more, fewer := rank, rank
		for f := formats - 1; f >= 0; f-- {
			if f < formats-1 {
				more += multisets(int(totals[f])+1, f)
				fewer -= multisets(int(totals[f]), f)
			}
			s.more[row+f] = int32(more)
			s.fewer[row+f] = int32(fewer)
		}
		advanceTotals(totals)
	}
	return s
}

// advanceTotals turns the running totals of a split into those of the next rank. It raises the first total that can
// rise without passing the total after it, and sets the totals before to 0.
func advanceTotals(totals []int32) {
	lastRanked := len(totals) - 2
	f := 0
	for f < lastRanked && totals[f] == totals[f+1] {
		totals[f] = 0
		f++
	}
	totals[f]++
}

// count returns the number of splits of a number of stations.
func (s *Splits) count(stations int) int { return multisets(stations+1, s.formats-1) }

// rank returns the rank of a split.
func (s *Splits) rank(split []int) int {
	var rank, total int
	for f, n := range split[:s.formats-1] {
		total += n
		rank += multisets(total, f+1)
	}
	return rank
}

// Split writes to dst the split of a number of stations that has a rank.
func (s *Splits) Split(dst []int, stations, rank int) {
	last := s.formats - 1
	before := 0
	for f, total := range s.totals[rank*s.formats:][:last] {
		dst[f] = int(total) - before
		before = int(total)
	}
	dst[last] = stations - before
}

// More returns the rank of a split after it gains a station in a format.
func (s *Splits) More(rank, format int) int { return int(s.more[rank*s.formats+format]) }

// Fewer returns the rank of a split after it loses a station in a format, where it must have one.
func (s *Splits) Fewer(rank, format int) int { return int(s.fewer[rank*s.formats+format]) }
