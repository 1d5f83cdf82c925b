package panel

import (
	"math"
	"slices"

	"github.com/mergerlab/mergerlab/services/retail/inference"
	"github.com/mergerlab/mergerlab/services/retail/model"
)

// Combine returns the panel in which the merging firms are one in every period. After the merger
// the rows may go on under the parties' names, to be added up, or under the merged firm's.
func (p *Panel) Combine(merger model.Merger) (*Panel, error) {
	if err := merger.Validate(p.Firms); err != nil {
		return nil, err
	}
	// The panel's first period only supplies lags, so its first action is in the second.
	if span := p.Span(); merger.Period <= span.First+1 || merger.Period > span.Last {
		return nil, inference.Flawed("merger.period", "%s leaves no action on one side of it; the panel runs from %s to %s",
			p.Labels.Of(merger.Period), p.Labels.Of(span.First), p.Labels.Of(span.Last))
	}

	// Work on a copy that lists the merged firm.
	q := p.edited(func(s Series) Series { return s })
	if !slices.Contains(q.Firms, merger.Name) {
		q.Firms = append(slices.Clone(q.Firms), merger.Name)
	}
	mergedFirm := slices.Index(q.Firms, merger.Name)

	// In each market, put one series in the place of the merging firms'.
	continues := false
	for k := range q.Markets {
		m := &q.Markets[k]
		members := m.takeMembers(q.Firms, merger)
		if len(members) == 0 {
			continue
		}
		hasRowsUnderNewName := members[0].Firm == mergedFirm && merger.Successor() != ""
		if hasRowsUnderNewName {
			if err := checkSuccessor(m.Name, merger, members, p.Labels); err != nil {
				return nil, err
			}
		}

		sum := addUp(members, mergedFirm)
		m.Series = append(m.Series, sum)
		m.link()
		excludeUnseenChanges(sum, members, merger.Period)
		continues = continues || sum.hasStoresFrom(merger.Period)
	}
	if !continues {
		return nil, inference.Flawed("merger.merged_firm",
			"the merging firms have no stores from %s on; give the name under which the panel lists the merged firm",
			p.Labels.Of(merger.Period))
	}
	return q, nil
}

// takeMembers removes the series of the merged firm and of its parties from a market, and returns them in that order.
func (m *Market) takeMembers(firms []string, merger model.Merger) []Series {
	var members []Series
	names := slices.Concat([]string{merger.Name}, merger.Firms)
	for _, name := range names {
		at := slices.IndexFunc(m.Series, func(s Series) bool { return firms[s.Firm] == name })
		if at < 0 {
			continue
		}
		members = append(members, m.Series[at].trimmedFrom(merger.Period))
		m.Series = slices.Delete(m.Series, at, at+1)
	}
	return members
}

// trimmedFrom drops the empty counts with which a series ends, from a period on. After a merger such counts mark a firm
// that is gone, and not a gap.
func (s Series) trimmedFrom(period int) Series {
	for s.Last() >= period && !s.At(s.Last()).Seen {
		s.Cells = s.Cells[:len(s.Cells)-1]
	}
	return s
}

// hasStoresFrom reports whether a series is seen to have stores in a period or later.
func (s Series) hasStoresFrom(period int) bool {
	for t, c := range s.Cells {
		if s.First+t >= period && c.Seen && c.Stores > 0 {
			return true
		}
	}
	return false
}

// checkSuccessor refuses stores under the merged firm's new name that would be counted twice. The first member is the
// series under that name.
func checkSuccessor(market string, merger model.Merger, members []Series, labels Labels) error {
	successor, parties := members[0], members[1:]
	for t, c := range successor.Cells {
		period := successor.First + t
		hasStores := func(s Series) bool { return s.At(period) != nil && s.At(period).Stores > 0 }
		switch {
		case c.Stores > 0 && period < merger.Period:
			return inference.Flawed("merger.merged_firm",
				"%q has stores in market %q in %s, before the merger; "+
					"if it is a party, list it under firms, and otherwise set period to its first",
				merger.Name, market, labels.Of(period))
		case c.Stores > 0 && slices.ContainsFunc(parties, hasStores):
			return inference.Flawed("merger.merged_firm",
				"in market %q in %s, both %q and a merging firm have stores, which would be counted twice; keep one or the other",
				market, labels.Of(period), merger.Name)
		}
	}
	return nil
}

// addUp returns the sum of some series as the series of a firm.
func addUp(members []Series, firm int) Series {
	span := Market{Series: members}.Span()
	sum := Series{Firm: firm, First: span.First, Cells: make([]Cell, span.Last-span.First+1)}
	for t := range sum.Cells {
		total, spanned := addCells(members, sum.First+t)
		if !spanned {
			// A period between one member's end and another's start is a gap.
			total = Cell{Stores: sum.Cells[t-1].Stores, Sales: math.NaN()}
		}
		sum.Cells[t] = total
	}
	return sum
}

// addCells adds up the members' cells in a period, and reports whether any member spans the period. A sum is missing if
// any of its parts is. The covariates are those of the first member that has them all.
func addCells(members []Series, period int) (total Cell, spanned bool) {
	total.Seen = true
	for _, s := range members {
		c := s.At(period)
		if c == nil {
			continue
		}
		spanned = true
		total.Stores += c.Stores
		total.Seen = total.Seen && c.Seen
		if c.Stores > 0 {
			total.Sales += c.Sales
		}
		lacksCovariates := total.Covariates == nil || slices.ContainsFunc(total.Covariates, math.IsNaN)
		if lacksCovariates && c.Covariates != nil {
			total.Covariates = c.Covariates
		}
	}
	return total, spanned
}

// excludeUnseenChanges marks the actions of a sum that are not usable because a member's rows start or end with stores.
// Nobody saw those stores open or close. In the merger's own period they only pass from one name to another.
func excludeUnseenChanges(sum Series, members []Series, mergerPeriod int) {
	exclude := func(period int) {
		if c := sum.At(period); c != nil && period != mergerPeriod {
			c.Usable = false
		}
	}
	for _, s := range members {
		if s.Cells[0].Stores > 0 {
			exclude(s.First)
		}
		if s.At(s.Last()).Stores > 0 {
			exclude(s.Last() + 1)
		}
	}
}
