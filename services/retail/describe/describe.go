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

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/mergerlab/mergerlab/services/retail/inference"
	"github.com/mergerlab/mergerlab/services/retail/panel"
	"github.com/mergerlab/mergerlab/shared/regression"
)

// Spec says what the regressions hold beside the covariates, and whom they cover.
type Spec struct {
	MarketEffects, FirmEffects, Trend bool
	// ByFirm runs each regression for each firm too.
	ByFirm bool
	// Firms, unless empty, are the only ones whose observations count.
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
	// and Conventional holds those that take errors to be independent.
	Parameters   []inference.Parameter
	Conventional []float64
	// Break is nil unless there are enough observations on both sides of one.
	Break *Break
}

// Break holds two tests of a break.
type Break struct {
	// Before and After are the slopes of interest in a regression that lets it and the intercept shift.
	// Shift is their difference, and ShiftP its p-value, clustered by market.
	Before, After, ShiftP float64
	Shift                 inference.Parameter
	// F is Chow's statistic for a break in every coefficient and fixed effect. It takes errors to be
	// independent, with one variance.
	F, P                  float64
	Restrictions, Freedom int
}

type row struct {
	market, period int
	firm           string
	outcome, lag   float64
	covariates     []float64
}

// Run takes the parts of one panel, such as those before and after a merger, which must have the
// same markets and covariates. It leaves out a regression that has too few observations.
func Run(ctx context.Context, spec Spec, parts ...*panel.Panel) ([]Regression, error) {
	var regressions []Regression
	for _, outcome := range []string{"stores", "sales"} {
		for _, effect := range []string{"size", "persistence"} {
			rows := spec.rows(parts, outcome, effect)
			groups := map[string][]row{"": rows}
			if spec.ByFirm && len(firmsOf(rows)) > 1 {
				for _, r := range rows {
					groups[r.firm] = append(groups[r.firm], r)
				}
			}
			for _, firm := range slices.Sorted(maps.Keys(groups)) {
				if err := ctx.Err(); err != nil {
					return nil, err
				}
				if r, ok := spec.regress(groups[firm], parts[0].Covariates, Regression{Outcome: outcome, Effect: effect, Firm: firm}); ok {
					regressions = append(regressions, r)
				}
			}
		}
	}
	if regressions == nil {
		return nil, inference.Flawed("panel", "too few changes in stores are observed for any regression: one needs a firm's counts in two periods in a row, numbered 1 apart and not excluded, with every covariate in the second")
	}
	return regressions, nil
}

func (s Spec) rows(parts []*panel.Panel, outcome, effect string) (rows []row) {
	level := func(c *panel.Cell) float64 {
		switch {
		case c == nil || !c.Seen:
			return math.NaN()
		case outcome == "stores":
			return c.Stores
		case c.Stores == 0:
			return math.NaN()
		}
		return c.Sales
	}
	for _, part := range parts {
		for o := range part.Observations() {
			r := row{o.Market, o.Period, part.Firms[o.Firm], level(o.Now) - level(o.Before), o.Before.Stores, o.Now.Covariates}
			if effect == "persistence" {
				r.lag = level(o.Before) - level(part.Markets[o.Market].Series[o.Series].At(o.Period-2))
			}
			if !math.IsNaN(r.outcome+r.lag) && (len(s.Firms) == 0 || slices.Contains(s.Firms, r.firm)) {
				rows = append(rows, r)
			}
		}
	}
	return rows
}

func firmsOf(rows []row) []string {
	firms := map[string]bool{}
	for _, r := range rows {
		firms[r.firm] = true
	}
	return slices.Sorted(maps.Keys(firms))
}

func column(rows []row, of func(row) float64) []float64 {
	values := make([]float64, len(rows))
	for k, r := range rows {
		values[k] = of(r)
	}
	return values
}

func indicator(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}

// problem puts the regressor of interest first.
func (s Spec) problem(rows []row, covariates []string, lagName string) (p regression.Problem, names []string) {
	add := func(name string, of func(row) float64) {
		p.Regressors, names = append(p.Regressors, column(rows, of)), append(names, name)
	}
	add(lagName, func(r row) float64 { return r.lag })
	for k, name := range covariates {
		add(name, func(r row) float64 { return r.covariates[k] })
	}
	if s.Trend {
		add("trend", func(r row) float64 { return float64(r.period) })
	}
	for k, firm := range firmsOf(rows) {
		if s.FirmEffects && k > 0 {
			add("firm "+firm, func(r row) float64 { return indicator(r.firm == firm) })
		}
	}
	p.Outcome, p.Absorb = column(rows, func(r row) float64 { return r.outcome }), make([]int, len(rows))
	for k, r := range rows {
		if p.Clusters = append(p.Clusters, r.market); s.MarketEffects {
			p.Absorb[k] = r.market
		}
	}
	return p, names
}

func (s Spec) regress(rows []row, covariates []string, r Regression) (Regression, bool) {
	lagName := "lagged_stores"
	if r.Effect == "persistence" {
		lagName = "lagged_change_in_" + r.Outcome
	}
	problem, names := s.problem(rows, covariates, lagName)
	fit := problem.Solve()
	if fit.Freedom <= 0 {
		return r, false
	}
	r.Observations, r.RSquared, r.Parameters = len(rows), fit.RSquared, inference.Regressors(names, r.Firm, fit)
	for k, p := range r.Parameters {
		if r.Conventional = append(r.Conventional, math.NaN()); p.Known() {
			r.Conventional[k] = fit.Coefficients[k].StandardError
		}
	}
	if s.Break != nil {
		r.Break = s.test(rows, covariates, problem, names, fit)
	}
	return r, true
}

// test takes the regression on all rows, with its names and its fit.
func (s Spec) test(rows []row, covariates []string, problem regression.Problem, names []string, pooled regression.Fit) *Break {
	b, apart := &Break{}, 0.0
	after := func(r row) float64 { return indicator(r.period >= *s.Break) }
	for side := range 2 {
		part, _ := s.problem(slices.DeleteFunc(slices.Clone(rows), func(r row) bool { return after(r) != float64(side) }), covariates, "")
		fit := part.Solve()
		if fit.Freedom <= 0 {
			return nil
		}
		apart, b.Freedom = apart+fit.SumOfSquares, b.Freedom+fit.Freedom
	}
	b.Restrictions = pooled.Freedom - b.Freedom
	b.F, b.P = max(pooled.SumOfSquares-apart, 0)/float64(b.Restrictions)/(apart/float64(b.Freedom)), math.NaN()
	if b.Restrictions > 0 && apart > 0 {
		b.P = distuv.F{D1: float64(b.Freedom), D2: float64(b.Restrictions)}.CDF(1 / max(b.F, 1e-100))
	}

	problem.Regressors = append(problem.Regressors, column(rows, after), column(rows, func(r row) float64 { return after(r) * r.lag }))
	parameters := inference.Regressors(slices.Concat([]string{"the slope"}, names[1:], []string{"the shift in the intercept", "shift"}), "", problem.Solve())
	b.Shift, b.Before, b.After, b.ShiftP = parameters[len(parameters)-1], math.NaN(), math.NaN(), math.NaN()
	if b.Shift.Known() && parameters[0].Known() {
		b.Before, b.After = parameters[0].Value, parameters[0].Value+b.Shift.Value
	}
	if b.Shift.StandardError > 0 {
		b.ShiftP = 2 * distuv.StudentsT{Sigma: 1, Nu: float64(b.Shift.Freedom)}.CDF(-math.Abs(b.Shift.Value/b.Shift.StandardError))
	}
	return b
}
