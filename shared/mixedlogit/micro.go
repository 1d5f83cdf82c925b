package mixedlogit

import (
	"gonum.org/v1/gonum/floats"

	"github.com/mergerlab/mergerlab/shared/gmm"
)

// Sum is Σᵢ wᵢ·ByAgentᵢ·(Σⱼ pᵢⱼ·ByProductⱼ + pᵢ₀·Outside) in one market.
type Sum struct {
	ByAgent, ByProduct []float64
	Outside            float64
}

// Micro is one market's part of a micro moment, which is the total of the numerators over the total of the
// denominators. The zero value takes no part.
type Micro struct{ Numerator, Denominator Sum }

// microSums is an evaluated [Micro]. Each part holds its value, and then its derivative in each part of θ.
// Both parts are nil in a market that takes no part.
type microSums struct{ numerator, denominator []float64 }

// microSums evaluates a market's part of a micro moment. slopes holds ∂δ/∂θ.
func (w *worker) microSums(micro Micro, m *Observed, parameters []Parameter, slopes [][]float64) microSums {
	if micro.Numerator.ByAgent == nil {
		return microSums{}
	}
	return microSums{
		numerator:   w.sum(micro.Numerator, m, parameters, slopes),
		denominator: w.sum(micro.Denominator, m, parameters, slopes),
	}
}

// sum returns a value and its derivatives, with the change in δ included. With aᵢ = wᵢ·ByAgentᵢ, y for ByProduct
// and ȳᵢ for its mean, a change du in utilities adds Σᵢ aᵢ·Σⱼ pᵢⱼ·(yⱼ − ȳᵢ)·duᵢⱼ.
func (w *worker) sum(s Sum, m *Observed, parameters []Parameter, slopes [][]float64) []float64 {
	agents, products := len(m.Weights), len(m.Shares)

	// The value is Σᵢ aᵢ·ȳᵢ, where the mean counts the outside option.
	a := floats.MulTo(make([]float64, agents), m.Weights, s.ByAgent)
	yMean := w.mean(make([]float64, agents), s.ByProduct)
	floats.AddScaled(yMean, s.Outside, w.outside)
	result := []float64{floats.Dot(a, yMean)}

	// The derivative in δⱼ is yⱼ·Σᵢ aᵢ·pᵢⱼ − Σᵢ aᵢ·ȳᵢ·pᵢⱼ.
	byDelta := w.total(make([]float64, products), a)
	floats.Mul(byDelta, s.ByProduct)
	floats.MulTo(w.byAgent, a, yMean)
	w.total(w.byProduct, w.byAgent)
	floats.Sub(byDelta, w.byProduct)

	// The derivative in agent i's taste for a characteristic x is aᵢ·(Σⱼ pᵢⱼ·yⱼ·xⱼ − ȳᵢ·x̄ᵢ). The parameters of one
	// characteristic share that derivative.
	byTaste := make([][]float64, len(m.Characteristics))
	for k, p := range parameters {
		c := p.Characteristic
		if byTaste[c] == nil {
			floats.MulTo(w.byProduct, s.ByProduct, m.Characteristics[c])
			byTaste[c] = w.mean(make([]float64, agents), w.byProduct)
			floats.MulTo(w.byAgent, yMean, w.means[c])
			floats.Sub(byTaste[c], w.byAgent)
			floats.Mul(byTaste[c], a)
		}
		throughDelta := floats.Dot(byDelta, slopes[k])
		throughTastes := floats.Dot(byTaste[c], m.Traits[p.Trait])
		result = append(result, throughDelta+throughTastes)
	}
	return result
}

// addMicro totals the markets' sums, and sets an evaluation's further moments and their derivatives.
func (s *System) addMicro(e *gmm.Evaluation) {
	e.Further = nil
	e.FurtherSlopes = make([][]float64, len(s.Parameters))
	for moment, target := range s.Targets {
		numerator := make([]float64, 1+len(s.Parameters))
		denominator := make([]float64, 1+len(s.Parameters))
		for _, ofMarket := range s.sums {
			if sums := ofMarket[moment]; sums.numerator != nil {
				floats.Add(numerator, sums.numerator)
				floats.Add(denominator, sums.denominator)
			}
		}

		value := numerator[0] / denominator[0]
		e.Further = append(e.Further, value-target)
		for k := range s.Parameters {
			slope := (numerator[1+k] - value*denominator[1+k]) / denominator[0]
			e.FurtherSlopes[k] = append(e.FurtherSlopes[k], slope)
		}
	}
}
