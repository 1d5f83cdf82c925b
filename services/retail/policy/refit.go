package policy

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mergerlab/mergerlab/services/retail/inference"
	"github.com/mergerlab/mergerlab/services/retail/panel"
)

// Again fits the same policy to another sample with the same firms, such as a bootstrap's, starting from this result.
// It uses the grid filter, and stops within 0.05 standard errors. A fit that does not converge gives an [*inference.Flaw].
func (r *Result) Again(ctx context.Context, data *panel.Panel) (*Result, error) {
	return r.refit(ctx, data, r.problem.Spec)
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
	return r.refit(ctx, data, spec)
}

// Bootstrap replaces the parameters' standard errors, and returns the number of replications that succeeded.
func (r *Result) Bootstrap(ctx context.Context, b inference.Bootstrap) (int, error) {
	type replication = inference.Replication[struct{}]
	data := r.problem.panel
	replicate := func(ctx context.Context, _ int, markets []int) (replication, error) {
		again, err := r.Again(ctx, data.Resample(markets))
		if err != nil {
			return replication{}, err
		}
		return replication{Lists: [][]inference.Parameter{again.Parameters}}, nil
	}
	draws, err := inference.Run(ctx, b, len(data.Markets), [][]inference.Parameter{r.Parameters}, &r.Caveats, replicate)
	return len(draws), err
}

// refit fits a spec to another sample, with this result's reference firm and traits so that the parameters mean the same.
func (r *Result) refit(ctx context.Context, data *panel.Panel, spec Spec) (*Result, error) {
	// The other sample may lack an action or a firm that the original panel has.
	spec.Others = append(slices.Clone(spec.Others), r.problem.panel)
	if spec.Efficiency != nil {
		onGrid := *spec.Efficiency
		onGrid.Particles = 0
		onGrid.Reference = r.problem.reference
		spec.Efficiency = &onGrid
	}
	p, err := newProblem(data, spec, r.problem.traits)
	if err != nil {
		return nil, err
	}
	if err := p.checkSeparation(); err != nil {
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
	type key struct{ name, firm string }
	fitted := map[key]float64{}
	for _, q := range r.Parameters {
		fitted[key{name: q.Name, firm: q.Firm}] = q.Value
	}
	values := p.natural(p.initial)
	for k, c := range p.coordinates {
		if !c.free() {
			continue
		}
		if value, found := fitted[key{name: c.Name, firm: c.Firm}]; found && !math.IsNaN(value) {
			values[k] = value
		} else {
			values[k] = max(values[k], c.lowest)
		}
	}

	x := p.pointAt(p.internal(values))
	// A cutoff that the result does not have may start out of order with the others.
	for _, g := range p.groups {
		slices.Sort(g.cutoffsIn(x.theta))
	}
	if p.marketEffects() == FixedEffects {
		r.copyEffects(x.effects, p)
	}
	return x
}

// copyEffects sets the fixed effects of another problem's markets from the result's, by name.
func (r *Result) copyEffects(effects []float64, p *problem) {
	fitted := map[string]float64{}
	for _, q := range r.MarketEffects {
		fitted[q.Name] = q.Value
	}
	informs := make([]float64, len(p.markets))
	for m, market := range p.markets {
		if market.informs {
			effects[m] = fitted[p.panel.Markets[m].Name]
			informs[m] = 1
		}
	}
	if p.centred {
		mean := floats.Sum(effects) / floats.Sum(informs)
		floats.AddScaled(effects, -mean, informs)
	}
}
