package radio

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// moments holds weighted sums over a [cohort] of products of u_f = A[i][f]/D_i. Shares and their derivatives
// follow from these sums.
type moments struct {
	*cohort
	// first[f] is Σ w·u_f, second[f·F+g] is Σ w·u_f·u_g and third[(f·F+g)·F+h] is Σ w·u_f·u_g·u_h.
	first, second, third []float64
	// inverse is 1/D_i, and square and cube are its powers.
	inverse, square, cube []float64
}

func newMoments(c *cohort) *moments {
	formats := len(c.appeal)
	listeners := len(c.weight)
	return &moments{
		cohort:  c,
		first:   make([]float64, formats),
		second:  make([]float64, formats*formats),
		third:   make([]float64, formats*formats*formats),
		inverse: make([]float64, listeners),
		square:  make([]float64, listeners),
		cube:    make([]float64, listeners),
	}
}

// update recomputes the first and second moments at the totals T.
func (m *moments) update(totals []float64) {
	formats := len(totals)

	// Each listener's D − 1 is summed in inverse, and then turned into the powers of 1/D.
	inverse := m.inverse
	floats.ScaleTo(inverse, totals[0], m.appeal[0])
	for f := 1; f < formats; f++ {
		floats.AddScaled(inverse, totals[f], m.appeal[f])
	}
	square := m.square[:len(inverse)]
	cube := m.cube[:len(inverse)]
	for i, inside := range inverse {
		x := 1 / (1 + inside)
		inverse[i] = x
		square[i] = x * x
		cube[i] = x * x * x
	}

	// The loops meet the pairs of formats in the order in which the cohort lists their products.
	pairs := m.products[1]
	for f := range formats {
		m.first[f] = floats.Dot(m.products[0][f], inverse)
		for g := f; g < formats; g++ {
			second := floats.Dot(pairs[0], square)
			pairs = pairs[1:]
			m.second[f*formats+g] = second
			m.second[g*formats+f] = second
		}
	}
}

// updateThird brings the third moments up to the last update.
func (m *moments) updateThird() {
	formats := len(m.first)
	third := m.third
	triples := m.products[2]
	for f := range formats {
		for g := f; g < formats; g++ {
			for h := g; h < formats; h++ {
				moment := floats.Dot(triples[0], m.cube)
				triples = triples[1:]
				// The moment is the same in all six orders of its formats.
				third[(f*formats+g)*formats+h] = moment
				third[(f*formats+h)*formats+g] = moment
				third[(g*formats+f)*formats+h] = moment
				third[(g*formats+h)*formats+f] = moment
				third[(h*formats+f)*formats+g] = moment
				third[(h*formats+g)*formats+f] = moment
			}
		}
	}
}

// surplus returns Σ w·log D_i / |β|, in units of price or of advertising.
func (m *moments) surplus() float64 {
	total := 0.0
	for i, inverse := range m.inverse {
		total += m.weight[i] * math.Log(inverse)
	}
	return total / m.coefficient
}
