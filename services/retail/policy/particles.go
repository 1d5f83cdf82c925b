package policy

import (
	"context"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/mergerlab/mergerlab/shared/progress"
)

const (
	// rounds is the number of runs of the particle filter that go into an estimate, and into its log-likelihood.
	rounds = 8
	// particleTolerance bounds the simulation error of the particle filter's estimate, in standard errors.
	particleTolerance = 0.25
)

// swarm is the bootstrap particle filter of section 4.1, with systematic resampling at each step.
// It smooths by tracing the last particles' ancestors.
type swarm struct {
	of   *path
	size int
	// Each of these has a row of particles for each step. filtered and smoothed are weights that sum
	// to 1. byLower and byUpper are the derivatives of the logarithm of the action's probability.
	x, filtered, smoothed, byLower, byUpper []float64
	parents                                 []int32
	gradient                                []float64
}

func (s *swarm) at(table []float64, t int) []float64 { return table[t*s.size:][:s.size] }

// run returns the logarithm of an unbiased estimate of the series' likelihood.
func (s *swarm) run(p *path, size int, random *rand.Rand) (logLikelihood float64) {
	s.of, s.size = p, size
	cells, delta := size*len(p.steps), p.efficiency.Retention
	s.x, s.filtered, s.byLower, s.byUpper = resize(s.x, cells), resize(s.filtered, cells), resize(s.byLower, cells), resize(s.byUpper, cells)
	s.smoothed, s.parents = cleared(s.smoothed, cells), resize(s.parents, cells)
	innovation := math.Sqrt(1 - delta*delta)
	for t := range p.steps {
		x := s.at(s.x, t)
		for j := range x {
			x[j] = random.NormFloat64()
		}
		if t > 0 {
			before, weights := s.at(s.x, t-1), s.at(s.filtered, t-1)
			parent, reached, offset := 0, weights[0], random.Float64()
			for j := range x {
				for reached*float64(size) < float64(j)+offset && parent < size-1 {
					parent++
					reached += weights[parent]
				}
				x[j], s.parents[t*size+j] = delta*before[parent]+innovation*x[j], int32(parent)
			}
		}
		logLikelihood += s.weigh(t)
	}
	last := len(p.steps) - 1
	copy(s.at(s.smoothed, last), s.at(s.filtered, last))
	for cell := cells - 1; cell >= size; cell-- {
		s.smoothed[(cell/size-1)*size+int(s.parents[cell])] += s.smoothed[cell]
	}
	return logLikelihood
}

// weigh returns the logarithm of the mean probability of a step's action.
func (s *swarm) weigh(t int) float64 {
	p, x, weights, byLower, byUpper := s.of, s.at(s.x, t), s.at(s.filtered, t), s.at(s.byLower, t), s.at(s.byUpper, t)
	logFactor := rescaling(p.lower[t], p.upper[t], p.sigma*floats.Min(x), p.sigma*floats.Max(x))
	for j := range x {
		lower, upper := p.lower[t]-p.sigma*x[j], p.upper[t]-p.sigma*x[j]
		atLower, atUpper := density(lower, logFactor), density(upper, logFactor)
		weights[j] = max(between(lower, upper, atLower, atUpper), 1e-300)
		byLower[j], byUpper[j] = -atLower/weights[j], atUpper/weights[j]
	}
	total := floats.Sum(weights)
	floats.Scale(1/total, weights)
	return math.Log(total/float64(s.size)) - logFactor
}

// score returns the gradient as the smoothed mean of the one that would hold if x were seen.
func (s *swarm) score() []float64 {
	p := s.of
	s.gradient = cleared(s.gradient, len(p.slots))
	delta, process := p.efficiency.Retention, s.gradient[p.process():]
	variance := 1 - delta*delta
	for t := range p.steps {
		x, weights, byLower, byUpper := s.at(s.x, t), s.at(s.smoothed, t), s.at(s.byLower, t), s.at(s.byUpper, t)
		p.addScore(s.gradient, t, floats.Dot(weights, byLower), floats.Dot(weights, byUpper))
		for j, w := range weights {
			process[shockSD] -= w * x[j] * (byLower[j] + byUpper[j])
			if t > 0 {
				before := s.x[(t-1)*s.size+int(s.parents[t*s.size+j])]
				u := x[j] - delta*before
				process[retention] += w * (delta + u*before - delta*u*u/variance) / variance
			}
		}
	}
	p.toShockSD(s.gradient, nil)
	return s.gradient
}

// refine moves a summit of the grid filter to the root of the particle filter's score. A simulated
// likelihood is too rough to climb, so each round takes a Newton step with the grid's curvature and
// fresh particles, and the estimate is the mean of where they land. It returns the standard error of
// the log-likelihood, and leaves the largest simulation error of a parameter as the distance.
func (p *problem) refine(ctx context.Context, s *summit) (logLikelihoodError float64, err error) {
	simulate := func(round int) (*evaluation, error) {
		return (&pass{problem: p, point: s.point, round: round}).evaluate(ctx)
	}
	var landings [][]float64
	for round := 0; round < rounds && (len(s.moving) > 0 || s.response != nil); round++ {
		progress.Report(ctx, "particles", round, 2*rounds)
		e, err := simulate(1 + round)
		if err != nil {
			return 0, err
		}
		change, _ := s.step(e, flat)
		landings = append(landings, p.natural(floats.AddTo(make([]float64, len(s.theta)), s.theta, change.theta)))
		if next := p.moved(s.point, change, 1/float64(round+1)); p.ordered(next.theta) {
			s.point = next
		}
		s.iterations++
	}
	variances, _ := s.variances()
	s.distance = 0
	for _, k := range s.moving {
		var values []float64
		for _, landing := range landings {
			values = append(values, landing[k])
		}
		s.distance = max(s.distance, math.Sqrt(stat.Variance(values, nil)/rounds/variances[k]))
	}
	s.converged = s.converged && s.distance <= particleTolerance

	logLikelihoods := make([]float64, rounds)
	for round := range logLikelihoods {
		progress.Report(ctx, "particles", rounds+round, 2*rounds)
		e, err := simulate(1 + rounds + round)
		if err != nil {
			return 0, err
		}
		logLikelihoods[round] = e.logLikelihood
	}
	// The logarithm of an unbiased estimate is too low by half its variance.
	mean, variance := stat.MeanVariance(logLikelihoods, nil)
	s.evaluation.logLikelihood = mean + variance/2
	return math.Sqrt(variance/rounds + variance*variance/(2*(rounds-1))), nil
}
