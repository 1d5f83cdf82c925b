package policy

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
)

// leastWeight keeps a particle's weight above 0, so that it can be divided by.
const leastWeight = 1e-300

// swarm is the bootstrap particle filter of the paper's section 4.1, with systematic resampling at each step. It smooths
// by tracing the last particles' ancestors. The search that uses it is in refine.go.
type swarm struct {
	path *path
	size int
	// Each of these tables has a row of particles for each step. x holds the particles' values, and parents their
	// ancestors' positions in the row before. filtered and smoothed are weights that sum to 1.
	x, filtered, smoothed []float64
	parents               []int32
	// byLower and byUpper hold the derivatives in the two bounds of the logarithm of the action's probability.
	byLower, byUpper []float64

	gradient []float64
}

// row returns step t's row of a table.
func (s *swarm) row(table []float64, t int) []float64 { return rowOf(table, t, s.size) }

// run filters and smooths a series. It returns the logarithm of an unbiased estimate of the series' likelihood.
func (s *swarm) run(p *path, size int, random *rand.Rand) (logLikelihood float64) {
	s.path = p
	s.size = size
	cells := size * len(p.steps)
	s.x = resize(s.x, cells)
	s.filtered = resize(s.filtered, cells)
	s.smoothed = cleared(s.smoothed, cells)
	s.parents = resize(s.parents, cells)
	s.byLower = resize(s.byLower, cells)
	s.byUpper = resize(s.byUpper, cells)

	for t := range p.steps {
		// At the first step these draws are x itself, and later they are its innovations.
		x := s.row(s.x, t)
		for j := range x {
			x[j] = random.NormFloat64()
		}
		if t > 0 {
			s.descend(t, random.Float64())
		}
		logLikelihood += s.weigh(t)
	}
	s.smooth()
	return logLikelihood
}

// descend gives each particle of step t a parent, and turns the particle's innovation into its x. The resampling is
// systematic: particle j takes the parent whose cumulative weight first reaches (j + offset)/size.
func (s *swarm) descend(t int, offset float64) {
	size := s.size
	x := s.row(s.x, t)
	parents := rowOf(s.parents, t, size)
	before := s.row(s.x, t-1)
	weights := s.row(s.filtered, t-1)
	delta := s.path.efficiency.Retention
	innovationSD := math.Sqrt(1 - delta*delta)

	parent := 0
	cumulative := weights[0]
	for j := range x {
		for cumulative*float64(size) < float64(j)+offset && parent < size-1 {
			parent++
			cumulative += weights[parent]
		}
		x[j] = delta*before[parent] + innovationSD*x[j]
		parents[j] = int32(parent)
	}
}

// weigh weights step t's particles by the probability of the action, and returns the logarithm of its mean.
func (s *swarm) weigh(t int) float64 {
	p := s.path
	x := s.row(s.x, t)
	weights := s.row(s.filtered, t)
	byLower, byUpper := s.row(s.byLower, t), s.row(s.byUpper, t)
	logFactor := rescaling(p.lower[t], p.upper[t], p.sigma*floats.Min(x), p.sigma*floats.Max(x))
	for j := range x {
		lower := p.lower[t] - p.sigma*x[j]
		upper := p.upper[t] - p.sigma*x[j]
		atLower := density(lower, logFactor)
		atUpper := density(upper, logFactor)
		weights[j] = max(between(lower, upper, atLower, atUpper), leastWeight)
		byLower[j] = -atLower / weights[j]
		byUpper[j] = atUpper / weights[j]
	}
	total := floats.Sum(weights)
	floats.Scale(1/total, weights)
	return math.Log(total/float64(s.size)) - logFactor
}

// smooth gives each particle the total weight of its descendants at the last step.
func (s *swarm) smooth() {
	last := len(s.path.steps) - 1
	copy(s.row(s.smoothed, last), s.row(s.filtered, last))
	for t := last; t > 0; t-- {
		weights := s.row(s.smoothed, t)
		before := s.row(s.smoothed, t-1)
		parents := rowOf(s.parents, t, s.size)
		for j := s.size - 1; j >= 0; j-- {
			before[parents[j]] += weights[j]
		}
	}
}

// score returns the gradient in the firm's own parameters, as the smoothed mean of the gradient that would hold if x
// were seen. It follows run.
func (s *swarm) score() []float64 {
	p := s.path
	s.gradient = cleared(s.gradient, len(p.slots))
	process := p.processIn(s.gradient)
	delta := p.efficiency.Retention
	variance := 1 - delta*delta
	for t := range p.steps {
		// Add the derivatives of the action's probability. The slot of ψ holds σ until the end.
		x := s.row(s.x, t)
		weights := s.row(s.smoothed, t)
		byLower, byUpper := s.row(s.byLower, t), s.row(s.byUpper, t)
		p.addScore(s.gradient, t, floats.Dot(weights, byLower), floats.Dot(weights, byUpper))
		for j, weight := range weights {
			process[shockSD] -= weight * x[j] * (byLower[j] + byUpper[j])
		}
		if t == 0 {
			continue
		}

		// Add the derivative in δ of the density of the transition from each particle's parent.
		before := s.row(s.x, t-1)
		parents := rowOf(s.parents, t, s.size)
		for j, weight := range weights {
			from := before[parents[j]]
			u := x[j] - delta*from
			process[retention] += weight * (delta + u*from - delta*u*u/variance) / variance
		}
	}
	p.toShockSD(s.gradient, nil)
	return s.gradient
}
