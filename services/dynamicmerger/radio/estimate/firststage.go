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
	// The precision of the other priors stays between these.
	leastPrecision, mostPrecision = 0.1, 1e5
	// shrinkageRounds is how often the precisions are fitted.
	shrinkageRounds = 6
)

// Coefficient is one of a first-stage polynomial, whose variables are standardised.
type Coefficient struct {
	Kind                 Kind
	Term                 string
	Value, StandardError float64
}

// firstStage is the fitted rates of moves.
type firstStage struct {
	*summit
	polynomials [kinds]*polynomial
	// precision is that of each coefficient's prior, and covariance the inverse of the information with it.
	precision  []float64
	covariance *mat.SymDense
}

func (f *firstStage) policy(coefficients []float64, m *market) *policy {
	return &policy{market: m, polynomials: &f.polynomials, coefficients: coefficients}
}

// newFirstStage lays out the polynomials, and returns starting values at which every open move of a kind has
// the sample's mean rate.
func (s *sample) newFirstStage() (f *firstStage, start []float64) {
	f = new(firstStage)
	for kind := range kinds {
		f.polynomials[kind] = newPolynomial(kind, len(start), s.Degree, s.formats(), s.Groups)
		start = append(start, make([]float64, len(f.polynomials[kind].names))...)
	}
	var (
		menu      menu
		overview  overview
		variables []float64
	)
	for _, m := range s.markets {
		for k := range m.situations {
			overview.look(m, &m.situations[k])
			for _, c := range menu.list(&m.shape, &m.situations[k]) {
				for _, move := range c.moves {
					variables = overview.variables(variables[:0], m, &c, move)
					for v, x := range variables {
						f.polynomials[c.kind].ranges[v].add(x)
					}
				}
			}
		}
	}
	for kind, p := range f.polynomials {
		start[p.first] = s.meanIndex[kind]
	}
	return f, start
}

// fitFirstStage maximises the likelihood under a normal prior about 0. Terms of one kind and degree share
// its precision, which MacKay's rule sets to about that under which the data are likeliest. Without the
// prior, terms that the data barely move would swing the simulated paths.
func (s *sample) fitFirstStage(ctx context.Context) (*firstStage, error) {
	f, start := s.newFirstStage()
	for _, p := range f.polynomials {
		for _, degree := range p.degrees {
			f.precision = append(f.precision, math.Pow(10, float64(degree)))
		}
		f.precision[p.first] = vague
	}
	o := objective{
		phase: "first stage", evaluate: newEvaluator(s.markets, func(x []float64, m *market) indexer { return f.policy(x, m) }),
		precision: f.precision, lower: slices.Repeat([]float64{math.Inf(-1)}, len(start)), upper: slices.Repeat([]float64{math.Inf(1)}, len(start)),
	}
	for round, iterations := 0, 0; ; round++ {
		var err error
		if f.summit, err = o.maximise(ctx, start); err != nil {
			return nil, err
		}
		f.Iterations += iterations
		if f.covariance, _ = invert(f.information, f.free); round == shrinkageRounds {
			return f, nil
		}
		start, iterations = f.x, f.Iterations
		for _, p := range f.polynomials {
			for degree := 1; degree <= s.Degree; degree++ {
				f.shrink(p, degree)
			}
		}
	}
}

// shrink sets a precision to the number of coefficients that the data determine, over their sum of squares.
func (f *firstStage) shrink(p *polynomial, degree int) {
	first := p.first + slices.Index(p.degrees, degree)
	determined, end := 0.0, first
	for ; end < p.first+len(p.degrees) && p.degrees[end-p.first] == degree; end++ {
		determined += 1 - f.precision[end]*f.covariance.At(end, end)
	}
	precision := mostPrecision
	if squares := floats.Dot(f.x[first:end], f.x[first:end]); squares > 0 {
		precision = min(max(determined/squares, leastPrecision), mostPrecision)
	}
	for k := first; k < end; k++ {
		f.precision[k] = precision
	}
}

func (f *firstStage) coefficients(arrival [kinds]float64) (list []Coefficient) {
	for kind, p := range f.polynomials {
		for k := 0; arrival[kind] > 0 && k < len(p.names); k++ {
			list = append(list, Coefficient{Kind(kind), p.names[k], f.x[p.first+k], math.Sqrt(f.covariance.At(p.first+k, p.first+k))})
		}
	}
	return list
}
