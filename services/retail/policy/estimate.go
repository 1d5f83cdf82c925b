package policy

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mergerlab/mergerlab/services/retail/inference"
	"github.com/mergerlab/mergerlab/services/retail/model"
	"github.com/mergerlab/mergerlab/services/retail/panel"
)

// Result is a fitted policy.
type Result struct {
	// Firms has each firm that has rows, with no revenue or costs.
	Firms      []model.Firm
	Parameters []inference.Parameter
	// MarketEffects is in the panel's order, named by market, or nil.
	MarketEffects []inference.Parameter
	Observations  int
	// LogLikelihood is the chosen filter's. With particles, LogLikelihoodError is its standard error
	// and GridLogLikelihood the grid filter's at the same parameters; otherwise they are NaN.
	LogLikelihood, LogLikelihoodError, GridLogLikelihood float64
	// Residual is the distance to the maximum in standard errors, or with particles the largest
	// simulation error of a parameter. Converged says that it is within the filter's tolerance.
	Residual   float64
	Converged  bool
	Iterations int
	Caveats    inference.Caveats

	problem *problem
	at      point
}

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
	if err == nil && spec.Efficiency != nil {
		s, err = p.fitLatent(ctx, s)
	}
	if err != nil {
		return nil, err
	}
	return p.finish(ctx, s)
}

// fitPlain fits the probit with no latent state, whose likelihood is concave.
func (p *problem) fitPlain(ctx context.Context) (*summit, error) {
	plain, x := *p, p.pointAt(slices.Clone(p.initial))
	plain.Efficiency, plain.coordinates = nil, slices.Clone(p.coordinates)
	for k, c := range plain.coordinates {
		if k >= p.firstProcess {
			plain.coordinates[k].Parameter, x.theta[k] = c.As(inference.Held, ""), 0
		}
	}
	s, err := plain.climb(ctx, x, gridTolerance)
	switch {
	case err != nil:
		return nil, err
	case s.curvature == nil:
		return nil, inference.Flawed("fixed", "at these values, some observed action has no chance at all")
	case vanishing(s):
		return nil, p.separated(s)
	}
	return s, nil
}

// fitLatent climbs from the plain probit's estimates with each of several processes, and keeps the best.
func (p *problem) fitLatent(ctx context.Context, plain *summit) (best *summit, err error) {
	count := p.Efficiency.Starts
	if count == 0 {
		count = 2
	}
	iterations, lowest, coarse := plain.iterations, math.Inf(1), *p
	coarse.coarse = true
	for _, start := range starts[:min(count, MaxStarts)] {
		x := plain.clone()
		// Z adds noise, which the plain probit took for smaller coefficients.
		stretch := math.Sqrt(1 + start.shockSD*start.shockSD/(1-start.retention*start.retention))
		for k, c := range p.coordinates {
			switch {
			case !c.free() || k >= p.firstProcess && c.lowest == minEffectSD:
				x.theta[k] = p.initial[k]
			case k < p.firstProcess && p.centred:
				x.theta[k] *= stretch
			case k >= p.firstProcess && c.Name == processNames[retention]:
				x.theta[k] = start.retention
			case k >= p.firstProcess && c.Name == processNames[shockSD]:
				x.theta[k] = start.shockSD
			}
		}
		s, err := coarse.climb(ctx, x, nearby)
		if err != nil {
			return nil, err
		}
		if iterations += s.iterations; s.curvature == nil {
			continue
		}
		height := s.evaluation.logLikelihood
		if s.converged {
			lowest = min(lowest, height)
		}
		if best == nil || height > best.evaluation.logLikelihood {
			best = s
		}
	}
	if best == nil {
		return nil, inference.Flawed("fixed", "at these values, some observed action has no chance at all")
	}
	if gap := best.evaluation.logLikelihood - lowest; gap > nearby {
		p.caveats.Add(inference.SeveralMaxima, "%.3g", gap)
	}
	if best, err = p.climb(ctx, best.point, gridTolerance); err == nil {
		best.iterations += iterations
	}
	return best, err
}

