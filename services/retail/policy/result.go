package policy

import (
	"context"
	"math"
	"slices"

	"github.com/mergerlab/mergerlab/services/retail/inference"
	"github.com/mergerlab/mergerlab/services/retail/model"
)

// Result is a fitted policy.
type Result struct {
	// Firms has each firm that has rows, with no revenue or costs.
	Firms      []model.Firm
	Parameters []inference.Parameter
	// MarketEffects is in the panel's order, named by market, or nil.
	MarketEffects []inference.Parameter
	Observations  int
	// LogLikelihood is the chosen filter's. With particles, LogLikelihoodError is its standard error and
	// GridLogLikelihood is the grid filter's at the same parameters; otherwise those two are NaN.
	LogLikelihood, LogLikelihoodError, GridLogLikelihood float64
	// Residual is the distance to the maximum in standard errors, or with particles the largest simulation error of a
	// parameter. Converged says that the residual is within the filter's tolerance.
	Residual   float64
	Converged  bool
	Iterations int
	Caveats    inference.Caveats

	problem *problem
	at      point
}

const flatReason = "the likelihood is flat in it"

// The two filters disagree if their log-likelihoods differ by more than agreementErrors standard errors of the particle
// filter's, plus agreementFloor.
const (
	agreementErrors = 5
	agreementFloor  = 1e-4
)

// ScalesEfficiency reports whether the data settle the scale of a firm's Z, or with no name of all firms' Z.
func (r *Result) ScalesEfficiency(firm string) bool {
	for _, p := range r.Parameters {
		switch p.Name {
		case processNames[shockSD]:
			atHighest := p.Status == inference.AtBound && p.Value == maxShockSD
			if !p.Known() || atHighest {
				return false
			}
		case processNames[sizeSpillover]:
			applies := firm == "" || p.Firm == "" || p.Firm == firm
			if applies && p.Reason == flatReason {
				return false
			}
		}
	}
	return true
}

// finish turns the grid filter's summit into a result, after moving it to the particle filter's estimate if the spec asks.
func (p *problem) finish(ctx context.Context, s *summit) (*Result, error) {
	r := &Result{
		Observations:       p.observations,
		LogLikelihoodError: math.NaN(),
		GridLogLikelihood:  math.NaN(),
		problem:            p,
	}
	if p.usesParticles() {
		if err := p.compareFilters(ctx, s, r); err != nil {
			return nil, err
		}
	}
	r.LogLikelihood = s.evaluation.logLikelihood
	r.Residual = s.distance
	r.Converged = s.converged
	r.Iterations = s.iterations
	r.Caveats = p.caveats
	r.at = s.point

	// A grid search that did not converge has no standard errors. A particle search that is only too noisy keeps them.
	keepErrors := s.converged || !math.IsNaN(r.LogLikelihoodError)
	variances, undetermined := s.variances()
	p.judgeCoordinates(s, variances, undetermined, keepErrors)
	p.doubtRetention(s.theta)
	r.Parameters = p.parameters(s.theta)

	switch p.marketEffects() {
	case FixedEffects:
		firstEffect := len(s.theta)
		r.MarketEffects = p.fixedEffects(r.at.effects, variances[firstEffect:], undetermined[firstEffect:])
	case RandomEffects:
		effects, err := p.randomEffects(ctx, r.at)
		if err != nil {
			return nil, err
		}
		r.MarketEffects = effects
	}
	// The tracks take each market's effect as it is reported.
	for m, effect := range r.MarketEffects {
		r.at.effects[m] = effect.Value
	}

	for k, f := range p.firms {
		if f.listed {
			r.Firms = append(r.Firms, p.firmModel(k, s.theta))
		}
	}
	return r, nil
}

// compareFilters moves the summit to the particle filter's estimate, and checks that filter against the grid there. It
// sets the result's LogLikelihoodError and GridLogLikelihood.
func (p *problem) compareFilters(ctx context.Context, s *summit, r *Result) (err error) {
	r.LogLikelihoodError, err = p.refine(ctx, s)
	if err != nil {
		return err
	}
	r.GridLogLikelihood, err = p.logLikelihood(ctx, s.point)
	if err != nil {
		return err
	}
	gap := math.Abs(s.evaluation.logLikelihood - r.GridLogLikelihood)
	if gap > agreementErrors*r.LogLikelihoodError+agreementFloor {
		p.caveats.Add(inference.FiltersDisagree, "%.3g", gap)
	}
	return nil
}

// judgeCoordinates gives each free coordinate its standard error, or a status that says why it has none.
func (p *problem) judgeCoordinates(s *summit, variances []float64, undetermined []bool, keepErrors bool) {
	for k := range p.coordinates {
		c := &p.coordinates[k]
		if !c.free() {
			continue
		}
		c.StandardError = math.Sqrt(variances[k])
		switch {
		case undetermined[k]:
			c.Parameter = c.As(inference.NotIdentified, flatReason)
		case c.isRetention() && c.StandardError > 1:
			c.Parameter = c.As(inference.NotIdentified, "the likelihood hardly changes over its whole range")
		case !slices.Contains(s.moving, k):
			c.Parameter = c.As(inference.AtBound, "the likelihood still rises at the end of its range")
		case !keepErrors:
			c.StandardError = math.NaN()
		}
	}
}

// doubtRetention withdraws a retention at its bound when Z has neither shocks nor a spillover to retain.
func (p *problem) doubtRetention(theta []float64) {
	for _, f := range p.firms {
		if f.slots == nil {
			continue
		}
		c := &p.coordinates[f.slots[f.processSlot(retention)]]
		if c.Status == inference.AtBound && f.efficiency(theta).ShockSD <= minShockSD && !p.Efficiency.SizeSpillover {
			c.Parameter = c.As(inference.NotIdentified, "efficiency has next to no shocks to retain")
		}
	}
}
