package estimate

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

const (
	// vague is the precision of the prior on a constant.
	vague = 1e-4
	// The precision of the prior on any other term starts at precisionPerDegree to the power of the term's degree, and
	// stays between leastPrecision and mostPrecision.
	precisionPerDegree = 10
	leastPrecision     = 0.1
	mostPrecision      = 1e5
	// shrinkageRounds is how often the precisions are fitted.
	shrinkageRounds = 6
)

// Coefficient is a coefficient of a first-stage polynomial, whose variables are standardised.
type Coefficient struct {
	Kind                 Kind
	Term                 string
	Value, StandardError float64
}

// firstStage is the fitted rates of moves.
type firstStage struct {
	*summit
	polynomials [kinds]*polynomial
	// precision is the precision of each coefficient's prior.
	precision []float64
	// covariance is the inverse of the information with that prior.
	covariance *mat.SymDense
}

// policy returns a market's indices at the given coefficients.
func (f *firstStage) policy(coefficients []float64, m *market) *policy {
	return &policy{market: m, polynomials: &f.polynomials, coefficients: coefficients}
}

// newFirstStage lays out the polynomials and their priors. It returns starting values at which every open move of a kind
// has the sample's mean rate.
func (s *sample) newFirstStage() (f *firstStage, start []float64) {
	f = new(firstStage)
	for kind := range kinds {
		p := newPolynomial(kind, len(start), s.Degree, s.formats(), s.Groups)
		f.polynomials[kind] = p
		for _, degree := range p.degrees {
			start = append(start, 0)
			f.precision = append(f.precision, math.Pow(precisionPerDegree, float64(degree)))
		}
		start[p.first+constantTerm] = s.meanIndex[kind]
		f.precision[p.first+constantTerm] = vague
	}
	for _, m := range s.markets {
		f.measureVariables(m)
	}
	return f, start
}

// measureVariables adds the variables of a market's open moves to the ranges by which they are standardised.
func (f *firstStage) measureVariables(m *market) {
	var (
		menu      menu
		overview  overview
		variables []float64
	)
	for k := range m.situations {
		at := &m.situations[k]
		overview.look(m, at)
		for _, c := range menu.list(&m.shape, at) {
			ranges := f.polynomials[c.kind].ranges
			for _, move := range c.moves {
				variables = overview.variables(variables[:0], m, &c, move)
				for v, x := range variables {
					ranges[v].add(x)
				}
			}
		}
	}
}

// fitFirstStage maximises the likelihood under a normal prior about 0. Terms of one kind and degree share
// the prior's precision, which MacKay's rule sets to about the value under which the data are likeliest. Without the
// prior, terms that the data barely move would swing the simulated paths.
func (s *sample) fitFirstStage(ctx context.Context) (*firstStage, error) {
	f, start := s.newFirstStage()
	o := objective{
		phase:    "first stage",
		evaluate: newEvaluator(s.markets, func(x []float64, m *market) indexer { return f.policy(x, m) }),
		// The objective shares the precisions, and so sees each round's.
		precision: f.precision,
		lower:     slices.Repeat([]float64{math.Inf(-1)}, len(start)),
		upper:     slices.Repeat([]float64{math.Inf(1)}, len(start)),
	}
	iterations := 0
	for round := 0; ; round++ {
		top, err := o.maximise(ctx, start)
		if err != nil {
			return nil, err
		}
		iterations += top.Iterations
		f.summit = top
		f.covariance, _ = invert(top.information, top.free)
		if round == shrinkageRounds {
			f.Iterations = iterations
			return f, nil
		}

		// The next round starts from this maximum, with the precisions that it suggests.
		start = top.x
		for _, p := range f.polynomials {
			for degree := 1; degree <= s.Degree; degree++ {
				f.shrink(p, degree)
			}
		}
	}
}

// shrink sets the precision of a polynomial's terms of one degree. MacKay's rule makes it the number of those
// coefficients that the data determine, over their sum of squares.
func (f *firstStage) shrink(p *polynomial, degree int) {
	first, end := p.ofDegree(degree)
	determined := 0.0
	for k := first; k < end; k++ {
		determined += 1 - f.precision[k]*f.covariance.At(k, k)
	}
	coefficients := f.x[first:end]
	precision := mostPrecision
	if squares := floats.Dot(coefficients, coefficients); squares > 0 {
		precision = clamp(determined/squares, leastPrecision, mostPrecision)
	}
	for k := first; k < end; k++ {
		f.precision[k] = precision
	}
}

// coefficients lists the estimates for the kinds of move that happen.
func (f *firstStage) coefficients(arrival [kinds]float64) []Coefficient {
	var list []Coefficient
	for kind, p := range f.polynomials {
		if arrival[kind] == 0 {
			continue
		}
		for term, name := range p.names {
			k := p.first + term
			list = append(list, Coefficient{
				Kind:          Kind(kind),
				Term:          name,
				Value:         f.x[k],
				StandardError: math.Sqrt(f.covariance.At(k, k)),
			})
		}
	}
	return list
}
