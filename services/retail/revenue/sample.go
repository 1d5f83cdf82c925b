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

const (
	// shockTestLevel is the level of the interval that must leave out 0 for sales to be said to follow the private shock.
	shockTestLevel = 0.999
	// toleratedNegativePercent is the percentage of fitted revenues that may be below 0 without a caveat.
	toleratedNegativePercent = 1
)

// sample gathers the observations of one regression, and then solves it.
type sample struct {
	spec Spec
	// firm is empty if the regression is pooled.
	firm string
	// problem's regressors are the spec's terms, and then the control function once that has been added.
	problem regression.Problem
	// predicted and shocks are the bases of the two control functions: the change in stores that the policy predicts,
	// and the mean of the private shock.
	predicted, shocks []float64
	// varies marks the covariates that ever differ from firstCovariates, which are those of the first observation.
	firstCovariates []float64
	varies          [term.MaxCovariates]bool
	// values is room for the variables of one observation.
	values *term.Values
}

func newSample(spec Spec, firm string, firstCovariates []float64) *sample {
	return &sample{
		spec:            spec,
		firm:            firm,
		problem:         regression.Problem{Regressors: make([][]float64, len(spec.Terms))},
		firstCovariates: firstCovariates,
		values:          term.NewValues(),
	}
}

// add appends an observation of a firm, with what the first stage inferred about it.
func (s *sample) add(o panel.Observation, firm *model.Firm, at policy.Moment) {
	efficiency := at.Smoothed.Mean
	o.Fill(s.values)
	s.values.SetOutcome(o.Before.Stores, o.Now.Stores, o.Now.Rivals, efficiency, 0)

	s.problem.Outcome = append(s.problem.Outcome, o.Now.Sales)
	s.problem.Clusters = append(s.problem.Clusters, o.Market)
	for k, t := range s.spec.Terms {
		s.problem.Regressors[k] = append(s.problem.Regressors[k], t.At(s.values))
	}
	for k, x := range o.Now.Covariates {
		if x != s.firstCovariates[k] {
			s.varies[k] = true
		}
	}

	index := term.Sum(firm.Index, s.values) + efficiency
	s.predicted = append(s.predicted, firm.ExpectedChange(index, o.Before.Stores))
	s.shocks = append(s.shocks, at.Shock)
}

// solve adds the sample's regression to a result, and returns the revenue that it gives. It returns nil if there are too
// few observations.
func (s *sample) solve(r *Result, covariates []string) *model.Revenue {
	var names []string
	for _, t := range s.spec.Terms {
		names = append(names, t.Name(covariates))
	}
	s.dropConstantCovariates(len(covariates))
	names = append(names, s.addControlFunction()...)
	fit := s.problem.Solve()
	if fit.Freedom <= 0 {
		return nil
	}

	r.Parameters = append(r.Parameters, inference.Regressors(names, s.firm, fit)...)
	r.Fits = append(r.Fits, Fit{Firm: s.firm, Observations: len(s.problem.Outcome), RSquared: fit.RSquared})
	if s.spec.Control != Shock {
		s.testShock(&r.Caveats)
	}
	s.checkSign(&r.Caveats, fit)
	return s.revenue(fit)
}

// dropConstantCovariates zeroes each term with a covariate that does not vary, such as a firm's own dummy, so that the
// regression omits the term. It would otherwise only cast doubt on the term that it repeats.
func (s *sample) dropConstantCovariates(covariates int) {
	for j, t := range s.spec.Terms {
		for k := range covariates {
			if t.Has(term.Covariate(k)) && !s.varies[k] {
				clear(s.problem.Regressors[j])
			}
		}
	}
}

// addControlFunction appends the regressors of the spec's control function, and returns their names.
func (s *sample) addControlFunction() (names []string) {
	switch s.spec.Control {
	case Cubic:
		names = []string{"predicted_change", "predicted_change^2", "predicted_change^3"}
		power := slices.Repeat([]float64{1}, len(s.predicted))
		for range names {
			floats.Mul(power, s.predicted)
			s.problem.Regressors = append(s.problem.Regressors, regression.Demean(power, nil))
		}
	case Shock:
		names = []string{"private_shock"}
		s.problem.Regressors = append(s.problem.Regressors, s.shocks)
	case None:
	}
	return names
}

// label names the regression in a caveat.
func (s *sample) label() string {
	return inference.Parameter{Name: "the regression", Firm: s.firm}.Label()
}

// testShock adds a caveat if the private shock explains sales that the spec's own control function does not.
func (s *sample) testShock(caveats *inference.Caveats) {
	augmented := s.problem
	augmented.Regressors = append(slices.Clone(s.problem.Regressors), s.shocks)
	loading := inference.Regressor("", s.firm, augmented.Solve(), len(augmented.Regressors)-1)

	lower, upper := loading.Interval(shockTestLevel)
	if lower > 0 || upper < 0 {
		caveats.Add(inference.SalesFollowShock, "by %.1f standard errors in %s", math.Abs(loading.Value)/loading.StandardError, s.label())
	}
}

// checkSign adds a caveat if fitted revenue is often below 0 without the control function, which simulations leave out.
func (s *sample) checkSign(caveats *inference.Caveats, fit regression.Fit) {
	means := make([]float64, len(s.problem.Outcome))
	for k := range s.spec.Terms {
		floats.AddScaled(means, fit.Coefficients[k].Value, s.problem.Regressors[k])
	}
	negative := floats.Count(func(mean float64) bool { return mean < 0 }, means)
	if 100*negative > toleratedNegativePercent*len(means) {
		caveats.Add(inference.NegativeRevenue, "%d of the %d observations of %s", negative, len(means), s.label())
	}
}

// revenue turns a fit into the model's terms.
func (s *sample) revenue(fit regression.Fit) *model.Revenue {
	variance := fit.SumOfSquares / float64(fit.Freedom)
	fitted := &model.Revenue{Margin: s.spec.Margin, ErrorSD: math.Sqrt(variance)}
	for k, t := range s.spec.Terms {
		if c := fit.Coefficients[k]; !c.Omitted {
			fitted.Mean = append(fitted.Mean, term.Coefficient{Term: t, Value: c.Value})
		}
	}
	if s.spec.Control != Shock {
		return fitted
	}

	// The model's error in sales includes the part that the private shock explains. That shock has a variance of 1, so
	// its loading is also its covariance with the error.
	loading := fit.Coefficients[len(s.spec.Terms)].Value
	if loading != 0 {
		explained := loading * loading * floats.Dot(s.shocks, s.shocks) / float64(len(s.shocks))
		fitted.ErrorSD = math.Sqrt(variance + explained)
		fitted.ErrorCorrelation = max(-1, min(1, loading/fitted.ErrorSD))
	}
	return fitted
}
