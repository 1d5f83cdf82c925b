package panel

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
)

// MaxCells is the most periods that all series together may span, gaps included.
const MaxCells = 4_000_000

// DuplicateError lists pairs of rows, by position, that have the same market, firm and period.
type DuplicateError [][2]int

func (e DuplicateError) Error() string {
	return fmt.Sprintf("rows %d and %d have the same market, firm and period", e[0][0]+1, e[0][1]+1)
}

// SpanError is the number of cells of a panel that has more than [MaxCells].
type SpanError int

func (e SpanError) Error() string {
	return fmt.Sprintf("the series span %d periods in all, and the limit is %d", int(e), MaxCells)
}

// New arranges rows, which may come in any order. Counts must be whole and not negative. A row
// whose count is missing is a gap.
func New(rows []Row, covariates []string) (*Panel, error) {
	// Check the rows, and gather the markets and firms.
	b := builder{rows: rows, firms: map[string]int{}}
	byMarket := map[string][]int{}
	for k, row := range rows {
		if row.Stores < 0 || row.Stores > math.Floor(row.Stores) || len(row.Covariates) != len(covariates) {
			return nil, fmt.Errorf("row %d needs a whole count of at least 0, and %d covariates", k+1, len(covariates))
		}
		byMarket[row.Market] = append(byMarket[row.Market], k)
		b.firms[row.Firm] = 0
	}

	// Number the firms and build the markets, both in the order of their names.
	p := &Panel{Firms: slices.SortedFunc(maps.Keys(b.firms), compareNames), Covariates: covariates}
	for k, name := range p.Firms {
		b.firms[name] = k
	}
	markets := slices.SortedFunc(maps.Keys(byMarket), compareNames)
	for _, name := range markets {
		p.Markets = append(p.Markets, b.market(name, byMarket[name]))
	}

	if b.duplicates != nil {
		// List the pairs in the order in which a reader of the rows meets the repeats.
		slices.SortFunc(b.duplicates, func(a, b [2]int) int { return a[1] - b[1] })
		return nil, b.duplicates
	}
	if b.cells > MaxCells {
		return nil, SpanError(b.cells)
	}
	return p, nil
}

// compareNames puts whole numbers first, so that 2 comes before 10, and then other names in the order of their bytes.
func compareNames(a, b string) int {
	digits := func(name string) int {
		if strings.Trim(name, "0123456789") == "" {
			return len(name)
		}
		return math.MaxInt
	}
	return cmp.Or(cmp.Compare(digits(a), digits(b)), strings.Compare(a, b))
}

// builder builds a panel's markets. Its methods take rows by their positions, which they call members.
type builder struct {
	rows []Row
	// firms gives each firm's position in the panel.
	firms map[string]int

	// These gather what is wrong with the markets so far. Past [MaxCells], cells are counted but not allocated.
	duplicates DuplicateError
	cells      int
}

// compare orders two rows of one market by firm, and then by period.
func (b *builder) compare(i, j int) int {
	first, second := &b.rows[i], &b.rows[j]
	return cmp.Or(b.firms[first.Firm]-b.firms[second.Firm], first.Period-second.Period)
}

func (b *builder) market(name string, members []int) Market {
	slices.SortStableFunc(members, b.compare)
	for k := 1; k < len(members); k++ {
		if b.compare(members[k-1], members[k]) == 0 {
			b.duplicates = append(b.duplicates, [2]int{members[k-1], members[k]})
		}
	}

	periods := make([]int, len(members))
	for k, row := range members {
		periods[k] = b.rows[row].Period
	}
	slices.Sort(periods)

	// The members are sorted by firm, so each run of one firm's rows makes a series.
	m := Market{Name: name}
	for len(members) > 0 {
		run := 1
		for run < len(members) && b.rows[members[run]].Firm == b.rows[members[0]].Firm {
			run++
		}
		if s, built := b.series(members[:run], periods); built {
			m.Series = append(m.Series, s)
		}
		members = members[run:]
	}
	m.link()
	return m
}

// series takes one firm's rows in the order of their periods, and the sorted periods of all its market's rows. It builds
// nothing if the firm has no count, or if the panel has grown too large.
func (b *builder) series(members, marketPeriods []int) (s Series, built bool) {
	// The series starts with the firm's first count.
	start := slices.IndexFunc(members, func(row int) bool { return !math.IsNaN(b.rows[row].Stores) })
	if start < 0 {
		return Series{}, false
	}
	members = members[start:]
	first := b.rows[members[0]]

	// The firm is known to be gone only once the market has a later row, so the series lasts until then.
	last := b.rows[members[len(members)-1]].Period
	if next, _ := slices.BinarySearch(marketPeriods, last+1); next < len(marketPeriods) {
		last = marketPeriods[next] - 1
	}
	length := last - first.Period + 1
	b.cells += length
	if b.cells > MaxCells {
		return Series{}, false
	}

	s = Series{Firm: b.firms[first.Firm], First: first.Period, Cells: make([]Cell, length)}
	for _, k := range members {
		row := b.rows[k]
		*s.At(row.Period) = Cell{
			Stores:     row.Stores,
			Sales:      row.Sales,
			Covariates: row.Covariates,
			Seen:       !math.IsNaN(row.Stores),
		}
	}

	// Carry the last count across each gap.
	for t := range s.Cells {
		if c := &s.Cells[t]; !c.Seen {
			c.Stores = s.Cells[t-1].Stores
			c.Sales = math.NaN()
		}
	}
	return s, true
}

// link works out each cell's rivals, and whether the cell is usable.
func (m Market) link() {
	total := map[int]float64{}
	for _, s := range m.Series {
		for t, c := range s.Cells {
			total[s.First+t] += c.Stores
		}
	}
	for _, s := range m.Series {
		for t := range s.Cells {
			c := &s.Cells[t]
			c.Rivals = total[s.First+t] - c.Stores
			isObserved := t > 0 && c.Seen && s.Cells[t-1].Seen
			c.Usable = isObserved && !slices.ContainsFunc(c.Covariates, math.IsNaN)
		}
	}
}
