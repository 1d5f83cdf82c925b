// Package panel arranges store counts by market, firm and period, and says what follows from rows
// that are missing:
//
//   - A firm's first row in a market only supplies a lag. Before it, the firm has no stores there.
//   - Across a gap in its rows, rivals see its last count, and its own actions are not observed.
//   - After its last row it has no stores, once the market has a later row.
package panel

import "strconv"

// Row is one firm in one market at the end of a period. A missing number is NaN.
type Row struct {
	Market, Firm  string
	Period        int
	Stores, Sales float64
	Covariates    []float64
}

// Panel has its firms and markets in the order of their names.
type Panel struct {
	Firms, Covariates []string
	Markets           []Market
	// Labels names the periods in messages. It may be nil.
	Labels Labels
}

// Labels returns what the user calls a period, such as 2019Q4.
type Labels func(period int) string

// Of returns a period's label. With nil Labels, that is its number.
func (l Labels) Of(period int) string {
	if l == nil {
		return strconv.Itoa(period)
	}
	return l(period)
}

// Market holds a series for each firm that has rows in it.
type Market struct {
	Name   string
	Series []Series
}

// Series is one firm in one market, with a cell for each period from First on. Firm is a position in the panel's firms.
type Series struct {
	Firm, First int
	Cells       []Cell
}

// Cell is the end of one period.
type Cell struct {
	// Stores is the last count that was seen, and Rivals is the sum of the other firms' counts.
	Stores, Rivals float64
	Sales          float64
	// Covariates is nil in a period with no row.
	Covariates []float64
	// Seen says that the count is this period's own. Usable says that the period's action enters
	// estimates: this count and the last were seen, no covariate is missing, and the period is not excluded.
	Seen, Usable bool
}

// Last returns the series' last period.
func (s Series) Last() int { return s.First + len(s.Cells) - 1 }

// At returns the cell of a period, or nil if the series does not span it.
func (s Series) At(period int) *Cell {
	if period < s.First || period > s.Last() {
		return nil
	}
	return &s.Cells[period-s.First]
}
