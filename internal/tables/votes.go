package tables

import (
	"slices"

	"github.com/mergerlab/mergerlab/internal/text"
)

// confirm settles the labels whose rows add up, and returns the number of rows that it has confirmed. The rows of
// one label vote, since among many markets a firm will now and then equal the sum of its rivals.
func (s *search) confirm(onlyUnmistakable bool) (confirmed int) {
	// Weaker evidence counts where the same column has other totals.
	sums := map[*Column]int{}
	for _, c := range s.candidates {
		if c.verdict >= heads {
			sums[c.column]++
		}
	}
	for _, rows := range s.labels {
		first := rows[0]
		if onlyUnmistakable && !first.isUnmistakable() {
			continue
		}
		if !isCarried(rows, leastVerdict(first, sums[first.column])) || s.isNamed(first) {
			continue
		}
		for _, c := range rows {
			isOpen := !c.isTotal && !c.isPart
			if isOpen && c.verdict != tooSmall && c.verdict != unclear && !s.completesShares(c) {
				c.isTotal = true
				confirmed++
			}
		}
	}
	s.markParts()
	return confirmed
}

// leastVerdict returns the verdict that some row of a label needs, given the label's first row and the number of
// candidates in its column that add up.
func leastVerdict(first *candidate, sums int) verdict {
	switch {
	case first.isUnmistakable(), first.rest != "" && sums > 0 && first.verdict == repeats:
		return repeats
	case sums > 1:
		return heads
	}
	return addsUp
}

// markParts notes the rows that a total of this pass has needed.
func (s *search) markParts() {
	isPart := make([]bool, len(s.isExcluded))
	for _, byScope := range s.groups {
		for _, g := range byScope {
			if !g.hasTotal() {
				continue
			}
			for _, row := range g.rows {
				isPart[row] = true
			}
		}
	}
	for row := range isPart {
		if isPart[row] {
			s.addedUp = append(s.addedUp, row)
		}
	}
	for _, c := range s.candidates {
		c.isPart = !c.isTotal && (c.isPart || isPart[c.row])
	}
}

// isCarried reports whether the rows of one label are totals on the whole. Some row must reach the least verdict.
func isCarried(rows []*candidate, least verdict) bool {
	counts := map[verdict]int{}
	for _, c := range rows {
		// A firm called Total says nothing against the row called Total that adds it up.
		isAddedUp := c.verdict < repeats && c.parts.total != nil
		if !isAddedUp {
			counts[c.verdict]++
		}
	}
	if !slices.ContainsFunc(rows, func(c *candidate) bool { return c.verdict >= least }) {
		return false
	}
	inFavour := counts[addsUp] + counts[heads] + counts[repeats]
	against := counts[tooSmall] + counts[unclear]
	return inFavour > against || inFavour > 0 && inFavour == against && counts[tooSmall] == 0
}

// isNamed reports whether the request asks about a firm or a market that has the candidate's label as its name.
func (s *search) isNamed(c *candidate) bool {
	return slices.ContainsFunc(s.Named, func(name string) bool { return text.ID(name) == text.ID(c.written) })
}

// findings doubts each candidate that is kept, unless the table rules a total out.
func (s *search) findings() (found findings) {
	for _, rows := range s.labels {
		isFirm := isFirmsLabel(rows)
		for _, c := range rows {
			switch {
			case c.isTotal:
				found.totals = append(found.totals, c)
			case !isFirm && s.isDoubtful(c):
				found.doubts = append(found.doubts, c)
			}
		}
	}
	found.addedUp = s.addedUp
	byRow := func(a, b *candidate) int { return a.row - b.row }
	slices.SortFunc(found.totals, byRow)
	slices.SortFunc(found.doubts, byRow)
	return found
}

// isFirmsLabel reports whether the rows of one label are a firm's. A label that is a firm's in one market is a firm's in
// all. A subtotal may well be below other rows, so its size says nothing.
func isFirmsLabel(rows []*candidate) bool {
	isTotal := func(c *candidate) bool { return c.isTotal }
	if rows[0].senses&partial != 0 || slices.ContainsFunc(rows, isTotal) {
		return false
	}
	return slices.ContainsFunc(rows, func(c *candidate) bool {
		return c.verdict == tooSmall || c.isPart && c.verdict < heads
	})
}

// isDoubtful reports whether a row that was not confirmed could still be a total.
func (s *search) isDoubtful(c *candidate) bool {
	switch {
	case c.verdict >= repeats:
		return true
	case c.isPart || c.parts.others(c) == 0 || s.completesShares(c):
		return false
	case c.verdict == tooSmall:
		return c.senses&partial != 0
	}

	// A word in some other column, such as a description, is no cause for doubt if the row has all its keys.
	isKey := func(k key) bool { return k.column == c.column }
	isEmpty := func(k key) bool { return k.codes[c.row] == 0 }
	own := s.keys[:s.ownKeys]
	return slices.ContainsFunc(own, isKey) || slices.ContainsFunc(own, isEmpty)
}
