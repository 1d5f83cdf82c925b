package appraisal

import (
	"cmp"
	"math"
	"slices"

	"github.com/mergerlab/mergerlab/services/auction/valuation"
)

// Ranks is a range of market ranks, with both its ends. Rank 1 is the largest market.
type Ranks struct{ First, Last int }

// These stand for an end of a range of ranks that is left open.
const (
	OpenFirst = math.MinInt
	OpenLast  = math.MaxInt
)

// Bounded reports whether the range has either end.
func (r Ranks) Bounded() bool { return r.First != OpenFirst || r.Last != OpenLast }

// Lowest returns the first rank in the range that a market can have.
func (r Ranks) Lowest() int { return max(r.First, 1) }

// Within reports whether the range is bounded and lies wholly within a band.
func (r Ranks) Within(band Ranks) bool {
	return r.Bounded() && band.First <= r.Lowest() && r.Last <= band.Last
}

func (r Ranks) contains(rank float64) bool {
	return float64(r.First) <= rank && rank <= float64(r.Last)
}

// Bands divides all the ranks into bands that end at the given ranks, and a last band that is open.
func Bands(ends []int) []Ranks {
	var bands []Ranks
	first := 1
	for _, last := range slices.Sorted(slices.Values(ends)) {
		bands = append(bands, Ranks{First: first, Last: last})
		first = last + 1
	}
	return append(bands, Ranks{First: first, Last: OpenLast})
}

// Group is a row of a survey: some stations in one year, and the moments of their accounts.
type Group struct {
	Year int
	// Affiliations are sorted. A group without any takes every affiliation.
	Affiliations []string
	Ranks        Ranks
	// Moments has NaN for each kind that the survey does not give.
	Moments [valuation.Kinds]float64
	// Members lists the group's rows of the panel.
	Members []int

	// Place is the group's row in the survey, and Category the heading under which its fit is reported.
	Place    int
	Category string
}

// CompareGroups orders groups by year, affiliations and ranks. It returns 0 for two groups of the same stations.
func CompareGroups(a, b Group) int {
	return cmp.Or(
		a.Year-b.Year,
		slices.Compare(a.Affiliations, b.Affiliations),
		cmp.Compare(a.Ranks.First, b.Ranks.First),
		cmp.Compare(a.Ranks.Last, b.Ranks.Last),
	)
}

// SurveyedByYear returns the rows that a group of each year may hold: those that are surveyed and on the air.
func (p Panel) SurveyedByYear() map[int][]int {
	byYear := map[int][]int{}
	for _, row := range p.Sorted {
		if s := p.Rows[row]; s.Surveyed && !s.Dark {
			byYear[s.Year] = append(byYear[s.Year], row)
		}
	}
	return byYear
}

// Select returns those of some rows that belong to the group. It asks for a row's market rank only if that decides the
// matter, so a rank that no group needs may be missing.
func (g Group) Select(rows []int, affiliations []string, rankOf func(row int) float64) []int {
	var members []int
	for _, row := range rows {
		if g.Affiliations != nil && !slices.Contains(g.Affiliations, affiliations[row]) {
			continue
		}
		if !g.Ranks.Bounded() || g.Ranks.contains(rankOf(row)) {
			members = append(members, row)
		}
	}
	return members
}
