package tables

import (
	"context"
	"math"
	"slices"

	"github.com/mergerlab/mergerlab/internal/number"
)

// group is the rows that agree on some keys, in the table's order.
type group struct {
	rows []int
	// running holds for each figure the sums of the first 0, 1, 2… rows, and largest its largest value.
	running [][]float64
	largest []float64
	// total is a candidate that is the sum of all the others, or nil.
	total *candidate
}

func (g *group) hasTotal() bool { return g.total != nil && g.total.isTotal }

func (g *group) add(row int, figures []figure) {
	if g.running == nil {
		g.running = make([][]float64, len(figures))
		g.largest = slices.Repeat([]float64{math.Inf(-1)}, len(figures))
		for k := range figures {
			g.running[k] = []float64{0}
		}
	}
	for k, f := range figures {
		sum := g.running[k][len(g.rows)]
		if x := f.values[row]; !math.IsNaN(x) {
			sum += x
			g.largest[k] = max(g.largest[k], x)
		}
		g.running[k] = append(g.running[k], sum)
	}
	g.rows = append(g.rows, row)
}

// before returns the number of the group's rows that come before a row of the table.
func (g *group) before(row int) int {
	n, _ := slices.BinarySearch(g.rows, row)
	return n
}

// others returns the number of its rows apart from a candidate's own.
func (g *group) others(c *candidate) int {
	return g.before(c.row) + len(g.rows) - g.before(c.row+1)
}

// sumOfOthers adds up figure k over its rows, apart from a candidate's own.
func (g *group) sumOfOthers(k int, c *candidate) float64 {
	running := g.running[k]
	return running[g.before(c.row)] + running[len(g.rows)] - running[g.before(c.row+1)]
}

// A mask says which keys limit a group, and a scope holds the values of those keys, with 0 for the others.
type (
	mask  [maxKeys]bool
	scope [maxKeys]int
)

// scopeOf returns a row's values of some keys.
func (s *search) scopeOf(row int, m mask) (values scope) {
	for k, key := range s.keys {
		if m[k] {
			values[k] = key.codes[row]
		}
	}
	return values
}

// scopesOf returns the scopes that a candidate may have: by the layout's keys, then with each further key that it
// fills in, and then with all of those.
func (s *search) scopesOf(c *candidate) []scope {
	own := c.scope
	clear(own[s.ownKeys:])
	scopes := []scope{own}
	for k := s.ownKeys; k < len(s.keys); k++ {
		if c.scope[k] != 0 {
			narrower := own
			narrower[k] = c.scope[k]
			scopes = append(scopes, narrower)
		}
	}
	return slices.Compact(append(scopes, c.scope))
}

// groupOf returns the group of the present pass that has a scope, which is empty until the parts are gathered.
func (s *search) groupOf(values scope) *group {
	var m mask
	for k, code := range values {
		m[k] = code != 0
	}
	if s.groups[m] == nil {
		s.groups[m] = map[scope]*group{}
	}
	if s.groups[m][values] == nil {
		s.groups[m][values] = new(group)
	}
	return s.groups[m][values]
}

// gatherParts fills the groups that the candidates which are still open may add up.
func (s *search) gatherParts(ctx context.Context) error {
	s.groups = map[mask]map[scope]*group{}
	for _, c := range s.candidates {
		if c.isTotal {
			continue
		}
		for _, values := range s.scopesOf(c) {
			s.groupOf(values)
		}
	}
	for m, byScope := range s.groups {
		for row, isExcluded := range s.isExcluded {
			if row%rowsBetweenChecks == 0 && ctx.Err() != nil {
				return ctx.Err()
			}
			if g := byScope[s.scopeOf(row, m)]; g != nil && !isExcluded {
				g.add(row, s.figures)
			}
		}
	}
	return nil
}

