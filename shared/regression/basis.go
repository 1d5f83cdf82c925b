package regression

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// dependence is the share of a column's length below which what is new in it counts as rounding.
const dependence = 1e-7

// Basis is the factorisation X = QR of the columns that were added to it, where Q's columns are
// orthonormal and R is upper triangular. Unlike a pivoted QR it keeps the caller's order, so it
// can say which earlier columns span a later one. The zero value is empty.
type Basis struct {
	// q and r hold columns. r[k] has k+1 entries.
	q, r [][]float64
}

// Len returns the number of columns.
func (b *Basis) Len() int { return len(b.q) }

// Column returns column k of Q, which the caller must not change.
func (b *Basis) Column(k int) []float64 { return b.q[k] }

// Add appends a column, by Gram–Schmidt with a second pass, unless those before span it. It then
// returns the positions of the ones that take part, which are none for a column of zeros.
func (b *Basis) Add(column []float64) (spannedBy []int, added bool) {
	rest, weights := append([]float64(nil), column...), make([]float64, len(b.q)+1)
	for range 2 {
		for k, q := range b.q {
			along := floats.Dot(q, rest)
			floats.AddScaled(rest, -along, q)
			weights[k] += along
		}
	}
	length, left := floats.Norm(column, 2), floats.Norm(rest, 2)
	if left > dependence*length {
		floats.Scale(1/left, rest)
		weights[len(b.q)] = left
		b.q, b.r = append(b.q, rest), append(b.r, weights)
		return nil, true
	}
	multiples := make([]float64, len(b.q))
	b.Coefficients(multiples, weights[:len(b.q)])
	for k, multiple := range multiples {
		if math.Abs(multiple)*floats.Norm(b.r[k], 2) > 100*dependence*length {
			spannedBy = append(spannedBy, k)
		}
	}
	return spannedBy, false
}

// Coefficients turns weights on Q's columns into coefficients on X's: dst = R⁻¹·weights.
func (b *Basis) Coefficients(dst, weights []float64) {
	copy(dst, weights)
	for k := len(b.r) - 1; k >= 0; k-- {
		dst[k] /= b.r[k][k]
		floats.AddScaled(dst[:k], -dst[k], b.r[k][:k])
	}
}

// Weights is the inverse of [Basis.Coefficients]: dst = R·coefficients.
func (b *Basis) Weights(dst, coefficients []float64) {
	clear(dst)
	for k, r := range b.r {
		floats.AddScaled(dst[:k+1], coefficients[k], r)
	}
}

// Demean returns a column less its mean within each group. Groups count from 0, and nil makes all
// rows one group. A column that is constant within groups, up to rounding, becomes exact zeros.
func Demean(column []float64, groups []int) []float64 {
	group := func(row int) int {
		if groups == nil {
			return 0
		}
		return groups[row]
	}
	var sums, counts []float64
	for row, x := range column {
		for len(sums) <= group(row) {
			sums, counts = append(sums, 0), append(counts, 0)
		}
		sums[group(row)] += x
		counts[group(row)]++
	}
	rest := make([]float64, len(column))
	for row, x := range column {
		rest[row] = x - sums[group(row)]/counts[group(row)]
	}
	if floats.Norm(rest, 2) <= 1e-10*floats.Norm(column, 2) {
		clear(rest)
	}
	return rest
}

// Rotate returns what a row of X is as a row of Q: dst = row·R⁻¹. The row may be a new one,
// and dst may be the row itself.
func (b *Basis) Rotate(dst, row []float64) {
	for k, r := range b.r {
		dst[k] = (row[k] - floats.Dot(dst[:k], r[:k])) / r[k]
	}
}

// Project returns a column's weights on Q's columns, and takes that part out of the column.
func (b *Basis) Project(column []float64) (weights []float64) {
	weights = make([]float64, len(b.q))
	for k, q := range b.q {
		weights[k] = floats.Dot(q, column)
		floats.AddScaled(column, -weights[k], q)
	}
	return weights
}

// Branch returns a basis with the same columns, to which others can be added without changing this one.
func (b *Basis) Branch() *Basis { return &Basis{slices.Clone(b.q), slices.Clone(b.r)} }
