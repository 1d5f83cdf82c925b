package policy

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/mergerlab/mergerlab/shared/progress"
)

// This file maximises the grid filter's likelihood by Newton's method in a trust region.
//
// The searches in shared/roots and shared/leastsquares cannot do this job. They lower a sum of squared equations or
// residuals, with a dense matrix over all unknowns and no bounds. This search
//
//   - judges a step by the likelihood itself, so that a saddle or a minimum does not attract it;
//   - keeps the retention and the standard deviations within their bounds;
//   - eliminates the markets' fixed effects from each step, so that its cost is linear in markets (curvature.go);
//   - measures the distance left in standard errors, and notices when perfect separation leaves no maximum.
//
// The particle filter's search in refine.go shares [curvature.step] and [problem.moved] with this search.

// These are distances to the maximum, in standard errors.
const (
	// gridTolerance is the distance at which an estimate has converged.
	gridTolerance = 1e-6
	// nearby is close enough to compare starting points, or for a bootstrap's replication.
	nearby = 0.05
	// Within the distance quadratic, a step is taken on trust unless it loses more than trustedLoss, since what it gains
	// can be less than the error of integration in the log-likelihood.
	quadratic = 1e-2
)

const (
	trustedLoss   = 1e-2
	maxIterations = 150
	// settledStep is the largest Newton step, in the coordinates' units, at which a plain probit has converged.
	settledStep = 1e-3
	// maxEffectStep is the most that a market's fixed effect moves in one step.
	maxEffectStep = 3
)

// The trust region's radius bounds the [problem.size] of a step.
const (
	firstRadius = 1.0
	// After a step that gains, the radius is at least growth times the step. After a step that fails, the next step is
	// shorter by the factor shrinkage.
	growth    = 2
	shrinkage = 3
	// A failed step that is smaller than smallStep is shortened as a whole, and its radius stays at least smallRadius.
	smallStep   = 0.01
	smallRadius = 1e-8
	// The search gives up once the radius, or the fraction of a step that it takes, has fallen to hopeless.
	hopeless = 1e-9
	// firstDamping is the damping that is doubled until a step fits in the radius.
	firstDamping = 1e-9
)

// summit is the state of a climb, and in the end where the climb stopped.
type summit struct {
	point
	*evaluation
	// curvature is nil if the likelihood is not finite at the point.
	*curvature
	// distance is the length of a last Newton step, in standard errors.
	distance   float64
	iterations int
	converged  bool
}

// climb maximises the grid filter's likelihood from a point, until the distance left is within a tolerance. Without a
// latent state, it also stops once the information has run out.
func (p *problem) climb(ctx context.Context, start point, tolerance float64) (*summit, error) {
	if p.marketEffects() == RandomEffects {
		// This call adapts the rules to the start.
		if _, err := p.logLikelihood(ctx, start); err != nil {
			return nil, err
		}
	}
	s := &summit{point: start}
	radius := firstRadius
	for {
		progress.Report(ctx, "policy", s.iterations, maxIterations)
		var err error
		s.evaluation, err = p.passAt(s.point, unrefined).evaluate(ctx)
		if err != nil {
			return nil, err
		}
		s.curvature = p.curvatureAt(s.point, s.evaluation)
		if s.curvature == nil {
			return s, nil
		}

		change, distance := s.step(s.evaluation, 0)
		atSaddle := len(s.eigenvalues) > 0 && !(s.eigenvalues[0] > -flat)
		// Without a latent state, a long step that gains nothing is a coefficient on its way to infinity.
		settled := p.Efficiency != nil || p.size(change.theta) < settledStep
		s.distance = distance
		s.converged = distance <= tolerance && !atSaddle && settled
		separated := p.Efficiency == nil && s.informationVanishes()
		if s.converged || separated || s.iterations == maxIterations {
			return s, nil
		}

		radius, err = p.advance(ctx, s, radius)
		if err != nil || radius == 0 {
			return s, err
		}
		s.iterations++
	}
}

// advance moves the summit's point uphill and returns the next radius, or 0 if no step gains.
func (p *problem) advance(ctx context.Context, s *summit, radius float64) (float64, error) {
	fraction := 1.0
	for radius > hopeless && fraction > hopeless {
		change, distance := p.stepWithin(s, radius)
		roomForEffects := maxEffectStep / floats.Norm(change.effects, math.Inf(1))
		next := p.moved(s.point, change, min(fraction, roomForEffects, p.room(s.theta, change.theta)))
		logLikelihood, err := p.logLikelihood(ctx, next)
		if err != nil {
			return 0, err
		}

		gain := logLikelihood - s.evaluation.logLikelihood
		size := p.size(change.theta)
		if gain > 0 || distance < quadratic && gain > -trustedLoss {
			s.point = next
			return max(radius, growth*size), nil
		}
		if size < smallStep {
			// A shorter radius would leave the fixed effects' own step as it is, so shorten the whole step.
			radius = max(size, smallRadius)
			fraction /= shrinkage
		} else {
			radius = size / shrinkage
		}
	}
	return 0, nil
}

// stepWithin returns Newton's step, damped enough to fit in a radius, and the step's length in standard errors.
func (p *problem) stepWithin(s *summit, radius float64) (change point, distance float64) {
	change, distance = s.step(s.evaluation, 0)
	damping := firstDamping
	for p.size(change.theta) > radius && !math.IsInf(damping, 0) {
		change, distance = s.step(s.evaluation, damping)
		damping *= 2
	}
	return change, distance
}

// moved returns a point plus a multiple of a change, within the bounds.
func (p *problem) moved(x, change point, multiple float64) point {
	next := x.clone()
	floats.AddScaled(next.effects, multiple, change.effects)
	for k, c := range p.coordinates {
		if c.free() {
			unbounded := x.theta[k] + multiple*change.theta[k]
			next.theta[k] = max(c.lowest, min(c.highest, unbounded))
		}
	}
	return next
}

// room returns the multiple of a change that just passes the first bound that θ is not already at.
func (p *problem) room(theta, change []float64) float64 {
	const (
		// A bound that a smaller multiple than alreadyThere would reach does not limit the step.
		alreadyThere = 1e-3
		// overshoot makes sure that rounding does not leave a coordinate just short of its bound.
		overshoot = 1 + 1e-9
	)
	room := math.Inf(1)
	for k, c := range p.coordinates {
		toLowest := (c.lowest - theta[k]) / change[k]
		toHighest := (c.highest - theta[k]) / change[k]
		if toBound := max(toLowest, toHighest); c.free() && toBound > alreadyThere {
			room = min(room, toBound*overshoot)
		}
	}
	return room
}

// size returns the largest change in a coordinate, in the coordinate's unit.
func (p *problem) size(change []float64) float64 {
	largest := 0.0
	for k, c := range p.coordinates {
		largest = max(largest, math.Abs(change[k]/c.unit))
	}
	return largest
}
