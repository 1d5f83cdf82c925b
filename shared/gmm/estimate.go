package gmm

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/mergerlab/mergerlab/shared/leastsquares"
	"github.com/mergerlab/mergerlab/shared/regression"
)

const (
	// leastRelevance is the share of a regressor's length that the instruments must explain.
	leastRelevance = 1e-10
	// noEquation is the [Parameter.Equation] of a part of θ.
	noEquation = -1
)

// estimator turns GMM into least squares. With weights W = (L·Lᵀ)⁻¹ the objective is the squared length of the
// whitened moments L⁻¹·g, and projecting those off the whitened moments of the regressors concentrates β out.
type estimator struct {
	Problem
	designs []*design
	// momentCount counts the moments of all equations, and the further moments.
	momentCount int
	// linear holds the moments of each regressor, and so has a column for each part of β.
	linear [][]float64
	// whitener is L⁻¹, or nil for the identity. basis spans the whitened columns of linear.
	whitener *mat.TriDense
	basis    regression.Basis
}

// Estimate solves the problem. It returns a [*Flaw] for equations that allow no estimate. If every start is undefined,
// it returns the first start's error.
func (p Problem) Estimate(ctx context.Context) (*Result, error) {
	e := &estimator{Problem: p}
	if len(e.Starts) == 0 {
		e.Starts = [][]float64{nil}
	}
	r := &Result{estimator: e}
	if err := e.prepare(ctx, r); err != nil {
		return nil, err
	}
	if err := e.settleAtFirstStart(ctx, r); err != nil {
		return nil, err
	}

	// Further moments have no instruments to weight them by, so the weights are updated before step one.
	if e.FurtherCovariance != nil {
		if err := e.reweigh(ctx, r); err != nil {
			return nil, err
		}
	}
	theta, err := e.runStep(ctx, r, 1, e.Starts)
	if err != nil {
		return nil, err
	}

	if e.TwoStep {
		if err := e.reweigh(ctx, r); err != nil {
			return nil, err
		}
		if _, err := e.runStep(ctx, r, 2, [][]float64{theta}); err != nil {
			return nil, err
		}
	}
	return r, e.infer(ctx, r)
}

// prepare lays out the moments, and checks that they identify the parameters.
func (e *estimator) prepare(ctx context.Context, r *Result) error {
	for k, equation := range e.Equations {
		d, err := newDesign(ctx, k, equation)
		if err != nil {
			return err
		}
		d.firstMoment = e.momentCount
		e.momentCount += d.instruments.Len()
		e.designs = append(e.designs, d)
		r.Omissions = append(r.Omissions, d.omissions...)
	}
	if e.FurtherCovariance != nil {
		e.momentCount += e.FurtherCovariance.SymmetricDim()
	}

	for _, d := range e.designs {
		for _, regressor := range d.regressors {
			column := make([]float64, e.momentCount)
			d.moments(column, regressor.Values)
			e.linear = append(e.linear, column)
		}
	}

	leftForTheta := e.momentCount - len(e.linear)
	r.Restrictions = leftForTheta - len(e.Nonlinear)
	if r.Restrictions < 0 && !e.Hold {
		return &Flaw{
			Equation: len(e.designs) - 1,
			Part:     "instruments",
			Message: fmt.Sprintf(
				"too few instruments: after the endogenous regressors, %d moments are left for the %d parameters %s",
				leftForTheta, len(e.Nonlinear), strings.Join(e.Nonlinear, ", ")),
		}
	}
	return e.spanLinear()
}

