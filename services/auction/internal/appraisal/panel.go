// Package appraisal prepares the samples from which package valuation estimates what stations are worth, and turns its
// estimates into each station's earnings. It follows appendices A and C of Doraszelski, Seim, Sinkinson and Wang.
//
// The data are a [Panel] with a row for each station and year. Every other type refers to a station by its row there.
// An estimation takes these steps:
//
//  1. Each [Group] of the survey finds its members, and [ChooseRows] says which rows are fitted and which only predicted.
//  2. A [Ledger] completes the advertising revenue of those rows.
//  3. [CashFlowSample] restates them for [valuation.CashFlows], and [PredictEarnings] applies the estimate.
//  4. [SaleRules.Sample] picks the past sales that measure each multiple.
package appraisal

import (
	"cmp"
	"slices"
	"strings"
)

// StationYear is a row of the panel.
type StationYear struct {
	ID   string
	Year int
	// Primary is the row of the station that this one relays, if it is a satellite. Otherwise it is this row.
	Primary int
	// Dark marks a station that is off the air, and Surveyed a station that the survey's groups cover.
	Dark, Surveyed bool
	// Revenue is from advertising, as reported. It is NaN if it is missing.
	Revenue float64
}

// Panel is the stations in each year.
type Panel struct {
	Rows []StationYear
	// Sorted lists the rows by year and then id. All work follows this order, so that no result depends on the table's order.
	Sorted []int
}

// NewPanel takes rows of which no two have the same id and year.
func NewPanel(rows []StationYear) Panel {
	sorted := make([]int, len(rows))
	for row := range sorted {
		sorted[row] = row
	}
	p := Panel{Rows: rows, Sorted: sorted}
	slices.SortFunc(p.Sorted, p.compare)
	return p
}

// compare orders two rows by year and then id.
func (p Panel) compare(a, b int) int {
	return cmp.Or(p.Rows[a].Year-p.Rows[b].Year, strings.Compare(p.Rows[a].ID, p.Rows[b].ID))
}

// LastYear returns the latest year of any row.
func (p Panel) LastYear() int {
	last := p.Sorted[len(p.Sorted)-1]
	return p.Rows[last].Year
}

// InYear returns the rows of one year.
func (p Panel) InYear(year int) []int {
	return where(p.Sorted, func(row int) bool { return p.Rows[row].Year == year })
}

// Years returns the years that some rows have, in order.
func (p Panel) Years(rows []int) []int {
	years := make([]int, len(rows))
	for i, row := range rows {
		years[i] = p.Rows[row].Year
	}
	slices.Sort(years)
	return slices.Compact(years)
}

// OnAir returns those of some rows that are not dark.
func (p Panel) OnAir(rows []int) []int {
	return where(rows, func(row int) bool { return !p.Rows[row].Dark })
}

// Rows are the rows of the panel that an equation covers.
type Rows struct {
	// Fitted rows estimate the equation, and Further rows are only predicted.
	Fitted, Further []int
}

// All returns the fitted rows and then the further ones, which is their order in a design.
func (r Rows) All() []int { return slices.Concat(r.Fitted, r.Further) }

// ChooseRows returns the rows of the cash-flow model. It fits the members of the survey's groups. It also predicts the
// other stations on the air that are to be valued, or whose sale may have been priced on cash flow.
func ChooseRows(p Panel, groups []Group, valued []int, sales []Sale) Rows {
	inGroup := make([]bool, len(p.Rows))
	for _, g := range groups {
		for _, row := range g.Members {
			inGroup[row] = true
		}
	}
	wanted := make([]bool, len(p.Rows))
	for _, row := range valued {
		wanted[row] = true
	}
	for _, s := range sales {
		if s.Basis != Stick {
			wanted[s.Row] = true
		}
	}
	return Rows{
		Fitted:  where(p.Sorted, func(row int) bool { return inGroup[row] }),
		Further: where(p.Sorted, func(row int) bool { return wanted[row] && !inGroup[row] && !p.Rows[row].Dark }),
	}
}

// where returns the rows that pass a test.
func where(rows []int, passes func(row int) bool) []int {
	return slices.DeleteFunc(slices.Clone(rows), func(row int) bool { return !passes(row) })
}
