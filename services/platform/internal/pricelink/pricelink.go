// Package pricelink tells from the numbers whether a column is made from price, or price from a column.
//
// A merger simulation moves price and holds every characteristic. So a characteristic such as price × size gives
// wrong elasticities, and so does a "price" that is the logarithm of the true one. Neither shows in the fit.
//
// A form is found if the column is a linear function of it, to within rounding. A characteristic that is merely
// correlated with price, even closely, is not.
package pricelink

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/mergerlab/mergerlab/internal/number"
)

// Series is a column of the product table.
type Series struct {
	Name string
	// At returns the value in a row, or NaN if there is none.
	At func(row int) float64
	// Position is the column's place in the table. A column that was made from others usually comes after them.
	Position int
}

// Table is what a characteristic may have been made from.
type Table struct {
	Rows   int
	Price  Series
	Others []Series
	// Markets and Products number each row's market and product from 0. The rows of a market lie together.
	Markets, Products []int
}

const (
	// sampled is the number of rows on which a form is tried before it is tried on all.
	sampled = 48
	// fewestRows keeps a line through a few points from counting as a fit.
	fewestRows = 8
	// fewestValues is the number of different values that sets a column apart from a dummy.
	fewestValues = 3
	// gain is how many times less variance a form must leave than it does without price.
	gain = 100
)

// Search holds what all the characteristics of a table are compared with.
type Search struct {
	Table
	// sample and all list rows, and sampledOthers holds the other columns in the sample.
	sample, all   []int
	price         []float64
	sampledOthers [][]float64
	meanPrice     float64
	// ownForms and jointForms are the usual ones, and those in which price is measured from its mean.
	ownForms, jointForms []form
}

// NewSearch reads the prices, and a sample of the other columns.
func NewSearch(t Table) *Search {
	s := &Search{Table: t, all: t.allRows(), sample: t.sampleRows()}
	s.price = t.Price.in(s.all)
	s.meanPrice = stat.Mean(s.price, nil)
	own, joint := centredForms(s.meanPrice)
	s.ownForms = append(slices.Clone(ownForms), own)
	s.jointForms = append(slices.Clone(jointForms), joint)
	for _, other := range t.Others {
		s.sampledOthers = append(s.sampledOthers, other.in(s.sample))
	}
	return s
}

// sampleRows returns the rows on which a form is tried first.
func (t Table) sampleRows() []int {
	if t.Rows <= sampled {
		return t.allRows()
	}
	// Steps of the golden ratio spread the sample evenly, and fall in with no order of the table.
	rows := make([]int, sampled)
	for k := range rows {
		_, fraction := math.Modf(float64(k) * math.Phi)
		rows[k] = int(fraction * float64(t.Rows))
	}
	return rows
}

func (t Table) allRows() []int {
	rows := make([]int, t.Rows)
	for row := range rows {
		rows[row] = row
	}
	return rows
}

// in returns the column's values in some rows.
func (s Series) in(rows []int) []float64 {
	values := make([]float64, len(rows))
	for k, row := range rows {
		values[k] = s.At(row)
	}
	return values
}

// apply works a form out in some rows. other has a value for each of them, or is nil.
func (s *Search) apply(f form, rows []int, other []float64) []float64 {
	values := make([]float64, len(rows))
	for k, row := range rows {
		z := 0.0
		if other != nil {
			z = other[k]
		}
		values[k] = f.of(s.price[row], z)
	}
	return values
}

// Explain returns how a characteristic is made from price, or "" if no form fits.
func (s *Search) Explain(characteristic Series) string {
	x := characteristic.in(s.all)

	// A dummy fits too much, and is made from price by no smooth form.
	if s.Rows < fewestRows || distinct(x, fewestValues) < fewestValues {
		return ""
	}
	sample := characteristic.in(s.sample)
	unit := number.Rounding(x)

	// The characteristic may be made from price alone.
	for _, f := range s.ownForms {
		if !mayFit(sample, s.apply(f, s.sample, nil)) {
			continue
		}
		if regress(x, s.apply(f, s.all, nil)).isExact(unit) {
			return fmt.Sprintf(f.pattern, s.Price.Name)
		}
	}

	// It may be made from price and another column.
	for k, other := range s.Others {
		if other.Name == characteristic.Name {
			continue
		}
		comesLater := characteristic.Position > other.Position
		for _, f := range s.jointForms {
			if !mayFit(sample, s.apply(f, s.sample, s.sampledOthers[k])) {
				continue
			}
			z := other.in(s.all)
			joint := regress(x, s.apply(f, s.all, z))
			if joint.isExact(unit) && s.needsPrice(f, joint, x, z) && isMadeLater(x, z, comesLater) {
				return fmt.Sprintf(f.pattern, s.Price.Name, other.Name)
			}
		}
	}
	return s.explainByGroups(x, unit)
}

// needsPrice reports whether a form fits far better than it does with price held at its mean. It does not for
// log(population − price), which is all but log(population).
func (s *Search) needsPrice(f form, joint fit, x, z []float64) bool {
	held := make([]float64, len(z))
	for k := range z {
		held[k] = f.of(s.meanPrice, z[k])
	}
	without := regress(x, held).unexplained
	return without > exactFit && gain*joint.unexplained < min(without, 1)
}

// isMadeLater tells which of two columns was made from the other, since spend = price × size is also size =
// spend ÷ price. Price adds distinct values and decimals to what it is mixed with. Failing those, their order decides.
func isMadeLater(x, z []float64, comesLater bool) bool {
	const margin = 0.8
	own, others := float64(distinct(x, len(x))), float64(distinct(z, len(z)))
	switch {
	case own < margin*others:
		return false
	case others < margin*own:
		return true
	case number.Rounding(x) != number.Rounding(z):
		return number.Rounding(x) < number.Rounding(z)
	}
	return comesLater
}

// distinct counts the different values, up to some number.
func distinct(values []float64, most int) int {
	seen := map[float64]bool{}
	for _, value := range values {
		if len(seen) >= most {
			break
		}
		seen[value] = true
	}
	return len(seen)
}
