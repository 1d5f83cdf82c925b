package estimate

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

// polynomial is one kind's index in the first stage. Its terms are a constant; dummies for the formats, the group of
// markets and the steps; and the products of the standardised variables up to a degree.
type polynomial struct {
	// first is the place of the polynomial's first coefficient among the coefficients of all kinds.
	first int
	// names and degrees are by term.
	names   []string
	degrees []int
	// The dummies for groups, the dummies for steps and the variables start at these terms.
	groups, steps, linear int
	// products gives each term after the variables as the product of two earlier terms.
	products [][2]int
	// ranges describes each variable in the data.
	ranges []spread
}

// The constant is the first term, and the dummies for formats follow it.
const (
	constantTerm    = 0
	firstFormatTerm = 1
)

func newPolynomial(kind Kind, first, degree int, formats, groups []string) *polynomial {
	p := &polynomial{first: first, ranges: make([]spread, len(variableNames[kind]))}
	p.addTerm(0, "constant")
	p.addFormatDummies(kind, formats)

	p.groups = len(p.names)
	if len(groups) > 1 {
		for _, group := range groups {
			p.addTerm(1, "group "+group)
		}
	}

	p.steps = len(p.names)
	for _, name := range stepNames[kind] {
		p.addTerm(1, name)
	}

	p.linear = len(p.names)
	p.addProducts(variableNames[kind], degree)
	return p
}

func (p *polynomial) addTerm(degree int, name string) {
	p.names = append(p.names, name)
	p.degrees = append(p.degrees, degree)
}

// addFormatDummies adds a dummy for each format that can be bought in, or for each change of format.
func (p *polynomial) addFormatDummies(kind Kind, formats []string) {
	for f, from := range formats {
		if kind == Acquisition {
			p.addTerm(1, "format "+from)
			continue
		}
		for g, to := range formats {
			if g != f {
				p.addTerm(1, from+" to "+to)
			}
		}
	}
}

// formatTerm returns the term of a move's dummy, among those of addFormatDummies.
func formatTerm(kind Kind, mv move, formats int) int {
	if kind == Acquisition {
		return firstFormatTerm + mv.to
	}
	// The changes from each format leave out that format itself.
	target := mv.to
	if mv.to > mv.from {
		target--
	}
	return firstFormatTerm + mv.from*(formats-1) + target
}

// addProducts adds the variables, and their products up to a degree.
func (p *polynomial) addProducts(variables []string, degree int) {
	// last holds the last variable in each term from linear on. A term is multiplied only by that variable and by later
	// ones, so each product comes once.
	var last []int
	for v, name := range variables {
		p.addTerm(1, name)
		last = append(last, v)
	}
	for term := p.linear; term < len(p.names); term++ {
		if p.degrees[term] >= degree {
			break
		}
		for v := last[term-p.linear]; v < len(variables); v++ {
			p.addTerm(p.degrees[term]+1, p.names[term]+" × "+variables[v])
			p.products = append(p.products, [2]int{term, p.linear + v})
			last = append(last, v)
		}
	}
}

// ofDegree returns the places, among the coefficients of all kinds, of the polynomial's terms with a degree.
func (p *polynomial) ofDegree(degree int) (first, end int) {
	first, _ = slices.BinarySearch(p.degrees, degree)
	end, _ = slices.BinarySearch(p.degrees, degree+1)
	return p.first + first, p.first + end
}

// policy is the first stage's [indexer] in one market.
type policy struct {
	*market
	polynomials  *[kinds]*polynomial
	coefficients []float64

	// These are working memory.
	overview overview
	terms    []float64
}

func (p *policy) span(kind Kind) (first, end int) {
	poly := p.polynomials[kind]
	return poly.first, poly.first + len(poly.names)
}

// index is linear in the coefficients, so its gradient is the polynomial's terms.
func (p *policy) index(_ int, at *position, c *chance, mv move, terms []float64) float64 {
	poly := p.polynomials[c.kind]
	if terms == nil {
		p.terms = slices.Grow(p.terms[:0], len(poly.names))
		terms = p.terms[:len(poly.names)]
	}
	if p.overview.of != at {
		p.overview.look(p.market, at)
	}

	// The constant and the dummies come first.
	clear(terms[:poly.linear])
	terms[constantTerm] = 1
	terms[formatTerm(c.kind, mv, p.formats)] = 1
	if hasGroups := poly.steps > poly.groups; hasGroups {
		terms[poly.groups+p.Group] = 1
	}
	holds := p.overview.steps(p.market, c, mv)
	for k := range stepNames[c.kind] {
		if holds[k] {
			terms[poly.steps+k] = 1
		}
	}

	// The variables are written straight into the terms, and their products follow them.
	variables := p.overview.variables(terms[poly.linear:poly.linear], p.market, c, mv)
	for v, x := range variables {
		variables[v] = poly.ranges[v].standardise(x)
	}
	firstProduct := poly.linear + len(variables)
	for k, factors := range poly.products {
		terms[firstProduct+k] = terms[factors[0]] * terms[factors[1]]
	}
	return floats.Dot(terms, p.coefficients[poly.first:][:len(terms)])
}
