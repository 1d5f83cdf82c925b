package regression

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

const (
	// dependence is the share of a column's length below which what is new in the column counts as rounding.
	dependence = 1e-7
	// leastContribution is the share of a spanned column's length that an earlier column must supply to be named.
	leastContribution = 100 * dependence
)

// Basis is the factorisation X = QR of the columns that were added to it, where Q's columns are
// orthonormal and R is upper triangular. Unlike a pivoted QR it keeps the caller's order, so it
// can say which earlier columns span a later column. The zero value is empty.
type Basis struct {
	// q and r hold columns. r[k] has k+1 entries.
	q, r [][]float64
}

// Len returns the number of columns.
func (b *Basis) Len() int { return len(b.q) }

// Column returns column k of Q, which the caller must not change.
func (b *Basis) Column(k int) []float64 { return b.q[k] }

// Add appends a column, unless the earlier columns span it. Add then returns the positions of the earlier columns
// that take part, which are none for a column of zeros.
func (b *Basis) Add(column []float64) (spannedBy []int, added bool) {
	// Take the earlier columns out by Gram–Schmidt. A second pass removes what rounding left of them.
	rest := slices.Clone(column)
	weights := make([]float64, b.Len()+1)
	for range 2 {
		for k, q := range b.q {
			along := floats.Dot(q, rest)
			floats.AddScaled(rest, -along, q)
			weights[k] += along
		}
	}

	length := floats.Norm(column, 2)
	newLength := floats.Norm(rest, 2)
	if newLength > dependence*length {
		floats.Scale(1/newLength, rest)
		weights[b.Len()] = newLength
		b.q = append(b.q, rest)
		b.r = append(b.r, weights)
		return nil, true
	}

	// The column is a sum of multiples of earlier columns. Column k of X is as long as column k of R.
	multiples := make([]float64, b.Len())
	b.Coefficients(multiples, weights[:b.Len()])
	for k, multiple := range multiples {
		contribution := math.Abs(multiple) * floats.Norm(b.r[k], 2)
		if contribution > leastContribution*length {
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

// Branch returns a basis with the same columns, to which columns can be added without changing the original.
func (b *Basis) Branch() *Basis {
	return &Basis{q: slices.Clone(b.q), r: slices.Clone(b.r)}
}
