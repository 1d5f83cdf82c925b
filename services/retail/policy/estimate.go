package policy

import (
	"context"
	"math"
	"slices"

	"github.com/mergerlab/mergerlab/services/retail/inference"
	"github.com/mergerlab/mergerlab/services/retail/panel"
)

// startingProcess is a process for Z from which a search starts.
type startingProcess struct{ retention, shockSD float64 }

// starts lists the starting points in the order in which they are tried.
var starts = [...]startingProcess{
	{retention: 0.5, shockSD: 0.5},
	{retention: 0.85, shockSD: 0.25},
	{retention: 0.1, shockSD: 0.8},
	{retention: -0.4, shockSD: 0.5},
	{retention: 0.7, shockSD: 1.2},
	{retention: 0.95, shockSD: 0.1},
}

const (
	defaultStarts = 2
	// Two searches whose log-likelihoods differ by more than distinctMaxima have found different maxima.
	distinctMaxima = 0.05
)

// Estimate fits the policy. Input that allows no estimate gives an [*inference.Flaw].
func Estimate(ctx context.Context, data *panel.Panel, spec Spec) (*Result, error) {
	p, err := newProblem(data, spec, nil)
	if err != nil {
		return nil, err
	}
	if err := p.checkFixed(); err != nil {
		return nil, err
	}
	if err := p.checkSeparation(); err != nil {
		return nil, err
	}
	s, err := p.fitPlain(ctx)
	if err != nil {
		return nil, err
	}
	if spec.Efficiency != nil {
		s, err = p.fitLatent(ctx, s)
		if err != nil {
			return nil, err
		}
	}
	return p.finish(ctx, s)
}

// fitPlain fits the probit with no latent state, whose likelihood is concave.
func (p *problem) fitPlain(ctx context.Context) (*summit, error) {
	// The plain probit is the same problem with every part of Z held at 0.
	plain := *p
	plain.Efficiency = nil
	plain.coordinates = slices.Clone(p.coordinates)
	start := p.pointAt(slices.Clone(p.initial))
	for k := p.firstProcess; k < len(p.coordinates); k++ {
		plain.coordinates[k].Parameter = p.coordinates[k].As(inference.Held, "")
		start.theta[k] = 0
	}

	s, err := plain.climb(ctx, start, gridTolerance)
	switch {
	case err != nil:
		return nil, err
	case s.curvature == nil:
		return nil, impossibleAction()
	case s.informationVanishes():
		return nil, p.explainSeparation(s.curvature)
	}
	return s, nil
}

func impossibleAction() error {
	return inference.Flawed("fixed", "at these values, some observed action has no chance at all")
}

// fitLatent climbs roughly from the plain probit's estimates with each of several processes for Z, and then finishes
// the climb that got highest.
func (p *problem) fitLatent(ctx context.Context, plain *summit) (*summit, error) {
	count := p.Efficiency.Starts
	if count == 0 {
		count = defaultStarts
	}
	coarse := *p
	coarse.coarse = true

	var best *summit
	lowestMaximum := math.Inf(1)
	iterations := plain.iterations
	for _, process := range starts[:min(count, MaxStarts)] {
		s, err := coarse.climb(ctx, p.startWith(plain.point, process), nearby)
		if err != nil {
			return nil, err
		}
		iterations += s.iterations
		if s.curvature == nil {
			continue
		}
		height := s.evaluation.logLikelihood
		if s.converged {
			lowestMaximum = min(lowestMaximum, height)
		}
		if best == nil || height > best.evaluation.logLikelihood {
			best = s
		}
	}
	if best == nil {
		return nil, impossibleAction()
	}
	if gap := best.evaluation.logLikelihood - lowestMaximum; gap > distinctMaxima {
		p.caveats.Add(inference.SeveralMaxima, "%.3g", gap)
	}

	final, err := p.climb(ctx, best.point, gridTolerance)
	if err != nil {
		return nil, err
	}
	final.iterations += iterations
	return final, nil
}

// startWith returns the plain probit's estimates with a process for Z added.
func (p *problem) startWith(plain point, process startingProcess) point {
	// Z adds noise, which the plain probit took for smaller coefficients and cutoffs.
	varianceOfZ := process.shockSD * process.shockSD / (1 - process.retention*process.retention)
	stretch := math.Sqrt(1 + varianceOfZ)
	x := plain.clone()
	for k, c := range p.coordinates {
		inProcess := k >= p.firstProcess
		switch {
		case !c.free() || c.isEffectSD():
			x.theta[k] = p.initial[k]
		case !inProcess && p.centred:
			x.theta[k] *= stretch
		case inProcess && c.Name == processNames[retention]:
			x.theta[k] = process.retention
		case inProcess && c.Name == processNames[shockSD]:
			x.theta[k] = process.shockSD
		}
	}
	return x
}
