package platform

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/mergerlab/mergerlab/internal/result"
	platformv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/platform/v1"
	"github.com/mergerlab/mergerlab/services/platform/estimate"
)

// weakF is the usual rule of thumb for a first stage.
const weakF = 10

func (e *estimation) addFit(response *platformv1.EstimateDemandResponse, fitted *estimate.Result) {
	if response.Converged, response.Objective = fitted.Converged, fitted.Objective; fitted.Restrictions == 0 && fitted.Runs == nil && e.population == nil {
		response.Objective = 0 // What is left is rounding.
	}
	if j := fitted.Overidentification; !math.IsNaN(j) {
		p := distuv.ChiSquared{K: float64(fitted.Restrictions)}.Survival(j)
		if response.HansenJ, response.HansenDegreesOfFreedom, response.HansenPValue = &j, new(result.Count(fitted.Restrictions)), &p; p < 0.01 {
			e.Warnings.Note(overidentified, fmt.Sprintf("%.2g", p))
		}
	}
	for k, stages := range fitted.FirstStages {
		for _, s := range stages {
			response.FirstStages = append(response.FirstStages, &platformv1.FirstStage{
				Side: e.sides[k].name, Name: s.Name, InstrumentCount: result.Count(s.Excluded),
				FStatistic: result.Defined(s.F), RobustFStatistic: result.Defined(s.RobustF), ConditionalFStatistic: result.Defined(s.ConditionalF),
			})
			if s.ConditionalF < weakF || s.RobustF < weakF {
				e.Warnings.Note(weakInstruments, s.Name)
			}
		}
	}
	for k, m := range e.request.GetSides()[0].GetRandomCoefficients().GetMicroMoments() {
		response.MicroMoments = append(response.MicroMoments, &platformv1.MicroMomentFit{
			Name: cmp.Or(m.GetName(), fmt.Sprint(k+1)), Value: m.GetValue(), ModelValue: m.GetValue() + fitted.At.Further[k],
		})
	}
}

func (e *estimation) addCoefficients(response *platformv1.EstimateDemandResponse, fitted *estimate.Result) {
	nonlinear := 0
	if e.population != nil {
		nonlinear = len(e.population.names)
	}
	for k, s := range e.sides {
		for _, p := range slices.Concat(fitted.Parameters[nonlinear:], fitted.Parameters[:nonlinear]) {
			if p.Equation != k {
				continue
			}
			// The sandwich holds only at a minimum.
			if !fitted.Converged {
				p.StandardError = math.NaN()
			}
			row := &platformv1.Coefficient{Side: s.name, Name: p.Name, Estimate: &p.Value, StandardError: result.Defined(p.StandardError)}
			row.Lower, row.Upper = result.Interval(p.Value, p.StandardError, e.request.Level)
			response.Coefficients = append(response.Coefficients, row)
		}
		for _, o := range fitted.Omissions {
			switch {
			case o.Equation != k:
			case o.Instrument:
				e.Warnings.Note(instrumentDropped, o.Name+" ("+o.Reason+")")
			default:
				e.Warnings.Note(regressorAbsorbed, o.Name)
				response.Coefficients = append(response.Coefficients, &platformv1.Coefficient{Side: s.name, Name: o.Name})
			}
		}
	}
	for _, name := range fitted.Undetermined {
		e.Warnings.Note(noStandardErrors, name)
	}
	if e.population != nil && e.spec.Sides[0].Random.Hold {
		e.Warnings.Note(tastesHeld, e.sides[0].name)
	}
}

func (e *estimation) addSearches(response *platformv1.EstimateDemandResponse, fitted *estimate.Result) {
	var (
		iterations int
		minima     []float64
	)
	for _, run := range fitted.Runs {
		row := &platformv1.Search{
			Step: result.Count(run.Step), Start: result.Count(run.Start + 1), ReachedMinimum: run.Converged,
			Iterations: result.Count(run.Iterations), Evaluations: result.Count(run.Evaluations),
		}
		if response.Searches, iterations = append(response.Searches, row), iterations+run.Iterations; run.Failure != nil {
			row.Failure = run.Failure.Error()
			e.Warnings.Note(startFailed, fmt.Sprint(row.GetStart()))
		} else if row.Objective = &run.SumOfSquares; run.Converged && run.Step == 1 {
			minima = append(minima, run.SumOfSquares)
		}
	}
	if fitted.Runs != nil {
		response.Residual, response.Iterations = result.Defined(fitted.Distance), new(result.Count(iterations))
	}
	if minima != nil && floats.Max(minima) > floats.Min(minima)*(1+1e-4)+1e-8 {
		e.Warnings.Note(severalMinima, fmt.Sprintf("%.6g to %.6g", floats.Min(minima), floats.Max(minima)))
	}
	if !fitted.Converged {
		e.Warnings.Note(searchNotConverged, fmt.Sprint(iterations))
	}
}

func (e *estimation) addProducts(response *platformv1.EstimateDemandResponse, fitted *estimate.Result) {
	rows := make([]platformv1.FittedProduct, len(e.rows)*len(e.sides))
	for t, m := range e.markets {
		for i := range m.price {
			k, at, row := i/len(m.rows), e.spec.Bounds[t]+i%len(m.rows), &rows[len(response.Products)]
			row.Market, row.MeanUtility, row.UnobservedQuality = m.name, fitted.MeanUtilities[k][at], fitted.Residuals[k][at]
			row.Product, row.Side = e.element(m, i)
			response.Products = append(response.Products, row)
		}
	}
}
