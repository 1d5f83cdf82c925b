// Package revenue is the second stage: least squares of sales on the terms of revenue, where a firm
// has stores, with a control function for the private shock that also chose those stores. With N for the
// firm's stores, R for its rivals' and x for the covariates, the standard [Terms] give
//
//	sales = θ₀ + N·(θ₁ + x·θ₂ + θ₃·N + θ₄·R) + θ₅·Z + control + e
//
// Z is replaced by its smoothed mean, which leaves an error that is uncorrelated with all that the
// filter saw.
package revenue

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mergerlab/mergerlab/services/retail/inference"
	"github.com/mergerlab/mergerlab/services/retail/model"
	"github.com/mergerlab/mergerlab/services/retail/panel"
	"github.com/mergerlab/mergerlab/services/retail/policy"
	"github.com/mergerlab/mergerlab/services/retail/term"
	"github.com/mergerlab/mergerlab/shared/regression"
)

// Control is a kind of control function.
type Control int

const (
	// Cubic is the paper's: three powers of the change in stores that the policy predicts. Each is
	// taken about its mean, so that revenue without them still fits on average.
	Cubic Control = iota
	// Shock is the mean of the private shock given the actions. It is exact if the two are jointly normal.
	Shock
	// None has no control function.
	None
)

// Spec says what to estimate.
type Spec struct {
	Terms   []term.Term
	Control Control
	ByFirm  bool
	// Margin goes into the fitted revenue as it is.
	Margin float64
}

// Terms returns the paper's terms for some covariates, and a constant, without which the level of Z
// would matter.
func Terms(covariates []int, latent bool) []term.Term {
	terms := []term.Term{term.Of(term.One), term.Of(term.Stores)}
	for _, k := range covariates {
		terms = append(terms, term.Of(term.Stores, term.Covariate(k)))
	}
	terms = append(terms, term.Of(term.Stores, term.Stores), term.Of(term.Stores, term.Rivals))
	if latent {
		terms = append(terms, term.Of(term.Efficiency))
	}
	return terms
}

// Fit describes one regression. Firm is empty if it is pooled.
type Fit struct {
	Firm         string
	Observations int
	RSquared     float64
}

// Result has standard errors that are clustered by market and take the first stage as known.
type Result struct {
	// Revenues holds that of each firm that has one, by name.
	Revenues   map[string]*model.Revenue
	Parameters []inference.Parameter
	Fits       []Fit
	Caveats    inference.Caveats
}

// Estimate takes the firms and tracks of a policy that was fitted to the panel.
func Estimate(data *panel.Panel, firms []model.Firm, tracks policy.Tracks, spec Spec) *Result {
	samples := map[string]*sample{}
	groupOf := func(firm string) string {
		if spec.ByFirm {
			return firm
		}
		return ""
	}
	for o := range data.Observations() {
		if name := data.Firms[o.Firm]; o.Now.Stores > 0 && !math.IsNaN(o.Now.Sales) {
			if samples[groupOf(name)] == nil {
				samples[groupOf(name)] = &sample{Spec: spec, values: term.NewValues()}
			}
			samples[groupOf(name)].add(o, model.Find(firms, name), tracks[o.Market][o.Series][o.Step])
		}
	}
	r, fitted := &Result{Revenues: map[string]*model.Revenue{}}, map[string]*model.Revenue{}
	for _, f := range firms {
		group := groupOf(f.Name)
		if s := samples[group]; s != nil {
			fitted[group] = s.solve(r, group, data.Covariates)
			delete(samples, group)
		}
		if fitted[group] != nil {
			r.Revenues[f.Name] = fitted[group]
		} else {
			r.Caveats.Add(inference.NoSales, "%q", f.Name)
		}
	}
	return r
}

type sample struct {
	Spec
	regression.Problem
	values *term.Values
	// predicted and shocks are the bases of the two control functions.
	predicted, shocks []float64
	// varying marks the covariates that differ from first.
	first   []float64
	varying [term.MaxCovariates]bool
}

