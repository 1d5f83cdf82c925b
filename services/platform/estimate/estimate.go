// Package estimate fits demand on one or two sides by GMM, after sections 3 and 4 of Song (2019):
//
//	single-homing  log s − log s₀ = x·b + β·p + α·s′ + ρ·log(share within the nest) + ξ
//	multi-homing   (p/q′)·exp(σ·Φ⁻¹(s)) = x·b + e
//
// where s′ and q′ are the product's share and quantity on the other side. With random coefficients, the
// left side of the first is the mean utility that gives the shares.
//
// A large σ shrinks the second equation's errors whatever the data, if most shares are below a half. So
// the search divides it by the geometric mean of its left side. The results are in the original units.
package estimate

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mergerlab/mergerlab/shared/gmm"
	"github.com/mergerlab/mergerlab/shared/mixedlogit"
	"github.com/mergerlab/mergerlab/shared/regression"
)

// The names of the parameters that have no column.
const (
	Nesting = "nesting_parameter"
	Network = "network_coefficient"
	Sigma   = "sigma"
)

// Side is one group of customers. Its vectors have a value for each product, one market after another.
type Side struct {
	Price           gmm.Column
	Share, Quantity []float64
	// Nest numbers the nests within each market, or is nil.
	Nest                                     []int
	Characteristics, Endogenous, Instruments []gmm.Column
	Effects                                  regression.Effects
	// At most one of these is set.
	Multihoming *Multihoming
	Random      *Random
}

// Multihoming marks a side whose customers join every product that is worth its price.
type Multihoming struct {
	// LogQuality makes the logarithm of the left side linear, and so the estimate a closed form.
	LogQuality bool
	// Start, if above 0, is one more value of σ to search from.
	Start float64
}

// Random gives the only side random coefficients.
type Random struct {
	System *mixedlogit.System
	Names  []string
	Starts [][]float64
	// Hold keeps the first start. NoMeanPrice leaves price out of the linear part.
	Hold, NoMeanPrice bool
}

// Spec is what to estimate.
type Spec struct {
	// Bounds has the position of each market's first product, and then the number of products.
	Bounds []int
	Sides  []Side
	// OLS takes all regressors as exogenous. It needs LogQuality on a multi-homing side, and no Random.
	OLS bool
	// Settings supplies the clusters, the steps, the iterations and the covariance of any micro moments.
	Settings gmm.Problem
}

// Result gives each part of θ its side as its equation.
type Result struct {
	*gmm.Result
	// FirstStages holds each side's first stages.
	FirstStages [][]gmm.FirstStage
	// MeanUtilities holds each side's δ, or on a multi-homing side its quality or the logarithm of that.
	MeanUtilities [][]float64
}

// value returns a side's parameter, or 0 if it has none of that name.
func (r *Result) value(side int, name string) float64 {
	for _, p := range r.Parameters {
		if p.Equation == side && p.Name == name {
			return p.Value
		}
	}
	return 0
}

// Estimate returns the errors of [gmm.Problem.Estimate].
func (s Spec) Estimate(ctx context.Context) (*Result, error) {
	problem, inLevels, err := s.problem(ctx)
	if err != nil {
		return nil, err
	}
	fitted, err := problem.Estimate(ctx)
	if err != nil {
		return nil, err
	}
	r := &Result{Result: fitted}

	// Random coefficients belong to the only side. A σ in levels is given its own side when the units are restored.
	for k := range problem.Nonlinear {
		r.Parameters[k].Equation = 0
	}

	// The first stages are those of the scaled equations. The outcome's derivative stands in as the regressor of σ.
	for k := range s.Sides {
		var further []gmm.Column
		if inLevels != nil && k == inLevels.side {
			further = []gmm.Column{{Name: Sigma, Values: r.At.Slopes[sigmaAt][k]}}
		}
		stages, err := fitted.FirstStages(ctx, k, further...)
		if err != nil {
			return nil, err
		}
		r.FirstStages = append(r.FirstStages, stages)
	}
	if inLevels != nil {
		inLevels.restore(fitted)
	}
	for k, equation := range problem.Equations {
		r.MeanUtilities = append(r.MeanUtilities, r.meanUtilities(k, equation))
	}
	return r, nil
}

// problem returns the GMM problem with an equation for each side, and the multi-homing side in levels, if there is one.
func (s Spec) problem(ctx context.Context) (gmm.Problem, *levels, error) {
	p := s.Settings
	p.TwoStep = p.TwoStep && !s.OLS

	// Without nonlinear parameters the outcomes never change.
	at := &gmm.Evaluation{}
	p.Evaluate = func(context.Context, []float64) (*gmm.Evaluation, error) { return at, nil }

	var inLevels *levels
	for k, side := range s.Sides {
		if err := s.checkNests(ctx, k); err != nil {
			return gmm.Problem{}, nil, err
		}
		outcome, equation := s.equation(k)
		at.Outcomes = append(at.Outcomes, outcome)
		p.Equations = append(p.Equations, equation)
		if random := side.Random; random != nil {
			p.Nonlinear = random.Names
			p.Starts = random.Starts
			p.Hold = random.Hold
			p.Evaluate = random.System.Evaluate
		}
		if m := side.Multihoming; m != nil && !m.LogQuality {
			inLevels = newLevels(at, k, outcome, side.Share)
			p.Nonlinear = []string{Sigma}
			p.Starts = m.sigmaStarts()
			p.Evaluate = inLevels.evaluate
		}
	}
	return p, inLevels, nil
}

// meanUtilities returns a side's outcome without the terms of ρ and σ, which are no part of a product's utility.
func (r *Result) meanUtilities(side int, equation gmm.Equation) []float64 {
	utilities := slices.Clone(r.At.Outcomes[side])
	for _, c := range slices.Concat(equation.Endogenous, equation.Exogenous) {
		if c.Name == Nesting || c.Name == Sigma {
			floats.AddScaled(utilities, -r.value(side, c.Name), c.Values)
		}
	}
	return utilities
}
