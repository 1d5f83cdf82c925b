package policy

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/mergerlab/mergerlab/shared/progress"
)

const (
	// gridTolerance bounds the distance left to the maximum, in standard errors.
	gridTolerance = 1e-6
	// nearby is the distance that is enough to compare starting points, or for a replication.
	nearby        = 0.05
	maxIterations = 150
	// quadratic is the distance within which a full step is taken on trust, since what it gains can be
	// less than the error of integration in the log-likelihood.
	quadratic = 1e-2
)

// summit is where a climb ended.
type summit struct {
	point
	*evaluation
	// curvature is nil if the likelihood is not finite there.
	*curvature
	distance   float64
	iterations int
	converged  bool
}

// moved returns a point plus a multiple of a change, within the bounds.
func (p *problem) moved(x, change point, multiple float64) point {
	next := x.clone()
	floats.AddScaled(next.effects, multiple, change.effects)
	for k, c := range p.coordinates {
		if c.free() {
			next.theta[k] = max(c.lowest, min(c.highest, x.theta[k]+multiple*change.theta[k]))
		}
	}
	return next
}

// room returns the multiple of a change that just passes the first bound that θ is not already at.
func (p *problem) room(theta, change []float64) float64 {
	room := math.Inf(1)
	for k, c := range p.coordinates {
		if multiple := max((c.lowest-theta[k])/change[k], (c.highest-theta[k])/change[k]); c.free() && multiple > 1e-3 {
			room = min(room, multiple*(1+1e-9))
		}
	}
	return room
}

// climb maximises the grid filter's likelihood by Newton's method in a trust region. Without a latent
// state it also stops once the information has run out.
func (p *problem) climb(ctx context.Context, x point, tolerance float64) (*summit, error) {
	s, radius := &summit{point: x}, 1.0
	if p.marketEffects() == RandomEffects {
		if _, err := p.logLikelihood(ctx, x); err != nil {
			return nil, err
		}
	}
	for ; ; s.iterations++ {
		progress.Report(ctx, "policy", s.iterations, maxIterations)
		var err error
		if s.evaluation, err = p.passAt(s.point, 1).evaluate(ctx); err != nil {
			return nil, err
		}
		if s.curvature = p.curvatureAt(s.point, s.evaluation); s.curvature == nil {
			return s, nil
		}
		var change point
		change, s.distance = s.step(s.evaluation, 0)
		// Without a latent state, a long step that gains nothing is a coefficient on its way to infinity.
		s.converged = s.distance <= tolerance && (len(s.values) == 0 || s.values[0] > -flat) &&
			(p.Efficiency != nil || p.size(change.theta) < 1e-3)
		if s.converged || s.iterations == maxIterations || p.Efficiency == nil && vanishing(s) {
			return s, nil
		}
		if radius, err = p.advance(ctx, s, radius); err != nil || radius == 0 {
			return s, err
		}
	}
}

// advance moves the summit's point uphill and returns the next radius, or 0 if no step gains.
func (p *problem) advance(ctx context.Context, s *summit, radius float64) (float64, error) {
	for multiple := 1.0; radius > 1e-9 && multiple > 1e-9; {
		change, distance := s.step(s.evaluation, 0)
		for damping := 1e-9; p.size(change.theta) > radius && !math.IsInf(damping, 0); damping *= 2 {
			change, distance = s.step(s.evaluation, damping)
		}
		next := p.moved(s.point, change, min(multiple, 3/floats.Norm(change.effects, math.Inf(1)), p.room(s.theta, change.theta)))
		logLikelihood, err := p.logLikelihood(ctx, next)
		if err != nil {
			return 0, err
		}
		gain, size := logLikelihood-s.evaluation.logLikelihood, p.size(change.theta)
		if gain > 0 || distance < quadratic && gain > -quadratic {
			s.point = next
			return max(radius, 2*size), nil
		}
		// A shorter radius leaves the effects' own step as it is, so shorten that too.
		if radius = size / 3; size < 0.01 {
			radius, multiple = max(size, 1e-8), multiple/3
		}
	}
	return 0, nil
}
