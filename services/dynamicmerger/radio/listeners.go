package radio

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
)

// Listener is one type of listener. Its utility from a station is its Utility for the format, plus
// Coefficient times the station's price or advertising, plus a logit shock. Not listening gives the
// shock alone.
type Listener struct {
	// Weight is its part of the market. The weights sum to 1.
	Weight  float64
	Utility []float64
	// Coefficient is negative. Time in the stage game grows with the number of distinct ones.
	Coefficient float64
}

func validateListeners(listeners []Listener, formats int) error {
	total, sound := 0.0, true
	for _, l := range listeners {
		total += l.Weight
		sound = sound && l.Weight >= 0 && l.Coefficient < 0 && finite(l.Utility, formats, anySign)
	}
	return require(sound && math.Abs(total-1) < 1e-9, "the listeners need weights that sum to 1, a utility for each format and a negative coefficient")
}

// cohort is the listeners who share a coefficient β. Listener i chooses station j with probability
//
//	A[i][format of j]·E_j / D_i,   E_j = exp(β·x_j),   D_i = 1 + Σ_f A[i][f]·T_f
//
// where T_f sums E over the stations in format f. Sums over listeners therefore need only formats,
// however many stations there are.
type cohort struct {
	coefficient float64
	weight      []float64
	// appeal[f][i] is A, the exponential of the utility.
	appeal [][]float64
	// products[n−1] has the weights times each product of n of the A, with the formats in rising order.
	products [3][][]float64
}

// newCohorts groups listeners. Its error is for cancellation.
func newCohorts(ctx context.Context, listeners []Listener) ([]cohort, error) {
	var cohorts []cohort
	position := map[float64]int{}
	for _, l := range listeners {
		if _, seen := position[l.Coefficient]; !seen {
			position[l.Coefficient] = len(cohorts)
			cohorts = append(cohorts, cohort{coefficient: l.Coefficient, appeal: make([][]float64, len(l.Utility))})
		}
		c := &cohorts[position[l.Coefficient]]
		c.weight = append(c.weight, l.Weight)
		for f, utility := range l.Utility {
			c.appeal[f] = append(c.appeal[f], math.Exp(utility))
		}
	}
	for k := range cohorts {
		cohorts[k].multiply(ctx, cohorts[k].weight, 0, 0)
	}
	return cohorts, ctx.Err()
}

// multiply extends a product of n factors by each format from first on.
func (c *cohort) multiply(ctx context.Context, product []float64, n, first int) {
	for f := first; n < len(c.products) && f < len(c.appeal) && ctx.Err() == nil; f++ {
		longer := floats.MulTo(make([]float64, len(product)), product, c.appeal[f])
		c.products[n] = append(c.products[n], longer)
		c.multiply(ctx, longer, n+1, f)
	}
}

// listenerBytes bounds the memory of cohorts, and of their moments on a few cores.
func listenerBytes(listeners []Listener, formats int) float64 {
	coefficients := map[float64]bool{}
	for _, l := range listeners {
		coefficients[l.Coefficient] = true
	}
	cube := math.Pow(float64(formats+3), 3)
	return 8 * cube * (float64(len(listeners))/6 + 8*float64(len(coefficients)))
}

// moments holds weighted sums over a cohort of products of u_f = A[i][f]/D_i.
type moments struct {
	*cohort
	// first[f] is Σ w·u_f, second[f·F+g] is Σ w·u_f·u_g and third[(f·F+g)·F+h] is Σ w·u_f·u_g·u_h.
	first, second, third []float64
	// inverse is 1/D_i, and square and cube are its powers.
	inverse, square, cube []float64
}

func newMoments(c *cohort) *moments {
	formats, n := len(c.appeal), len(c.weight)
	return &moments{
		cohort: c, first: make([]float64, formats), second: make([]float64, formats*formats), third: make([]float64, formats*formats*formats),
		inverse: make([]float64, n), square: make([]float64, n), cube: make([]float64, n),
	}
}

// update recomputes the first and second moments at the totals T.
func (m *moments) update(totals []float64) {
	floats.ScaleTo(m.inverse, totals[0], m.appeal[0])
	for f := 1; f < len(totals); f++ {
		floats.AddScaled(m.inverse, totals[f], m.appeal[f])
	}
	inverse, square, cube := m.inverse, m.square[:len(m.inverse)], m.cube[:len(m.inverse)]
	for i, inside := range inverse {
		x := 1 / (1 + inside)
		inverse[i], square[i], cube[i] = x, x*x, x*x*x
	}
	n, pairs := len(totals), m.products[1]
	for f := range n {
		m.first[f] = floats.Dot(m.products[0][f], inverse)
		for g := f; g < n; g, pairs = g+1, pairs[1:] {
			second := floats.Dot(pairs[0], square)
			m.second[f*n+g], m.second[g*n+f] = second, second
		}
	}
}

// updateThird brings the third moments up to the last update.
func (m *moments) updateThird() {
	n, t, triples := len(m.first), m.third, m.products[2]
	for f := range n {
		for g := f; g < n; g++ {
			for h := g; h < n; h, triples = h+1, triples[1:] {
				third := floats.Dot(triples[0], m.cube)
				t[(f*n+g)*n+h], t[(f*n+h)*n+g], t[(g*n+f)*n+h] = third, third, third
				t[(g*n+h)*n+f], t[(h*n+f)*n+g], t[(h*n+g)*n+f] = third, third, third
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
