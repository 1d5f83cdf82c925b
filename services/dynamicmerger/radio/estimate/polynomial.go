package estimate

import (
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
)

// variableNames are those of each kind's polynomial, in the order in which variables writes them.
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

// stepNames are those of the dummies for the states that no polynomial fits, in the order of steps.
var stepNames = [kinds][]string{
	Acquisition:           {"first_in_target", "first_station"},
	NationalRepositioning: {"first_in_target", "last_in_source"},
}

// overview sums up a position by format. Profits are a station's mean, in the market's unit.
type overview struct {
	of               *position
	national, profit []float64
	// nationals and locals count all their stations.
	nationals, locals float64
}

func (o *overview) look(m *market, p *position) {
	o.of, o.national, o.profit, o.nationals, o.locals = p, o.national[:0], o.profit[:0], 0, 0
	for f, local := range m.row(p.counts, m.owners) {
		stations, profit := 0.0, 0.0
		for k := f; k < len(p.counts); k += m.formats {
			stations, profit = stations+float64(p.counts[k]), profit+float64(p.counts[k])*p.profits[k]
		}
		if profit /= stations; stations == 0 {
			profit = m.usualProfit[f]
		}
		o.national, o.profit = append(o.national, stations-float64(local)), append(o.profit, profit/m.profitUnit)
		o.nationals, o.locals = o.nationals+o.national[f], o.locals+float64(local)
	}
}

// variables appends a move's.
func (o *overview) variables(dst []float64, m *market, c *chance, mv move) []float64 {
	own, locals := m.row(o.of.counts, c.slot), m.row(o.of.counts, m.owners)
	for _, f := range []int{mv.to, mv.from} {
		if c.kind == LocalRepositioning {
			dst = append(dst, o.national[f])
		} else {
			dst = append(dst, float64(own[f]), o.national[f]-float64(own[f]))
		}
		if dst = append(dst, float64(locals[f]), o.profit[f], m.usualProfit[f]/m.profitUnit); c.kind == Acquisition {
			break
		}
	}
	size, _ := m.holding(o.of, c.slot)
	switch c.kind {
	case Acquisition:
		return append(dst, float64(size), o.nationals-float64(size), o.locals, min(float64(m.ownershipCap-size), o.locals))
	case NationalRepositioning:
		return append(dst, float64(size))
	}
	return append(dst, o.nationals)
}

func (o *overview) steps(m *market, c *chance, mv move) [2]bool {
	own := m.row(o.of.counts, c.slot)
	if c.kind == Acquisition {
		return [2]bool{own[mv.to] == 0, slices.Max(own) == 0}
	}
	return [2]bool{own[mv.to] == 0, own[mv.from] == 1}
}

// polynomial is one kind's index. Its terms are a constant; dummies for the formats, the group of markets
// and the steps; and the products of the standardised variables up to a degree.
type polynomial struct {
	// first is the place of its first coefficient among all.
	first   int
	names   []string
	degrees []int
	// The dummies for groups and steps, and the variables, start at these terms.
	groups, steps, linear int
	// products gives each later term as that of two earlier ones.
	products [][2]int
	// A variable is kept within the range of the data, since a polynomial is wild beyond it.
	ranges []spread
}

// spread describes a variable over the open moves in the data.
type spread struct{ least, most, count, mean, squares, scale float64 }

func (s *spread) add(x float64) {
	if s.count++; s.count == 1 {
		s.least, s.most = x, x
	}
	gap := x - s.mean
	s.least, s.most, s.mean = min(s.least, x), max(s.most, x), s.mean+gap/s.count
	if s.squares += gap * (x - s.mean); s.most-s.least > 1e-9*math.Abs(s.most) {
		s.scale = math.Sqrt(s.count / s.squares)
	}
}

func newPolynomial(kind Kind, first, degree int, formats, groups []string) *polynomial {
	p := &polynomial{first: first, ranges: make([]spread, len(variableNames[kind]))}
	add := func(degree int, name ...string) {
		p.names, p.degrees = append(p.names, strings.Join(name, " ")), append(p.degrees, degree)
	}
	add(0, "constant")
	for f, from := range formats {
		if kind == Acquisition {
			add(1, "format", from)
		}
		for g, to := range formats {
			if kind != Acquisition && f != g {
				add(1, from, "to", to)
			}
		}
	}
	p.groups = len(p.names)
	for g := 0; len(groups) > 1 && g < len(groups); g++ {
		add(1, "group", groups[g])
	}
	p.steps = len(p.names)
	for _, name := range stepNames[kind] {
		add(1, name)
	}
	p.linear = len(p.names)
	var last []int // The last variable in each term from linear on.
	for v, name := range variableNames[kind] {
		add(1, name)
		last = append(last, v)
	}
	for term := p.linear; term < len(p.names) && p.degrees[term] < degree; term++ {
		for v := last[term-p.linear]; v < len(p.ranges); v++ {
			add(p.degrees[term]+1, p.names[term], "×", variableNames[kind][v])
			last, p.products = append(last, v), append(p.products, [2]int{term, p.linear + v})
		}
	}
	return p
}

// policy is the first stage in one market.
type policy struct {
	*market
	polynomials  *[kinds]*polynomial
	coefficients []float64
	overview     overview
	terms        []float64
}

func (p *policy) span(kind Kind) (first, end int) {
	return p.polynomials[kind].first, p.polynomials[kind].first + len(p.polynomials[kind].names)
}

func (p *policy) index(_ int, at *position, c *chance, mv move, terms []float64) float64 {
	poly := p.polynomials[c.kind]
	if terms == nil {
		p.terms = slices.Grow(p.terms[:0], len(poly.names))
		terms = p.terms[:len(poly.names)]
	}
	if p.overview.of != at {
		p.overview.look(p.market, at)
	}
	clear(terms[:poly.linear])
	dummy := mv.to
	if c.kind != Acquisition {
		if dummy += mv.from * (p.formats - 1); mv.to > mv.from {
			dummy--
		}
	}
	if terms[0], terms[1+dummy] = 1, 1; poly.steps > poly.groups {
		terms[poly.groups+p.Group] = 1
	}
	for k, holds := range p.overview.steps(p.market, c, mv) {
		if holds && poly.steps+k < poly.linear {
			terms[poly.steps+k] = 1
		}
	}
	variables := p.overview.variables(terms[poly.linear:poly.linear], p.market, c, mv)
	for v, x := range variables {
		r := &poly.ranges[v]
		variables[v] = (min(max(x, r.least), r.most) - r.mean) * r.scale
	}
	for k, factors := range poly.products {
		terms[poly.linear+len(variables)+k] = terms[factors[0]] * terms[factors[1]]
	}
	return floats.Dot(terms, p.coefficients[poly.first:][:len(terms)])
}
