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
	// gain is the gain over staying put, after the mean cost. scale is σ.
	gain, scale float64
	// probability is the chance that the owner chooses any of the like alternatives.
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
	scale := alternatives[0].scale
	best := 0.0
	for k := range alternatives {
		a := &alternatives[k]
		if a.scale != scale {
			return unevenOptionValue(alternatives)
		}
		if a.gain > best {
			best = a.gain
		}
	}

	// Gains are measured from the best, so that no exponential overflows. The terms then sum to 1 + excess.
	inverseScale := 1 / scale
	excess := 0.0
	if best > 0 {
		excess = fastexp.Decay(-best*inverseScale) - 1
	}
	for k := range alternatives {
		a := &alternatives[k]
		a.probability = a.count * fastexp.Decay((a.gain-best)*inverseScale)
		excess += a.probability
	}
	inverseSum := 1 / (1 + excess)
	for k := range alternatives {
		alternatives[k].probability *= inverseSum
	}
	return best + scale*math.Log1p(excess)
}

// The integral for uneven scales is laid out by the logarithms of its terms eₐ.
const (
	// logHuge is the logarithm above which a term makes the integrand 1. A term below −logHuge is ignored in
	// choosing a panel's width.
	logHuge = 30
	// The panels end where the logarithm of every term is below logTiny. The error in the tail is of the order of S².
	logTiny = -16

	// A panel is narrowestPanel·σ wide where a term passes 1, and widens by one σ for every panelWidening in the
	// term's logarithm.
	narrowestPanel = 1.5
	panelWidening  = 3
	// panelNodes is the number of Gauss–Legendre nodes in a panel.
	panelNodes = 8
	// usualAlternatives is how many terms fit on the stack.
	usualAlternatives = 16
)

var legendreNodes, legendreWeights = func() (nodes, weights [panelNodes]float64) {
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
	// The integrand is 1 for as long as some term is huge.
	t := 0.0
	for k := range alternatives {
		a := &alternatives[k]
		t = max(t, a.gain-logHuge*a.scale)
		a.probability = 0
	}
	value := t

	terms := make([]float64, 0, usualAlternatives)
	for {
		width, needed := nextPanel(alternatives, t)
		if !needed {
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

	// In the tail 1 + S is about 1, so each term has its integral in closed form.
	for k := range alternatives {
		a := &alternatives[k]
		tail := a.count * math.Exp((a.gain-t)/a.scale)
		value += a.scale * tail
		a.probability += tail
	}
	return value
}

// nextPanel returns the width of the panel that begins at t. No panel is needed once every term is tiny, or once the
// width is lost in rounding.
func nextPanel(alternatives []alternative, t float64) (width float64, needed bool) {
	width = math.Inf(1)
	largest := math.Inf(-1)
	for _, a := range alternatives {
		logTerm := (a.gain-t)/a.scale + math.Log(a.count)
		largest = max(largest, logTerm)
		if logTerm > -logHuge {
			width = min(width, a.scale*(narrowestPanel+math.Abs(logTerm)/panelWidening))
		}
	}
	return width, largest > logTiny && t+width > t
}
