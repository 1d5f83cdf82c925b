package pricelink

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// grouping sorts the rows into markets, say, or products.
type grouping struct {
	name string
	// group numbers each row's group from 0.
	group []int
}

// groupForms are the functions of price that are tried with a factor or a shift that the table lacks.
var groupForms = []form{
	{"%s", func(p, _ float64) float64 { return p }},
	{"log(%s)", func(p, _ float64) float64 { return math.Log(p) }},
}

// explainByGroups finds the forms whose other part is not in the table: price times a dummy, price over each
// market's income, or price less each product's mean.
func (s *Search) explainByGroups(x []float64, unit float64) string {
	byZero := grouping{group: make([]int, len(x))}
	for row := range x {
		if x[row] == 0 {
			byZero.group[row] = 1
		}
	}
	groupings := []grouping{
		{name: "market", group: s.Markets},
		{name: "product", group: s.Products},
	}
	for _, f := range groupForms {
		values := s.apply(f, s.all, nil)
		name := fmt.Sprintf(f.pattern, s.Price.Name)
		if byZero.scaled(x, values).isExact(unit) {
			return name + " times a dummy"
		}
		for _, g := range groupings {
			if g.scaled(x, values).isExact(unit) {
				return fmt.Sprintf("%s times a factor for each %s", name, g.name)
			}
			if g.shifted(x, values).isExact(unit) {
				return fmt.Sprintf("%s plus an amount for each %s", name, g.name)
			}
		}
	}
	return ""
}

// sums adds up a function of the row within each group.
func (g grouping) sums(of func(row int) float64) []float64 {
	sums := make([]float64, slices.Max(g.group)+1)
	for row, group := range g.group {
		sums[group] += of(row)
	}
	return sums
}

// centred takes each group's mean off a column. It returns nil if too few rows are left to judge a fit by.
func (g grouping) centred(x []float64) []float64 {
	counts := g.sums(func(int) float64 { return 1 })
	totals := g.sums(func(row int) float64 { return x[row] })
	rest := make([]float64, len(x))
	varying := 0
	for row, group := range g.group {
		// A column that is constant within a group must leave exact zeros, not the error of its mean.
		const rounding = 1e-12
		gap := x[row] - totals[group]/counts[group]
		if math.Abs(gap) > rounding*math.Abs(x[row]) {
			rest[row] = gap
			varying++
		}
	}
	if varying < fewestRows {
		return nil
	}
	return rest
}

// scaled fits x = b·form, with one b for each group, against the variation of x within groups.
func (g grouping) scaled(x, form []float64) fit {
	within := g.centred(x)
	if within == nil {
		return noFit
	}
	cross := g.sums(func(row int) float64 { return x[row] * form[row] })
	squares := g.sums(func(row int) float64 { return form[row] * form[row] })
	errors := make([]float64, len(x))
	for row, group := range g.group {
		errors[row] = x[row] - cross[group]/squares[group]*form[row]
	}
	return fitOf(errors, floats.Dot(within, within))
}

// shifted fits x = a + b·form, with one a for each group.
func (g grouping) shifted(x, form []float64) fit {
	x, form = g.centred(x), g.centred(form)
	if x == nil || form == nil {
		return noFit
	}
	return regress(x, form)
}
