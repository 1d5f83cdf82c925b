package sample

import (
	"iter"
	"math"
	"slices"

	"github.com/mergerlab/mergerlab/services/retail/model"
	"github.com/mergerlab/mergerlab/services/retail/panel"
)

// Cause is the reason why a firm's action is not observed.
type Cause int

const (
	// LateStart is a series that already has stores in its first row, which comes after its market's first.
	LateStart Cause = iota
	// EarlyEnd is a series that still has stores in its last row, which comes before its market's last.
	EarlyEnd
	// Gap is a run of periods with no count.
	Gap
)

// Loss is a place where missing rows hide an action.
type Loss struct {
	Cause        Cause
	Firm, Market string
	// Period is the series' first for a late start, its last for an early end, and the first without a count for a gap.
	Period int
}

// Ends yields the late starts and early ends of a panel's series, except those that a merger explains. The merger may
// be nil.
func Ends(data *panel.Panel, merger *model.Merger) iter.Seq[Loss] {
	return func(yield func(Loss) bool) {
		for _, market := range data.Markets {
			span := market.Span()
			for _, s := range market.Series {
				firm := data.Firms[s.Firm]

				startsLate := s.First > span.First && s.Cells[0].Stores > 0
				if startsLate && !explains(merger, firm, s.First) {
					if !yield(Loss{Cause: LateStart, Firm: firm, Market: market.Name, Period: s.First}) {
						return
					}
				}

				endsEarly := s.Last() < span.Last && s.At(s.Last()).Stores > 0
				if endsEarly && !explains(merger, firm, s.Last()+1) {
					if !yield(Loss{Cause: EarlyEnd, Firm: firm, Market: market.Name, Period: s.Last()}) {
						return
					}
				}
			}
		}
	}
}

// explains reports whether a merger is the reason why a firm's stores appear or vanish in a period.
func explains(merger *model.Merger, firm string, period int) bool {
	if merger == nil || period != merger.Period {
		return false
	}
	return firm == merger.Name || slices.Contains(merger.Firms, firm)
}

// Gaps yields the start of each gap in a panel's series.
func Gaps(data *panel.Panel) iter.Seq[Loss] {
	return func(yield func(Loss) bool) {
		for _, market := range data.Markets {
			for _, s := range market.Series {
				for t := 1; t < len(s.Cells); t++ {
					if s.Cells[t].Seen || !s.Cells[t-1].Seen {
						continue
					}
					if !yield(Loss{Cause: Gap, Firm: data.Firms[s.Firm], Market: market.Name, Period: s.First + t}) {
						return
					}
				}
			}
		}
	}
}

// MissingCovariates counts, for each covariate, the observed actions that are lost because it is missing. An action that
// lacks several covariates counts for the first of them. There must be at least one part, and all parts must have the
// same covariates.
func MissingCovariates(parts ...*panel.Panel) []int {
	lost := make([]int, len(parts[0].Covariates))
	for _, part := range parts {
		for _, market := range part.Markets {
			for _, s := range market.Series {
				for t := 1; t < len(s.Cells); t++ {
					isObserved := s.Cells[t-1].Seen && s.Cells[t].Seen
					missing := slices.IndexFunc(s.Cells[t].Covariates, math.IsNaN)
					if isObserved && missing >= 0 {
						lost[missing]++
					}
				}
			}
		}
	}
	return lost
}