// Again fits the same policy to another sample with the same firms, such as a bootstrap's, starting
// from this result. It uses the grid filter, and stops within 0.05 standard errors.
// A fit that does not converge gives an [*inference.Flaw].
func (r *Result) Again(ctx context.Context, data *panel.Panel) (*Result, error) {
	return r.again(ctx, data, r.problem.Spec)
}

// ScalesEfficiency reports whether the data settle the scale of a firm's Z, or with no name of all firms'.
func (r *Result) ScalesEfficiency(firm string) bool {
	return !slices.ContainsFunc(r.Parameters, func(p inference.Parameter) bool {
		if p.Name == processNames[shockSD] {
			return !p.Known() || p.Status == inference.AtBound && p.Value == maxShockSD
		}
		return p.Name == processNames[sizeSpillover] && p.Reason == flatReason && (firm == "" || p.Firm == "" || p.Firm == firm)
	})
}

// Bootstrap replaces the parameters' standard errors, and returns the replications that succeeded.
func (r *Result) Bootstrap(ctx context.Context, b inference.Bootstrap) (int, error) {
	data := r.problem.panel
	draws, err := inference.Run(ctx, b, len(data.Markets), [][]inference.Parameter{r.Parameters}, &r.Caveats,
		func(ctx context.Context, _ int, markets []int) (draw inference.Replication[struct{}], err error) {
			again, err := r.Again(ctx, data.Resample(markets))
			if err == nil {
				draw.Lists = [][]inference.Parameter{again.Parameters}
			}
			return draw, err
		})
	return len(draws), err
}

// Apply holds this result's parameters and fits only the market effects of another sample.
func (r *Result) Apply(ctx context.Context, data *panel.Panel) (*Result, error) {
	spec := r.problem.Spec
	spec.Fixed = nil
	for _, q := range r.Parameters {
		if !math.IsNaN(q.Value) {
			spec.Fixed = append(spec.Fixed, inference.Fixed{Name: q.Name, Firm: q.Firm, Value: q.Value})
		}
	}
	return r.again(ctx, data, spec)
}

func (r *Result) again(ctx context.Context, data *panel.Panel, spec Spec) (*Result, error) {
	if spec.Others = append(slices.Clone(spec.Others), r.problem.panel); spec.Efficiency != nil {
		grid := *spec.Efficiency
		grid.Particles, grid.Reference = 0, r.problem.reference
		spec.Efficiency = &grid
	}
	p, err := newProblem(data, spec, r.problem.traits)
	if err == nil {
		err = p.checkSeparation()
	}
	if err != nil {
		return nil, err
	}
	var s *summit
	if spec.Efficiency == nil {
		s, err = p.fitPlain(ctx)
	} else {
		s, err = p.climb(ctx, r.startFor(p), nearby)
	}
	if err != nil {
		return nil, err
	}
	if !s.converged {
		return nil, inference.Flawed("panel", "the policy did not converge")
	}
	return p.finish(ctx, s)
}

// startFor carries the result's values over to another problem, by name.
func (r *Result) startFor(p *problem) point {
	known, effects := map[[2]string]float64{}, map[string]float64{}
	for _, q := range r.Parameters {
		known[[2]string{q.Name, q.Firm}] = q.Value
	}
	for _, q := range r.MarketEffects {
		effects[q.Name] = q.Value
	}
	values := p.natural(p.initial)
	for k, c := range p.coordinates {
		if value, found := known[[2]string{c.Name, c.Firm}]; c.free() && found && !math.IsNaN(value) {
			values[k] = value
		} else if c.free() {
			values[k] = max(values[k], c.lowest)
		}
	}
	x, informing := p.pointAt(p.internal(values)), make([]float64, len(p.markets))
	for _, g := range p.groups {
		slices.Sort(x.theta[g.firstCutoff:][:g.cutoffs()])
	}
	if p.marketEffects() != FixedEffects {
		return x
	}
	for m, market := range p.markets {
		if market.informs {
			x.effects[m], informing[m] = effects[p.panel.Markets[m].Name], 1
		}
	}
	if p.centred {
		floats.AddScaled(x.effects, -floats.Sum(x.effects)/floats.Sum(informing), informing)
	}
	return x
}
