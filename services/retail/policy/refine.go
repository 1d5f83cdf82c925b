package policy

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/mergerlab/mergerlab/shared/progress"
)

// This file moves the grid filter's estimate to the root of the particle filter's score.
//
// It takes its steps with [curvature.step] and [problem.moved], as newton.go does, but it cannot use that file's loop or
// a search from shared/roots or shared/leastsquares. Those searches accept a step only if it improves an objective, and
// stop at a tolerance. A simulated likelihood is too rough for either test, and the particle filter gives no Hessian. So
// this search keeps the grid's curvature throughout, takes a fixed number of Newton steps with fresh particles for each,
// and averages the points at which the steps land. The scatter of those points measures the simulation error.

const (
	// rounds is the number of runs of the particle filter that go into an estimate. As many again go into the estimate's
	// log-likelihood.
	rounds = 8
	// particleTolerance bounds the simulation error of the particle filter's estimate, in standard errors.
	particleTolerance = 0.25
)

// refine turns a summit of the grid filter into the particle filter's, whose distance is the largest simulation error of
// a parameter. It returns the standard error of the summit's log-likelihood.
func (p *problem) refine(ctx context.Context, s *summit) (logLikelihoodError float64, err error) {
	landings, err := p.averageSteps(ctx, s)
	if err != nil {
		return 0, err
	}
	s.distance = s.simulationError(landings)
	s.converged = s.converged && s.distance <= particleTolerance

	logLikelihoods := make([]float64, rounds)
	for k := range logLikelihoods {
		e, err := p.simulate(ctx, s.point, rounds+k)
		if err != nil {
			return 0, err
		}
		logLikelihoods[k] = e.logLikelihood
	}
	// The logarithm of an unbiased estimate is too low by half its variance. Both the mean and that correction have an error.
	mean, variance := stat.MeanVariance(logLikelihoods, nil)
	s.evaluation.logLikelihood = mean + variance/2
	return math.Sqrt(variance/rounds + variance*variance/(2*(rounds-1))), nil
}

// simulate runs the particle filter at a point. Each run, numbered from 0, has its own random numbers.
func (p *problem) simulate(ctx context.Context, x point, run int) (*evaluation, error) {
	progress.Report(ctx, "particles", run, 2*rounds)
	simulated := &pass{problem: p, point: x, round: 1 + run}
	return simulated.evaluate(ctx)
}

// averageSteps moves the summit to the mean of the points at which its Newton steps land, and returns those points as
// natural parameters.
func (p *problem) averageSteps(ctx context.Context, s *summit) (landings [][]float64, err error) {
	if len(s.moving) == 0 && s.response == nil {
		return nil, nil
	}
	for run := range rounds {
		e, err := p.simulate(ctx, s.point, run)
		if err != nil {
			return nil, err
		}
		// The damping keeps the score's noise from throwing the point far along a flat direction.
		change, _ := s.step(e, flat)
		landing := floats.AddTo(make([]float64, len(s.theta)), s.theta, change.theta)
		landings = append(landings, p.natural(landing))

		// Taking 1/n of the nth step keeps the point at the mean of the landings.
		next := p.moved(s.point, change, 1/float64(run+1))
		if p.ordered(next.theta) {
			s.point = next
		}
		s.iterations++
	}
	return landings, nil
}

// simulationError returns the largest standard error of a parameter's mean landing, in the parameter's standard errors.
func (c *curvature) simulationError(landings [][]float64) float64 {
	variances, _ := c.variances()
	largest := 0.0
	values := make([]float64, len(landings))
	for _, k := range c.moving {
		for run, landing := range landings {
			values[run] = landing[k]
		}
		varianceOfMean := stat.Variance(values, nil) / rounds
		largest = max(largest, math.Sqrt(varianceOfMean/variances[k]))
	}
	return largest
}
