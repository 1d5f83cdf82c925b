package radio

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/mergerlab/mergerlab/shared/numbering"
)

// Listener is one type of listener. Its utility from a station is its Utility for the format, plus
// Coefficient times the station's price or advertising, plus a logit shock. Not listening gives the
// shock alone.
type Listener struct {
	// Weight is the type's part of the market. The weights sum to 1.
	Weight  float64
	Utility []float64
	// Coefficient is negative. The time to solve a stage game grows with the number of distinct coefficients.
	Coefficient float64
}

// weightTolerance is how far the sum of the listeners' weights may be from 1.
const weightTolerance = 1e-9

func validateListeners(listeners []Listener, formats int) error {
	total := 0.0
	valid := true
	for _, l := range listeners {
		total += l.Weight
		valid = valid && l.Weight >= 0 && l.Coefficient < 0 && finiteByFormat(l.Utility, formats)
	}
	return require(valid && math.Abs(total-1) < weightTolerance,
		"the listeners need weights that sum to 1, a utility for each format and a negative coefficient")
}

// highestMoment is the most choice probabilities that are ever multiplied, which is in the second derivatives of shares.
const highestMoment = 3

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
	products [highestMoment][][]float64
}

// newCohorts groups listeners by their coefficient. It fails only if ctx ends.
func newCohorts(ctx context.Context, listeners []Listener) ([]cohort, error) {
	var (
		cohorts      []cohort
		coefficients numbering.Of[float64]
	)
	for _, l := range listeners {
		k := coefficients.Number(l.Coefficient)
		if k == len(cohorts) {
			cohorts = append(cohorts, cohort{coefficient: l.Coefficient, appeal: make([][]float64, len(l.Utility))})
		}
		c := &cohorts[k]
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

// multiply fills the products. It extends a product that has some factors by the appeal of each format from first on.
func (c *cohort) multiply(ctx context.Context, product []float64, factors, first int) {
	if factors == highestMoment {
		return
	}
	for f := first; f < len(c.appeal); f++ {
		if ctx.Err() != nil {
			return
		}
		longer := make([]float64, len(product))
		floats.MulTo(longer, product, c.appeal[f])
		c.products[factors] = append(c.products[factors], longer)
		c.multiply(ctx, longer, factors+1, f)
	}
}

// listenerBytes bounds the memory of the cohorts, and of their moments on a few cores.
func listenerBytes(listeners []Listener, formats int) float64 {
	const cores = 8
	var coefficients numbering.Of[float64]
	for _, l := range listeners {
		coefficients.Number(l.Coefficient)
	}
	// With F formats, a listener has fewer than (F + 3)³/6 products, and a cohort fewer than (F + 3)³ moments.
	cube := math.Pow(float64(formats+3), 3)
	return floatBytes * cube * (float64(len(listeners))/6 + cores*float64(len(coefficients.Keys)))
}
