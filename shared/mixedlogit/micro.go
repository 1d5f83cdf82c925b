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

// Micro is one market's part of a micro moment, which is the total of the numerators over that of the
// denominators. The zero value takes no part.
type Micro struct{ Numerator, Denominator Sum }

// microSums holds the numerator and the denominator, each as its value and then its derivatives.
type microSums [2][]float64

func (w *worker) microSums(micro Micro, m *Observed, parameters []Parameter, slopes [][]float64) microSums {
	if micro.Numerator.ByAgent == nil {
		return microSums{}
	}
	return microSums{w.sum(micro.Numerator, m, parameters, slopes), w.sum(micro.Denominator, m, parameters, slopes)}
}

// sum returns a value and its derivatives, with the change in δ included. With aᵢ = wᵢ·ByAgentᵢ, y for ByProduct
// and ȳᵢ for its mean, a change du in utilities adds Σᵢ aᵢ·Σⱼ pᵢⱼ·(yⱼ − ȳᵢ)·duᵢⱼ.
func (w *worker) sum(s Sum, m *Observed, parameters []Parameter, slopes [][]float64) []float64 {
	agents, products := len(m.Weights), len(m.Shares)
	a, mean := floats.MulTo(make([]float64, agents), m.Weights, s.ByAgent), w.mean(make([]float64, agents), s.ByProduct)
	floats.AddScaled(mean, s.Outside, w.outside)
	byDelta := w.total(make([]float64, products), a)
	floats.Mul(byDelta, s.ByProduct)
	floats.Sub(byDelta, w.total(w.byProduct, floats.MulTo(w.byAgent, a, mean)))

	result, byTaste := []float64{floats.Dot(a, mean)}, make([][]float64, len(m.Characteristics))
	for k, p := range parameters {
		if c := p.Characteristic; byTaste[c] == nil {
			byTaste[c] = w.mean(make([]float64, agents), floats.MulTo(w.byProduct, s.ByProduct, m.Characteristics[c]))
			floats.Sub(byTaste[c], floats.MulTo(w.byAgent, mean, w.means[c]))
			floats.Mul(byTaste[c], a)
		}
		result = append(result, floats.Dot(byDelta, slopes[k])+floats.Dot(byTaste[p.Characteristic], m.Traits[p.Trait]))
	}
	return result
}

func (s *System) addMicro(e *gmm.Evaluation) {
	e.Further, e.FurtherSlopes = nil, make([][]float64, len(s.Parameters))
	for moment, target := range s.Targets {
		top, bottom := make([]float64, 1+len(s.Parameters)), make([]float64, 1+len(s.Parameters))
		for _, sums := range s.sums {
			if sums[moment][0] != nil {
				floats.Add(top, sums[moment][0])
				floats.Add(bottom, sums[moment][1])
			}
		}
		value := top[0] / bottom[0]
		e.Further = append(e.Further, value-target)
		for k := range s.Parameters {
			e.FurtherSlopes[k] = append(e.FurtherSlopes[k], (top[1+k]-value*bottom[1+k])/bottom[0])
		}
	}
}
