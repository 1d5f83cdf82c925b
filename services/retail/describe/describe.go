// Package describe runs the regressions of section 2: of the change in stores or in sales on the
// firm's size, and on its last change, with tests for a break. With y for the outcome, N for
// stores and x for the covariates,
//
//	size         Δy = b·N₋₁  + x·c + trend + firm effect + market effect + e
//	persistence  Δy = b·Δy₋₁ + x·c + trend + firm effect + market effect + e
package describe

import (
	"context"
	"maps"
	"math"
	"slices"

	"github.com/mergerlab/mergerlab/services/retail/inference"
	"github.com/mergerlab/mergerlab/services/retail/panel"
	"github.com/mergerlab/mergerlab/shared/regression"
)

// These are the outcomes and the effects that a [Regression] may have.
const (
	storesOutcome = "stores"
	salesOutcome  = "sales"

	sizeEffect        = "size"
	persistenceEffect = "persistence"
)

// Spec says what the regressions hold beside the covariates, and whom they cover.
type Spec struct {
	MarketEffects, FirmEffects, Trend bool
	// ByFirm runs each regression for each firm too.
	ByFirm bool
	// Firms, unless empty, are the only firms whose observations count.
	Firms []string
	// Break, if not nil, is the first period after a possible break.
	Break *int
}

// Regression is one outcome on one regressor of interest, and the controls.
type Regression struct {
	// Outcome is "stores" or "sales", and Effect "size" or "persistence". Firm is empty for all firms.
	Outcome, Effect, Firm string
	Observations          int
	RSquared              float64
	// Parameters starts with the regressor of interest. Its standard errors are clustered by market,
	// and Conventional holds the standard errors that take errors to be independent.
	Parameters   []inference.Parameter
	Conventional []float64
	// Break is nil unless there are enough observations on both sides of a break.
	Break *Break
}

// Run takes the parts of one panel, such as those before and after a merger, which must have the
// same markets and covariates. It leaves out a regression that has too few observations.
func Run(ctx context.Context, spec Spec, parts ...*panel.Panel) ([]Regression, error) {
	var regressions []Regression
	for _, outcome := range []string{storesOutcome, salesOutcome} {
		for _, effect := range []string{sizeEffect, persistenceEffect} {
			samples := spec.samples(spec.rows(parts, outcome, effect))
			firms := slices.Sorted(maps.Keys(samples))
			for _, firm := range firms {
				if err := ctx.Err(); err != nil {
					return nil, err
				}
				r := Regression{Outcome: outcome, Effect: effect, Firm: firm}
				if fitted := spec.fit(&r, samples[firm], parts[0].Covariates); fitted {
					regressions = append(regressions, r)
				}
			}
		}
	}
	if regressions == nil {
		return nil, inference.Flawed("panel", "too few changes in stores are observed for any regression: "+
			"one needs a firm's counts in two periods in a row, numbered 1 apart and not excluded, with every covariate in the second")
	}
	return regressions, nil
}

// samples returns all the rows under the empty name, and if the spec asks for it, each firm's rows under the firm's name.
func (s Spec) samples(rows []row) map[string][]row {
	samples := map[string][]row{"": rows}
	if s.ByFirm && len(firmsOf(rows)) > 1 {
		for _, r := range rows {
			samples[r.firm] = append(samples[r.firm], r)
		}
	}
	return samples
}

// fit fills in a regression whose outcome, effect and firm are set. It reports whether there were enough rows.
func (s Spec) fit(r *Regression, rows []row, covariates []string) bool {
	problem, controls := s.problem(rows, covariates)
	fit := problem.Solve()
	if fit.Freedom <= 0 {
		return false
	}

	slopeName := "lagged_stores"
	if r.Effect == persistenceEffect {
		slopeName = "lagged_change_in_" + r.Outcome
	}
	r.Observations = len(rows)
	r.RSquared = fit.RSquared
	r.Parameters = inference.Regressors(slices.Concat([]string{slopeName}, controls), r.Firm, fit)
	for k, p := range r.Parameters {
		conventional := math.NaN()
		if p.Known() {
			conventional = fit.Coefficients[k].StandardError
		}
		r.Conventional = append(r.Conventional, conventional)
	}

	if s.Break != nil {
		r.Break = s.chowTest(rows, covariates, fit)
	}
	if r.Break != nil {
		r.Break.testShift(rows, *s.Break, problem, controls)
	}
	return true
}

// problem sets up the regression on some rows. The regressor of interest comes first, and then the controls, whose
// names are returned.
func (s Spec) problem(rows []row, covariates []string) (p regression.Problem, controls []string) {
	p.Outcome = column(rows, func(r row) float64 { return r.outcome })
	p.Regressors = [][]float64{column(rows, func(r row) float64 { return r.lag })}

	control := func(name string, value func(row) float64) {
		p.Regressors = append(p.Regressors, column(rows, value))
		controls = append(controls, name)
	}
	for k, name := range covariates {
		control(name, func(r row) float64 { return r.covariates[k] })
	}
	if s.Trend {
		control("trend", func(r row) float64 { return float64(r.period) })
	}
	for k, firm := range firmsOf(rows) {
		// The first firm is the base of the other firms' dummies.
		if s.FirmEffects && k > 0 {
			control("firm "+firm, func(r row) float64 { return indicator(r.firm == firm) })
		}
	}

	// Without market effects, all rows share the fixed effect 0, which is then the intercept.
	p.Absorb = make([]int, len(rows))
	for k, r := range rows {
		p.Clusters = append(p.Clusters, r.market)
		if s.MarketEffects {
			p.Absorb[k] = r.market
		}
	}
	return p, controls
}
