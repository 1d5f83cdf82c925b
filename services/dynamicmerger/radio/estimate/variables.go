package estimate

import (
	"math"
	"slices"
)

// variableNames names the variables of each kind's polynomial, in the order in which overview.variables writes them.
var variableNames = [kinds][]string{
	Acquisition: {
		"own_in_format", "rivals_in_format", "locals_in_format", "profit_in_format", "usual_profit_in_format",
		"own_stations", "rivals_stations", "local_stations", "room_under_cap",
	},
	NationalRepositioning: {
		"own_in_target", "rivals_in_target", "locals_in_target", "profit_in_target", "usual_profit_in_target",
		"own_in_source", "rivals_in_source", "locals_in_source", "profit_in_source", "usual_profit_in_source", "own_stations",
	},
	LocalRepositioning: {
		"nationals_in_target", "locals_in_target", "profit_in_target", "usual_profit_in_target",
		"nationals_in_source", "locals_in_source", "profit_in_source", "usual_profit_in_source", "national_stations",
	},
}

// stepNames names the dummies for the states that no polynomial fits, in the order in which overview.steps returns them.
var stepNames = [kinds][]string{
	Acquisition:           {"first_in_target", "first_station"},
	NationalRepositioning: {"first_in_target", "last_in_source"},
}

// overview sums up a position by format.
type overview struct {
	of *position
	// national counts the national owners' stations, and profit is a station's mean profit in the market's unit.
	national, profit []float64
	// nationals and locals count the stations of each type of owner, over all formats.
	nationals, locals float64
}

// look sets the overview to a position.
func (o *overview) look(m *market, p *position) {
	*o = overview{of: p, national: o.national[:0], profit: o.profit[:0]}
	for f, local := range m.row(p.counts, m.owners) {
		var stations, profit float64
		for slot := range m.owners + 1 {
			cell := m.cell(slot, f)
			stations += float64(p.counts[cell])
			profit += float64(p.counts[cell]) * p.profits[cell]
		}
		// The usual profit stands in for the mean profit of an empty format.
		meanProfit := m.usualProfit[f]
		if stations > 0 {
			meanProfit = profit / stations
		}
		national := stations - float64(local)
		o.national = append(o.national, national)
		o.profit = append(o.profit, meanProfit/m.profitUnit)
		o.nationals += national
		o.locals += float64(local)
	}
}

// variables appends a move's variables to dst.
func (o *overview) variables(dst []float64, m *market, c *chance, mv move) []float64 {
	dst = o.formatVariables(dst, m, c, mv.to)
	if c.kind != Acquisition {
		dst = o.formatVariables(dst, m, c, mv.from)
	}
	if c.kind == LocalRepositioning {
		return append(dst, o.nationals)
	}

	size, _ := m.holding(o.of, c.slot)
	dst = append(dst, float64(size))
	if c.kind == Acquisition {
		rivals := o.nationals - float64(size)
		room := min(float64(m.ownershipCap-size), o.locals)
		dst = append(dst, rivals, o.locals, room)
	}
	return dst
}

// formatVariables appends the variables that describe one format, as a chance's mover sees it.
func (o *overview) formatVariables(dst []float64, m *market, c *chance, format int) []float64 {
	if c.kind == LocalRepositioning {
		dst = append(dst, o.national[format])
	} else {
		own := float64(o.of.counts[m.cell(c.slot, format)])
		dst = append(dst, own, o.national[format]-own)
	}
	locals := float64(o.of.counts[m.cell(m.owners, format)])
	return append(dst, locals, o.profit[format], m.usualProfit[format]/m.profitUnit)
}

// steps says which of the dummies in stepNames hold for a move.
func (o *overview) steps(m *market, c *chance, mv move) [2]bool {
	own := m.row(o.of.counts, c.slot)
	firstInTarget := own[mv.to] == 0
	if c.kind == Acquisition {
		firstStation := slices.Max(own) == 0
		return [2]bool{firstInTarget, firstStation}
	}
	lastInSource := own[mv.from] == 1
	return [2]bool{firstInTarget, lastInSource}
}

// leastVariation is the range, relative to its size, below which a variable counts as constant.
const leastVariation = 1e-9

// spread describes a variable over the open moves in the data.
type spread struct {
	least, most, count, mean float64
	// squares sums the squared gaps from the mean. scale is 1 over the standard deviation, or 0 for a constant.
	squares, scale float64
}

// add takes in one more value, by Welford's update.
func (s *spread) add(x float64) {
	if s.count == 0 {
		s.least, s.most = x, x
	}
	s.least = min(s.least, x)
	s.most = max(s.most, x)
	s.count++
	gap := x - s.mean
	s.mean += gap / s.count
	s.squares += gap * (x - s.mean)
	if s.most-s.least > leastVariation*math.Abs(s.most) {
		s.scale = math.Sqrt(s.count / s.squares)
	}
}

// standardise returns a value in standard deviations from the mean. The value is first kept within the range of the
// data, since a polynomial is wild beyond that range.
func (s *spread) standardise(x float64) float64 {
	return (clamp(x, s.least, s.most) - s.mean) * s.scale
}