// spanLinear sets the basis for the current weights, and so checks the rank condition.
func (e *estimator) spanLinear() error {
	e.basis = regression.Basis{}
	first := 0
	for _, d := range e.designs {
		for j, regressor := range d.regressors {
			column := e.linear[first+j]
			_, added := e.basis.Add(whiten(e.whitener, column))
			if !added || floats.Norm(column, 2) < leastRelevance*floats.Norm(regressor.Values, 2) {
				endogenous := names(d.regressors[:d.endogenous])
				return d.flaw("instruments",
					"the excluded instruments do not move %s apart from one another and from the other regressors; add one that does",
					strings.Join(endogenous, " and "))
			}
		}
		first += len(d.regressors)
	}
	return nil
}

// settleAtFirstStart settles the result at the first start that is defined. If no start is, it returns the first error.
func (e *estimator) settleAtFirstStart(ctx context.Context, r *Result) error {
	var firstFailure error
	for _, theta := range e.Starts {
		err := e.settle(ctx, r, theta)
		if !errors.Is(err, leastsquares.ErrUndefined) {
			return err
		}
		if firstFailure == nil {
			firstFailure = err
		}
		if ctx.Err() != nil {
			break
		}
	}
	return firstFailure
}

// runStep searches from some starts with the current weights, settles the result at the best θ, and returns that θ.
func (e *estimator) runStep(ctx context.Context, r *Result, step int, starts [][]float64) ([]float64, error) {
	theta, err := e.search(ctx, r, step, starts)
	if err != nil {
		return nil, err
	}
	return theta, e.settle(ctx, r, theta)
}

// settle sets the result's parameters, residuals and objective at θ.
func (e *estimator) settle(ctx context.Context, r *Result, theta []float64) error {
	var err error
	r.At, err = e.Evaluate(ctx, theta)
	if err != nil {
		return err
	}

	// β is the regression of the outcomes' moments on the regressors' moments. What is left of them is the objective.
	moments := e.whitenedMoments(r.At.Outcomes, r.At.Further)
	weights := e.basis.Project(moments)
	beta := make([]float64, len(e.linear))
	e.basis.Coefficients(beta, weights)
	r.Objective = floats.Dot(moments, moments)
	if math.IsNaN(r.Objective) || math.IsInf(r.Objective, 0) {
		return fmt.Errorf("the objective overflows, so it is %w", leastsquares.ErrUndefined)
	}

	r.Parameters = nil
	for k, name := range e.Nonlinear {
		r.addParameter(name, noEquation, theta[k])
	}
	r.Residuals = nil
	for q, d := range e.designs {
		residual, err := d.effects.Absorb(ctx, slices.Clone(r.At.Outcomes[q]))
		if err != nil {
			return err
		}
		for j, regressor := range d.regressors {
			floats.AddScaled(residual, -beta[j], regressor.Values)
			r.addParameter(regressor.Name, q, beta[j])
		}
		r.Residuals = append(r.Residuals, residual)
		beta = beta[len(d.regressors):]
	}
	return nil
}

// addParameter appends an estimate that has no standard error yet.
func (r *Result) addParameter(name string, equation int, value float64) {
	r.Parameters = append(r.Parameters, Parameter{
		Name:          name,
		Equation:      equation,
		Value:         value,
		StandardError: math.NaN(),
	})
}

// whitenedMoments returns the whitened moments of some outcomes, or of their derivatives. A nil outcome counts as 0.
func (e *estimator) whitenedMoments(outcomes [][]float64, further []float64) []float64 {
	moments := make([]float64, e.momentCount)
	for q, column := range outcomes {
		if column != nil {
			e.designs[q].moments(moments, column)
		}
	}
	copy(moments[e.momentCount-len(further):], further)
	return whiten(e.whitener, moments)
}

// whitenedSlopes returns the derivatives of the whitened moments in each part of θ, with β held fixed.
func (e *estimator) whitenedSlopes(at *Evaluation) [][]float64 {
	slopes := make([][]float64, len(at.Slopes))
	for k := range slopes {
		var further []float64
		if at.Further != nil {
			further = at.FurtherSlopes[k]
		}
		slopes[k] = e.whitenedMoments(at.Slopes[k], further)
	}
	return slopes
}