// judge gives each candidate that is still open its verdict.
func (s *search) judge(ctx context.Context) error {
	if err := s.gatherParts(ctx); err != nil {
		return err
	}
	for _, rows := range s.labels {
		for k, c := range rows {
			if c.isTotal {
				continue
			}

			// A block reaches to the next candidate, to the next with the same label, or to the table's edge.
			at, _ := slices.BinarySearchFunc(s.candidates, c.row, func(other *candidate, row int) int { return other.row - row })
			edges := []int{0, len(s.isExcluded)}
			edges = append(edges, neighbours(s.candidates, at)...)
			edges = append(edges, neighbours(rows, k)...)
			scopes := s.scopesOf(c)
			c.parts = s.groupOf(scopes[0])
			c.verdict = silent
			for f := range s.figures {
				c.verdict = max(c.verdict, s.weigh(c, f, edges))
			}
			for _, narrower := range scopes[1:] {
				s.tryNarrower(c, s.groupOf(narrower))
			}
		}
	}
	return ctx.Err()
}

// neighbours returns the first row after the candidate before position k, and the row of the candidate after it.
func neighbours(list []*candidate, k int) (edges []int) {
	if k > 0 {
		edges = append(edges, list[k-1].row+1)
	}
	if k+1 < len(list) {
		edges = append(edges, list[k+1].row)
	}
	return edges
}

// tryNarrower lets a candidate that does not add up be the sum of a smaller group.
func (s *search) tryNarrower(c *candidate, g *group) {
	if c.verdict == addsUp || g.others(c) == 0 {
		return
	}
	for k := range s.figures {
		if s.compare(c, k, g.sumOfOthers(k, c), g.others(c)) == addsUp {
			c.parts = g
			c.verdict = addsUp
			g.total = c
			return
		}
	}
}

// compare returns what it means that figure k sums to something over some parts.
func (s *search) compare(c *candidate, k int, sum float64, parts int) verdict {
	f := s.figures[k]
	own := f.values[c.row]
	switch {
	case parts == 0 || own == 0 || !number.AddsUp(sum, own, parts+1, f.unit):
		return silent
	case s.isGuessed && (parts == 1 || own <= 1 && f.unit == 1):
		// A price can repeat another, and a dummy can add up, by chance.
		return silent
	case parts == 1:
		return repeats
	}
	return addsUp
}

// weigh returns what figure k says of a candidate. edges holds the rows at which a block of its parts may end.
func (s *search) weigh(c *candidate, k int, edges []int) verdict {
	g := c.parts
	own := s.figures[k].values[c.row]
	if math.IsNaN(own) || g.others(c) == 0 || own == 0 && g.sumOfOthers(k, c) == 0 {
		return silent
	}

	// Try all the parts.
	found := s.compare(c, k, g.sumOfOthers(k, c), g.others(c))
	if found != silent {
		g.total = c
		return found
	}

	// Try the blocks above and below. A subtotal may also cover just the last few rows above it.
	running := g.running[k]
	above, below := g.before(c.row), g.before(c.row+1)
	ends := make([]int, len(edges))
	for j, edge := range edges {
		ends[j] = g.before(edge)
	}
	if c.senses&partial != 0 {
		nearest, _ := slices.BinarySearch(running[:above], running[above]-own)
		ends = append(ends, nearest, max(0, nearest-1))
	}
	for _, end := range ends {
		if end <= above {
			found = max(found, s.compare(c, k, running[above]-running[end], above-end))
		} else {
			// The sum of a block below is weaker evidence.
			ofBlock := s.compare(c, k, running[end]-running[below], end-below)
			found = max(found, min(heads, ofBlock))
		}
	}

	// A firm can equal the one beside it, so that counts only for a label that no firm has.
	switch {
	case found >= heads || found == repeats && c.isUnmistakable():
		return found
	case own < g.largest[k]:
		return tooSmall
	}
	return unclear
}

// completesShares reports whether a candidate and its parts are shares that sum to 1, which leaves no room for a total.
func (s *search) completesShares(c *candidate) bool {
	g := s.groupOf(s.scopesOf(c)[0])
	if !s.MaySumToOne || g.others(c) == 0 {
		return false
	}
	for k, f := range s.figures {
		own := f.values[c.row]
		if 0 < own && own < f.whole && number.AddsUp(own+g.sumOfOthers(k, c), f.whole, g.others(c)+1, f.unit) {
			return true
		}
	}
	return false
}