func (s *sample) add(o panel.Observation, firm *model.Firm, at policy.Moment) {
	if s.Regressors == nil {
		s.Regressors, s.first = make([][]float64, len(s.Terms)), o.Now.Covariates
	}
	o.Fill(s.values)
	s.values.SetOutcome(o.Before.Stores, o.Now.Stores, o.Now.Rivals, at.Smoothed.Mean, 0)
	for k, t := range s.Terms {
		s.Regressors[k] = append(s.Regressors[k], t.At(s.values))
	}
	for k, x := range o.Now.Covariates {
		s.varying[k] = s.varying[k] || x != s.first[k]
	}
	s.Outcome, s.Clusters = append(s.Outcome, o.Now.Sales), append(s.Clusters, o.Market)
	s.predicted = append(s.predicted, firm.ExpectedChange(term.Sum(firm.Index, s.values)+at.Smoothed.Mean, o.Before.Stores))
	s.shocks = append(s.shocks, at.Shock)
}

// solve adds the sample's regression to a result. It returns nil if there are too few observations.
func (s *sample) solve(r *Result, firm string, covariates []string) *model.Revenue {
	var names []string
	for j, t := range s.Terms {
		names = append(names, t.Name(covariates))
		// A constant covariate, such as a firm's own dummy, would only cast doubt on the term that it repeats.
		for k := range covariates {
			if t.Has(term.Covariate(k)) && !s.varying[k] {
				clear(s.Regressors[j])
			}
		}
	}
	switch s.Control {
	case Cubic:
		power := slices.Repeat([]float64{1}, len(s.predicted))
		for _, name := range []string{"predicted_change", "predicted_change^2", "predicted_change^3"} {
			floats.Mul(power, s.predicted)
			s.Regressors, names = append(s.Regressors, regression.Demean(power, nil)), append(names, name)
		}
	case Shock:
		s.Regressors, names = append(s.Regressors, s.shocks), append(names, "private_shock")
	case None:
	}
	fit := s.Solve()
	if fit.Freedom <= 0 {
		return nil
	}
	if s.Control != Shock {
		s.Regressors = append(s.Regressors, s.shocks)
		test := inference.Regressor("", firm, s.Solve(), len(names))
		if lower, upper := test.Interval(0.999); lower > 0 || upper < 0 {
			r.Caveats.Add(inference.SalesFollowShock, "by %.1f standard errors in %s", math.Abs(test.Value)/test.StandardError, inference.Parameter{Name: "the regression", Firm: firm}.Label())
		}
	}
	r.Parameters = append(r.Parameters, inference.Regressors(names, firm, fit)...)
	r.Fits = append(r.Fits, Fit{firm, len(s.Outcome), fit.RSquared})
	fitted, variance := &model.Revenue{Margin: s.Margin}, fit.SumOfSquares/float64(fit.Freedom)
	means := make([]float64, len(s.Outcome))
	for k, t := range s.Terms {
		if floats.AddScaled(means, fit.Coefficients[k].Value, s.Regressors[k]); !fit.Coefficients[k].Omitted {
			fitted.Mean = append(fitted.Mean, term.Coefficient{Term: t, Value: fit.Coefficients[k].Value})
		}
	}
	if negative := floats.Count(func(mean float64) bool { return mean < 0 }, means); 100*negative > len(means) {
		r.Caveats.Add(inference.NegativeRevenue, "%d of the %d observations of %s", negative, len(means), inference.Parameter{Name: "the regression", Firm: firm}.Label())
	}
	fitted.ErrorSD = math.Sqrt(variance)
	if loading := fit.Coefficients[len(names)-1].Value; s.Control == Shock && loading != 0 {
		fitted.ErrorSD = math.Sqrt(variance + loading*loading*floats.Dot(s.shocks, s.shocks)/float64(len(s.shocks)))
		fitted.ErrorCorrelation = max(-1, min(1, loading/fitted.ErrorSD))
	}
	return fitted
}
