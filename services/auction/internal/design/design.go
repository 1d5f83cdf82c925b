// Package design builds the regressors of an equation that is fitted in some rows and then predicts others.
//
// The rows that are fitted come first. A category gets a dummy for each level that those rows have. A further row with
// another level takes the mean effect of the fitted rows, unless the caller replaces its level first, as with [NearestYear].
package design

import (
	"cmp"
	"maps"
	"slices"

	"github.com/mergerlab/mergerlab/services/auction/valuation"
)

// Matrix is an equation's regressors. The first is the constant.
type Matrix struct {
	Columns valuation.Design
	Names   []string
	// IsBase marks each category's base level, which earlier columns are expected to span.
	IsBase []bool
}

// New returns a matrix that has only the constant.
func New(rows int) *Matrix {
	m := new(Matrix)
	m.Add("constant", slices.Repeat([]float64{1}, rows))
	return m
}

// Add appends a regressor.
func (m *Matrix) Add(name string, column []float64) {
	m.add(name, column, false)
}

func (m *Matrix) add(name string, column []float64, isBase bool) {
	m.Columns = append(m.Columns, column)
	m.Names = append(m.Names, name)
	m.IsBase = append(m.IsBase, isBase)
}

// AddLevels appends a regressor for each level of a category: its dummy times some values. The level that sorts first is
// the base. It goes last, because a regression omits the column that earlier columns span.
func (m *Matrix) AddLevels(name string, values []float64, category Category) {
	levels := slices.Sorted(maps.Keys(category.counts))
	if len(levels) == 0 {
		return
	}
	base := levels[0]
	for _, level := range levels[1:] {
		m.add(name+": "+level, category.column(level, values), false)
	}
	m.add(name+": "+base, category.column(base, values), true)
}

// Category holds each row's level.
type Category struct {
	levels []string
	fitted int
	// counts holds the number of fitted rows with each level.
	counts map[string]float64
}

// NewCategory takes each row's level, and the number of rows that are fitted.
func NewCategory(levels []string, fitted int) Category {
	counts := map[string]float64{}
	for _, level := range levels[:fitted] {
		counts[level]++
	}
	return Category{levels: levels, fitted: fitted, counts: counts}
}

// Len returns the number of regressors that the category adds.
func (c Category) Len() int { return len(c.counts) }

// Unseen returns the level of each further row whose level no fitted row has.
func (c Category) Unseen() []string {
	var unseen []string
	for _, level := range c.levels[c.fitted:] {
		if c.counts[level] == 0 {
			unseen = append(unseen, level)
		}
	}
	return unseen
}

// column returns one level's regressor. In a row with an unseen level, the dummy is this level's share of the fitted rows.
func (c Category) column(level string, values []float64) []float64 {
	column := make([]float64, len(values))
	for row, own := range c.levels {
		if own == level {
			column[row] = values[row]
		} else if c.counts[own] == 0 {
			column[row] = values[row] * c.counts[level] / float64(c.fitted)
		}
	}
	return column
}

// NearestYear returns the year of a sorted list that is closest to another year. Of two that are as close, it returns the
// earlier. The list must not be empty.
func NearestYear(known []int, year int) int {
	distance := func(other int) int { return max(other-year, year-other) }
	return slices.MinFunc(known, func(a, b int) int { return cmp.Compare(distance(a), distance(b)) })
}
