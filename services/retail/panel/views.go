package panel

import (
	"math"
	"slices"
)

// Window is the periods from First to Last, both included.
type Window struct{ First, Last int }

// Before returns the window of all periods before a period.
func Before(period int) Window { return Window{First: math.MinInt32, Last: period - 1} }

// From returns the window of a period and all later periods.
func From(period int) Window { return Window{First: period, Last: math.MaxInt32} }

// Span returns the first and last periods of the panel.
func (p *Panel) Span() Window {
	span := Window{First: math.MaxInt32, Last: math.MinInt32}
	for _, m := range p.Markets {
		for _, s := range m.Series {
			span.First = min(span.First, s.First)
			span.Last = max(span.Last, s.Last())
		}
	}
	return span
}

// Span returns the market's first and last periods.
func (m Market) Span() Window { return (&Panel{Markets: []Market{m}}).Span() }

// edited returns a panel with the same markets, and with each series as edit returns it. A series that comes back
// empty is left out. Edit gets a copy of the series' cells, so it may change them.
func (p *Panel) edited(edit func(Series) Series) *Panel {
	q := &Panel{
		Firms:      p.Firms,
		Covariates: p.Covariates,
		Markets:    make([]Market, len(p.Markets)),
		Labels:     p.Labels,
	}
	for k, m := range p.Markets {
		q.Markets[k].Name = m.Name
		for _, s := range m.Series {
			if len(s.Cells) == 0 {
				continue
			}
			s.Cells = slices.Clone(s.Cells)
			s = edit(s)
			if len(s.Cells) > 0 {
				q.Markets[k].Series = append(q.Markets[k].Series, s)
			}
		}
	}
	return q
}

// Within returns the periods of a window, and the period before them as a lag.
func (p *Panel) Within(w Window) *Panel {
	return p.edited(func(s Series) Series {
		first := max(s.First, w.First-1)
		last := min(s.Last(), w.Last)
		if last < max(first, w.First) {
			return Series{}
		}
		s.Cells = s.Cells[first-s.First : last-s.First+1]
		s.First = first
		s.Cells[0].Usable = false
		return s
	})
}

// Without returns the panel without the series of a firm, whose stores must have no part in rivals' lags.
func (p *Panel) Without(firm string) *Panel {
	return p.edited(func(s Series) Series {
		if p.Firms[s.Firm] == firm {
			return Series{}
		}
		return s
	})
}

// Excluding returns the panel with no usable action in some windows. Their counts still serve as lags.
func (p *Panel) Excluding(windows ...Window) *Panel {
	return p.edited(func(s Series) Series {
		for _, w := range windows {
			first := max(s.First, w.First)
			last := min(s.Last(), w.Last)
			for period := first; period <= last; period++ {
				s.At(period).Usable = false
			}
		}
		return s
	})
}

// Resample returns the panel of the markets at some positions, which may repeat.
func (p *Panel) Resample(markets []int) *Panel {
	q := &Panel{Firms: p.Firms, Covariates: p.Covariates, Labels: p.Labels}
	for _, k := range markets {
		q.Markets = append(q.Markets, p.Markets[k])
	}
	return q
}
