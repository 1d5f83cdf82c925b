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

// Result is a fitted process. It covers the covariates that firms share and that change over time.
type Result struct {
	Process model.Autoregression
	// Equations holds the intercept and then the lags of each. Standard errors are clustered by
	// market, unless there is only one.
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
	r, n := &Result{Process: model.Autoregression{Covariates: moving}}, len(moving)
	if n == 0 {
		return r, nil
	}
	now, problem := pairs(data, moving)
	if r.Observations = len(problem.Clusters); r.Observations <= n+1 {
		return nil, inference.Flawed("covariates", "only %d pairs of periods in a row have all %d that change over time, which is too few for their autoregression", r.Observations, n)
	}
	names := []string{"constant"}
	for _, k := range moving {
		names = append(names, data.Covariates[k])
	}
	var residuals [][]float64
	for _, problem.Outcome = range now {
		fit := problem.Solve()
		var (
			equation []inference.Parameter
			values   []float64
		)
		for k, c := range fit.Coefficients {
			if c.Omitted {
				reason := inference.Regressors(names, "", fit)[k].Reason
				return nil, inference.Flawed("covariates", "their autoregression has no unique estimate, because of the lag of %s (%s); leave it out", names[k], reason)
			}
			equation, values = append(equation, inference.Regressor(names[k], "", fit, k)), append(values, c.Value)
		}
		// What is left of a trend or another exact rule is rounding.
		if floats.Norm(fit.Residuals, 2) < 1e-11*floats.Norm(problem.Outcome, 2) {
			clear(fit.Residuals)
		}
		r.Equations, residuals = append(r.Equations, equation), append(residuals, fit.Residuals)
		r.Process.Intercepts, r.Process.Lags = append(r.Process.Intercepts, values[0]), append(r.Process.Lags, values[1:])
	}
	for _, a := range residuals {
		var row []float64
		for _, b := range residuals {
			row = append(row, floats.Dot(a, b)/float64(r.Observations-n-1))
		}
		r.Process.Covariance = append(r.Process.Covariance, row)
	}
	if r.Process.Explodes() {
		r.Caveats.Add(inference.Explosive, "%.6g", r.Process.Radius())
	}
	return r, nil
}

// pairs returns each covariate's column of values, and the regression on a constant and their lags.
func pairs(data *panel.Panel, moving []int) (now [][]float64, problem regression.Problem) {
	now, problem.Regressors = make([][]float64, len(moving)), make([][]float64, 1+len(moving))
	for m, market := range data.Markets {
		var last []float64
		for span, step := market.Span(), 0; span.First+step <= span.Last; step++ {
			values := make([]float64, len(moving))
			for i, k := range moving {
				values[i] = market.Covariate(k, span.First+step)
			}
			if floats.HasNaN(values) {
				values = nil
			}
			if values != nil && last != nil {
				problem.Regressors[0], problem.Clusters = append(problem.Regressors[0], 1), append(problem.Clusters, m)
				for i := range moving {
					now[i], problem.Regressors[1+i] = append(now[i], values[i]), append(problem.Regressors[1+i], last[i])
				}
			}
			last = values
		}
	}
	return now, problem
}
