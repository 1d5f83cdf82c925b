package radio

import (
	"math"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/mergerlab/mergerlab/shared/fastexp"
)

// alternative is one thing that an owner can do with a chance to move.
type alternative struct {
	// count is the number of like alternatives, each with a shock of its own.
	count float64
	// gain is over staying put, after the mean cost. scale is σ.
	gain, scale float64
	// probability is that of choosing any of the like alternatives.
	probability float64
}

// optionValue returns what a chance to move is worth before its shocks are seen, and sets each
// alternative's probability. With one scale σ for all, it is
//
//	σ·log(1 + Σₐ exp(gainₐ/σ))
//
// Staying put is the 1.
func optionValue(alternatives []alternative) float64 {
	if len(alternatives) == 0 {
		return 0
	}
	scale, best := alternatives[0].scale, 0.0
	for k := range alternatives {
		a := &alternatives[k]
		if a.scale != scale {
			return unevenOptionValue(alternatives)
		}
		if a.gain > best {
			best = a.gain
		}
	}
	// Measured from the best, the terms sum to 1 + excess.
	excess, inverse := 0.0, 1/scale
	if best > 0 {
		excess = fastexp.Decay(-best*inverse) - 1
	}
	for k := range alternatives {
		a := &alternatives[k]
		a.probability = a.count * fastexp.Decay((a.gain-best)*inverse)
		excess += a.probability
	}
	inverse = 1 / (1 + excess)
	for k := range alternatives {
		alternatives[k].probability *= inverse
	}
	return best + scale*math.Log1p(excess)
}

var legendreNodes, legendreWeights = func() (nodes, weights [8]float64) {
	quad.Legendre{}.FixedLocations(nodes[:], weights[:], 0, 1)
	return nodes, weights
}()

// unevenOptionValue is optionValue when the scales differ. Alternative a pays gainₐ + σₐ·(εₐ − ε₀),
// so the best pays less than t ≥ 0 with probability 1/(1 + S), where S = Σₐ eₐ and
// eₐ = exp((gainₐ − t)/σₐ). The value and its derivatives in the gains are then
//
//	∫₀^∞ S/(1 + S) dt   and   probabilityₐ = ∫₀^∞ eₐ/σₐ / (1 + S)² dt
//
// Gauss–Legendre panels cover the range of t in which S is neither huge nor tiny. They are narrowest
// where an eₐ passes 1. The error is about 1e-12.
func unevenOptionValue(alternatives []alternative) float64 {
	const huge, tiny = 30, -16 // Logarithms. The error in the tail is of the order of S².
	t := 0.0
	for k := range alternatives {
		a := &alternatives[k]
		t, a.probability = max(t, a.gain-huge*a.scale), 0
	}
	value, terms := t, make([]float64, 0, 16)
	for {
		width, top := math.Inf(1), math.Inf(-1)
		for _, a := range alternatives {
			height := (a.gain-t)/a.scale + math.Log(a.count)
			if top = max(top, height); height > -huge {
				width = min(width, a.scale*(1.5+math.Abs(height)/3))
			}
		}
		if !(top > tiny && t+width > t) {
			break
		}
		for n, node := range legendreNodes {
			sum := 0.0
			terms = terms[:0]
			for k, a := range alternatives {
				terms = append(terms, a.count*math.Exp((a.gain-t-node*width)/a.scale))
				sum += terms[k]
			}
			weight := legendreWeights[n] * width / (1 + sum)
			value += weight * sum
			for k, term := range terms {
				alternatives[k].probability += weight / (1 + sum) * term / alternatives[k].scale
			}
		}
		t += width
	}
	for k := range alternatives {
		a := &alternatives[k]
		tail := a.count * math.Exp((a.gain-t)/a.scale)
		value, a.probability = value+a.scale*tail, a.probability+tail
	}
	return value
}
