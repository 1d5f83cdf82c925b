package estimate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

const (
	// maxJumps bounds the expected moves in a spell. A history is as good as impossible at rates past it.
	maxJumps = 2000
	// logRounding is about the logarithm of a float64's precision. A smaller Poisson weight is lost in rounding.
	logRounding = -36
	// leastProbability is the probability below which data count as impossible. It is a little above underflow.
	leastProbability = 1e-290
)

// transition is a spell's exp(Q·t), where Q is the intensity matrix without the coffin state's row and
// column. With a bound Λ on the rates of leaving and P = I + Q/Λ, it is Σₙ Poisson(n; Λt)·Pⁿ. No term is
// negative, so even a tiny probability has all its digits.
type transition struct {
	*spell
	bound float64
	// stay is P's diagonal, and jump holds P's entry for each edge.
	stay, jump []float64
	// poisson holds the weights of the powers.
	poisson []float64
	// powers[n] is the starting distribution times Pⁿ.
	powers [][]float64
}

// newTransition reports false if the rates are too high for the spell.
func newTransition(s *spell, r *rates) (t *transition, ok bool) {
	// The bound is a divisor, so it stays above 0.
	bound := math.SmallestNonzeroFloat32
	for _, situation := range s.situations {
		bound = max(bound, r.leaving[situation])
	}
	meanJumps := bound * s.months
	if !(meanJumps <= maxJumps) {
		return nil, false
	}

	t = &transition{
		spell:   s,
		bound:   bound,
		stay:    make([]float64, len(s.situations)),
		jump:    make([]float64, len(s.edges)),
		poisson: poissonWeights(meanJumps, s.depth),
	}
	for i, situation := range s.situations {
		t.stay[i] = 1 - r.leaving[situation]/bound
	}
	for k, e := range s.edges {
		rate := r.byChannel[s.situations[e.from]][e.channel]
		t.jump[k] = rate * e.part / bound
	}
	return t, true
}

// poissonWeights returns the probabilities of 0, 1, 2, … jumps. The data may need depth jumps however unlikely those
// are, so the weights go on for depth terms beyond the first that is past the mean and lost in rounding.
func poissonWeights(mean float64, depth int) []float64 {
	var weights []float64
	logWeight := -mean
	negligible := 0
	for negligible <= depth {
		weights = append(weights, math.Exp(logWeight))
		next := float64(len(weights))
		if next > mean && logWeight < logRounding {
			negligible++
		}
		logWeight += math.Log(mean / next)
	}
	return weights
}

// forward returns the distribution at the spell's end. The probability that is missing from it is in the coffin.
func (t *transition) forward(start []float64) []float64 {
	end := make([]float64, len(start))
	power := start
	for n, weight := range t.poisson {
		if n > 0 {
			power = t.timesP(power)
		}
		t.powers = append(t.powers, power)
		floats.AddScaled(end, weight, power)
	}
	return end
}

// timesP returns a distribution after one more jump.
func (t *transition) timesP(x []float64) []float64 {
	next := make([]float64, len(x))
	floats.MulTo(next, x, t.stay)
	for k, e := range t.edges {
		next[e.to] += x[e.from] * t.jump[k]
	}
	return next
}

// backward follows forward. It takes the likelihood of the later data in each state at the end, over the likelihood of
// all the data, and returns the same ratio at the start. It also returns the expected months in each state and
// the expected passes along each edge.
func (t *transition) backward(end []float64) (start, months, passes []float64) {
	months = make([]float64, len(end))
	passes = make([]float64, len(t.edges))
	// At power n, later is Σ poisson[m]·P^(m−n−1)·end over all m > n, which Horner's rule builds up.
	later := make([]float64, len(end))
	earlier := make([]float64, len(end))
	for n, x := range slices.Backward(t.powers) {
		for i, w := range later {
			months[i] += x[i] * w / t.bound
			earlier[i] = t.stay[i]*w + t.poisson[n]*end[i]
		}
		for k, e := range t.edges {
			w := t.jump[k] * later[e.to]
			passes[k] += x[e.from] * w
			earlier[e.from] += w
		}
		later, earlier = earlier, later
	}
	return later, months, passes
}

// staying stands for a channel in an expectation that is of months in a situation, not of moves out of it.
const staying = -1

// expecter receives the moves through a channel of a situation, or the months there, that are expected given the data.
type expecter func(situation, channel int32, amount float64)

// logLikelihood returns the log-likelihood of the interval's data, or −∞. If that is finite and expect is not nil, it
// also passes the expected moves and months to expect.
func (in *interval) logLikelihood(r *rates, expect expecter) float64 {
	impossible := math.Inf(-1)
	transitions := make([]*transition, len(in.spells))
	masses := make([]float64, len(in.spells))
	total := 0.0

	// carried is the distribution of the versions between two spells, given the data so far.
	carried := make([]float64, in.versions)
	carried[0] = 1
	for k := range in.spells {
		t, ok := newTransition(&in.spells[k], r)
		if !ok {
			return impossible
		}
		// A spell starts before any of its acquisitions, and must end after all of them.
		start := make([]float64, len(t.situations))
		copy(start, carried)
		carried = in.afterAllDeals(t.forward(start))
		mass := floats.Sum(carried)
		if !(mass > leastProbability) {
			return impossible
		}
		floats.Scale(1/mass, carried)
		total += math.Log(mass)
		transitions[k] = t
		masses[k] = mass
	}

	// The interval must end with the formats of the next snapshot.
	lastMass := carried[in.last]
	if !(lastMass > leastProbability) {
		return impossible
	}
	if expect != nil {
		in.smooth(transitions, masses, lastMass, expect)
	}
	return total + math.Log(lastMass)
}

// afterAllDeals returns the part of a list by latent state in which all of a spell's acquisitions have happened.
func (in *interval) afterAllDeals(byState []float64) []float64 {
	return byState[len(byState)-in.versions:]
}

// smooth runs back through the spells, and passes the expected months and moves to expect. masses holds the probability
// of each spell's acquisitions given the earlier data, and lastMass that of the last formats.
func (in *interval) smooth(transitions []*transition, masses []float64, lastMass float64, expect expecter) {
	later := make([]float64, in.versions)
	later[in.last] = 1 / lastMass
	for k, t := range slices.Backward(transitions) {
		end := make([]float64, len(t.situations))
		floats.ScaleTo(in.afterAllDeals(end), 1/masses[k], later)
		start, months, passes := t.backward(end)
		for i, amount := range months {
			expect(t.situations[i], staying, amount)
		}
		for n, amount := range passes {
			e := &t.edges[n]
			expect(t.situations[e.from], e.channel, amount)
		}
		later = start[:in.versions]
	}
}
