// Package covariates estimates the vector autoregression of appendix A, pooled over markets:
//
//	x = intercept + lags·x₋₁ + e
//
// where x is a market's covariates, and e has the same covariance in every market and period. All the
// equations have the same regressors, so least squares on each is the paper's seemingly unrelated regression.
package covariates

import (
	"gonum.org/v1/gonum/floats"

	"github.com/mergerlab/mergerlab/services/retail/inference"
	"github.com/mergerlab/mergerlab/services/retail/model"
	"github.com/mergerlab/mergerlab/services/retail/panel"
	"github.com/mergerlab/mergerlab/shared/regression"
)

// exactFit is the size of an equation's residuals, relative to its outcome, below which they are only rounding. That is
// all that is left of a time trend, or of another covariate that follows an exact rule.
const exactFit = 1e-11

// Result is a fitted process. It covers the covariates that firms share and that change over time.
type Result struct {
	Process model.Autoregression
	// Equations holds the intercept and then the lags of each covariate's equation. Standard errors are clustered by
	// market, unless there is only one market.
	Equations    [][]inference.Parameter
	Observations int
	Caveats      inference.Caveats
}

// Moving returns the positions of the covariates that a process should cover.
func Moving(data *panel.Panel) (moving []int, caveats inference.Caveats) {
	for k, v := range data.Variations() {
		switch {
		case v.OverTime && v.ByFirm:
			caveats.Add(inference.CovariateHeld, "%s", data.Covariates[k])
		case v.OverTime:
			moving = append(moving, k)
		}
	}
	return moving, caveats
}

// Estimate fits the process of some covariates to each pair of periods in a row that has them all.
func Estimate(data *panel.Panel, moving []int) (*Result, error) {
	r := &Result{Process: model.Autoregression{Covariates: moving}}
	if len(moving) == 0 {
		return r, nil
	}
	names := []string{"constant"}
	for _, k := range moving {
		names = append(names, data.Covariates[k])
	}
	outcomes, problem := pairs(data, moving)
	r.Observations = len(problem.Clusters)
	freedom := r.Observations - len(names)
	if freedom <= 0 {
		return nil, inference.Flawed("covariates",
			"only %d pairs of periods in a row have all %d that change over time, which is too few for their autoregression",
			r.Observations, len(moving))
	}

	// Fit one equation for each covariate.
	var residuals [][]float64
	for _, outcome := range outcomes {
		problem.Outcome = outcome
		fit := problem.Solve()
		if err := r.addEquation(names, fit); err != nil {
			return nil, err
		}
		if floats.Norm(fit.Residuals, 2) < exactFit*floats.Norm(outcome, 2) {
			clear(fit.Residuals)
		}
		residuals = append(residuals, fit.Residuals)
	}

	r.Process.Covariance = covariance(residuals, freedom)
	if r.Process.Explodes() {
		r.Caveats.Add(inference.Explosive, "%.6g", r.Process.Radius())
	}
	return r, nil
}

// addEquation takes the names of a regression's regressors, of which the constant is first.
func (r *Result) addEquation(names []string, fit regression.Fit) error {
	var (
		equation []inference.Parameter
		values   []float64
	)
	for k, c := range fit.Coefficients {
		if c.Omitted {
			reason := inference.Regressors(names, "", fit)[k].Reason
			return inference.Flawed("covariates",
				"their autoregression has no unique estimate, because of the lag of %s (%s); leave it out", names[k], reason)
		}
		equation = append(equation, inference.Regressor(names[k], "", fit, k))
		values = append(values, c.Value)
	}
	r.Equations = append(r.Equations, equation)
	r.Process.Intercepts = append(r.Process.Intercepts, values[0])
	r.Process.Lags = append(r.Process.Lags, values[1:])
	return nil
}

// covariance estimates that of the shocks from each equation's residuals.
func covariance(residuals [][]float64, freedom int) [][]float64 {
	var matrix [][]float64
	for _, a := range residuals {
		var row []float64
		for _, b := range residuals {
			row = append(row, floats.Dot(a, b)/float64(freedom))
		}
		matrix = append(matrix, row)
	}
	return matrix
}

// pairs returns each covariate's column of values, and the regression on a constant and their lags, which has no outcome yet.
func pairs(data *panel.Panel, moving []int) (outcomes [][]float64, problem regression.Problem) {
	var constant []float64
	outcomes = make([][]float64, len(moving))
	lags := make([][]float64, len(moving))
	for m, market := range data.Markets {
		span := market.Span()
		var last []float64
		for period := span.First; period <= span.Last; period++ {
			now := valuesIn(market, moving, period)
			if now != nil && last != nil {
				constant = append(constant, 1)
				problem.Clusters = append(problem.Clusters, m)
				for i := range moving {
					outcomes[i] = append(outcomes[i], now[i])
					lags[i] = append(lags[i], last[i])
				}
			}
			last = now
		}
	}
	problem.Regressors = append([][]float64{constant}, lags...)
	return outcomes, problem
}

// valuesIn returns some covariates of a market in a period, or nil if any of them is missing.
func valuesIn(market panel.Market, covariates []int, period int) []float64 {
	values := make([]float64, len(covariates))
	for i, k := range covariates {
		values[i] = market.Covariate(k, period)
	}
	if floats.HasNaN(values) {
		return nil
	}
	return values
}
