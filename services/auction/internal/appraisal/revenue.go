package appraisal

import (
	"maps"
	"math"
	"slices"

	"github.com/mergerlab/mergerlab/services/auction/valuation"
)

// Source says where a station's revenue came from, in a response's words.
type Source string

// The sources.
const (
	Observed  Source = "observed"
	Imputed   Source = "imputed"
	Allocated Source = "allocated"
	// OffAir is the source for a dark station, which has no revenue.
	OffAir Source = "dark"
)

// Revenue is a station's advertising revenue in one year.
type Revenue struct {
	Amount float64
	// Deviation is the standard deviation of the logarithm of an amount that rests on an imputation. Otherwise it is 0.
	Deviation float64
	Source    Source
}

// Ledger completes the revenue of some rows. A primary station and its satellites are a family, whose revenue is known or
// imputed as a whole and then divided among them.
//
// Call [Ledger.Impute] for each of its [Ledger.Gaps], and then [Ledger.Allocate].
type Ledger struct {
	// Ignored lists the satellites whose reported revenue goes unused, because that of their primary is missing.
	Ignored []int

	panel    Panel
	revenues []Revenue
	// families lists each primary's row and those of its satellites. wanted marks the primaries of the rows to complete.
	families map[int][]int
	wanted   map[int]bool
}

// NewLedger starts from the reported revenues, and credits each primary with any revenue that its satellites report.
func NewLedger(p Panel, needed []int) *Ledger {
	l := &Ledger{
		panel:    p,
		revenues: make([]Revenue, len(p.Rows)),
		families: map[int][]int{},
		wanted:   map[int]bool{},
	}
	for _, row := range needed {
		l.wanted[p.Rows[row].Primary] = true
	}
	for row, s := range p.Rows {
		if s.Dark {
			l.revenues[row] = Revenue{Source: OffAir}
		} else {
			l.revenues[row] = Revenue{Amount: s.Revenue, Source: Observed}
		}
	}

	for _, row := range p.Sorted {
		s := p.Rows[row]
		l.families[s.Primary] = append(l.families[s.Primary], row)
		if s.Primary != row && s.Revenue > 0 {
			l.revenues[s.Primary].Amount += s.Revenue
			if math.IsNaN(l.revenues[s.Primary].Amount) {
				l.Ignored = append(l.Ignored, row)
			}
		}
	}
	return l
}

// Gap is a year in which some revenue must be imputed. Its fitted rows are the primaries whose revenue is known, and its
// further rows are the wanted primaries whose revenue is missing.
type Gap struct {
	Year int
	Rows
	// Known holds the revenue of each fitted row's family.
	Known []float64
}

// Gaps returns the years in which some revenue must be imputed, in order.
func (l *Ledger) Gaps() []Gap {
	byYear := map[int]Gap{}
	for _, row := range l.panel.Sorted {
		s := l.panel.Rows[row]
		if s.Primary != row || s.Dark {
			continue
		}
		gap := byYear[s.Year]
		gap.Year = s.Year
		if amount := l.revenues[row].Amount; !math.IsNaN(amount) {
			gap.Fitted = append(gap.Fitted, row)
			gap.Known = append(gap.Known, amount)
		} else if l.wanted[row] {
			gap.Further = append(gap.Further, row)
		}
		byYear[s.Year] = gap
	}

	var gaps []Gap
	for _, year := range slices.Sorted(maps.Keys(byYear)) {
		if gap := byYear[year]; len(gap.Further) > 0 {
			gaps = append(gaps, gap)
		}
	}
	return gaps
}

// Impute fills a gap from the regression of its log revenues on a design over all its rows. It returns the amount for
// each further row.
func (l *Ledger) Impute(gap Gap, fit *valuation.Regression, design valuation.Design) []float64 {
	amounts := fit.Impute(design)[len(gap.Fitted):]
	for i, row := range gap.Further {
		l.revenues[row] = Revenue{Amount: amounts[i], Deviation: fit.Deviation, Source: Imputed}
	}
	return amounts
}

// Allocate divides each wanted family's revenue in proportion to the population that each member covers. It returns the
// revenue of every row of the panel, which is complete for the rows that the ledger was asked for.
func (l *Ledger) Allocate(coverage func(row int) float64) []Revenue {
	revenues := slices.Clone(l.revenues)
	for _, primary := range l.panel.Sorted {
		family := l.families[primary]
		if !l.wanted[primary] || len(family) < 2 {
			continue
		}
		populations := make([]float64, len(family))
		for k, row := range family {
			populations[k] = coverage(row)
		}
		whole := l.revenues[primary]
		for k, part := range valuation.Allocate(whole.Amount, populations) {
			revenues[family[k]] = Revenue{Amount: part, Deviation: whole.Deviation, Source: Allocated}
		}
	}
	return revenues
}
