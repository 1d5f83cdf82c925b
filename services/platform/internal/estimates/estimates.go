// Package estimates reads what follows from an estimate of demand: the parameters of each side, and the tests that say how
// far to trust them. It also holds the parts of a random-coefficients search that package estimate leaves to its caller.
package estimates

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/mergerlab/mergerlab/services/platform/estimate"
	"github.com/mergerlab/mergerlab/services/platform/internal/systems"
	"github.com/mergerlab/mergerlab/shared/gmm"
)

const (
	// weakF is Staiger and Stock's rule of thumb for the F statistic of a first stage.
	weakF = 10
	// Two minima differ if their objectives do by this part of the lower one, and by this amount beside.
	relativeGap = 1e-4
	absoluteGap = 1e-8
)

// Name returns the name that an estimated parameter has in a demand system. The estimator names the price coefficient
// after the column of prices.
func Name(spec estimate.Spec, p gmm.Parameter) string {
	if p.Name == spec.Sides[p.Equation].Price.Name {
		return systems.PriceCoefficient
	}
	return p.Name
}

// Parameters returns some sides' parameters with the estimates in their places.
func Parameters(spec estimate.Spec, fit *estimate.Result, blank []systems.Parameters) []systems.Parameters {
	sides := slices.Clone(blank)
	for _, p := range fit.Parameters {
		sides[p.Equation] = sides[p.Equation].With(Name(spec, p), p.Value)
	}
	return sides
}

// HansenPValue returns the p-value of the test of the overidentifying restrictions, of which there must be some.
func HansenPValue(fit *estimate.Result) float64 {
	return distuv.ChiSquared{K: float64(fit.Restrictions)}.Survival(fit.Overidentification)
}

// IsWeak reports whether the instruments of a first stage are weak.
func IsWeak(s gmm.FirstStage) bool { return s.ConditionalF < weakF || s.RobustF < weakF }

// Minima returns the lowest and the highest objective at which the first step's searches converged, and whether those
// are different minima.
func Minima(runs []gmm.Run) (lowest, highest float64, differ bool) {
	var objectives []float64
	for _, run := range runs {
		if run.Failure == nil && run.Converged && run.Step == 1 {
			objectives = append(objectives, run.SumOfSquares)
		}
	}
	if objectives == nil {
		return 0, 0, false
	}
	lowest, highest = floats.Min(objectives), floats.Max(objectives)
	return lowest, highest, highest > lowest*(1+relativeGap)+absoluteGap
}
