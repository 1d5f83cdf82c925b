package estimation

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/mergerlab/mergerlab/internal/result"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/platform/v1"
	"github.com/mergerlab/mergerlab/services/platform/estimate"
	"github.com/mergerlab/mergerlab/services/platform/internal/estimates"
)

// rejectionLevel is the p-value of Hansen's test below which the response warns.
const rejectionLevel = 0.01

// writer lays an estimate out as the rows of a response.
type writer struct {
	*call
	fit      *estimate.Result
	response *pb.EstimateDemandResponse
	warnings *result.Warnings
}

// addTests adds the objective, Hansen's test, the first stages and the fit of any micro moments.
func (w *writer) addTests() {
	fit, response := w.fit, w.response
	response.Converged = fit.Converged
	response.Objective = fit.Objective
	if fit.Restrictions == 0 && fit.Runs == nil && w.population == nil {
		response.Objective = 0 // An exactly identified linear model leaves only rounding.
	}

	if !math.IsNaN(fit.Overidentification) {
		p := estimates.HansenPValue(fit)
		response.HansenJ = new(fit.Overidentification)
		response.HansenDegreesOfFreedom = new(result.Count(fit.Restrictions))
		response.HansenPValue = &p
		if p < rejectionLevel {
			w.warnings.Note(overidentified, fmt.Sprintf("%.2g", p))
		}
	}

	for k, stages := range fit.FirstStages {
		for _, stage := range stages {
			response.FirstStages = append(response.FirstStages, &pb.FirstStage{
				Side:                  w.table.Sides[k].Name,
				Name:                  stage.Name,
				InstrumentCount:       result.Count(stage.Excluded),
				FStatistic:            result.Defined(stage.F),
				RobustFStatistic:      result.Defined(stage.RobustF),
				ConditionalFStatistic: result.Defined(stage.ConditionalF),
			})
			if estimates.IsWeak(stage) {
				w.warnings.Note(weakInstruments, stage.Name)
			}
		}
	}

	for k, m := range w.request.GetSides()[0].GetRandomCoefficients().GetMicroMoments() {
		response.MicroMoments = append(response.MicroMoments, &pb.MicroMomentFit{
			Name:       cmp.Or(m.GetName(), fmt.Sprint(k+1)),
			Value:      m.GetValue(),
			ModelValue: m.GetValue() + fit.At.Further[k],
		})
	}
}

// addCoefficients adds each side's estimates, and a row with no estimate for each regressor that its fixed effects absorb.
func (w *writer) addCoefficients() {
	// The estimator lists the tastes first, and the table lists them last.
	tastes := 0
	if w.population != nil {
		tastes = len(w.population.Mixing.Parameters)
	}
	parameters := slices.Concat(w.fit.Parameters[tastes:], w.fit.Parameters[:tastes])

	for k, side := range w.table.Sides {
		for _, p := range parameters {
			if p.Equation != k {
				continue
			}
			if !w.fit.Converged {
				p.StandardError = math.NaN() // The sandwich formula holds only at a minimum.
			}
			row := &pb.Coefficient{Side: side.Name, Name: p.Name, Estimate: &p.Value, StandardError: result.Defined(p.StandardError)}
			row.Lower, row.Upper = result.Interval(p.Value, p.StandardError, w.request.Level)
			w.response.Coefficients = append(w.response.Coefficients, row)
		}
		for _, omitted := range w.fit.Omissions {
			switch {
			case omitted.Equation != k:
			case omitted.Instrument:
				w.warnings.Note(instrumentDropped, omitted.Name+" ("+omitted.Reason+")")
			default:
				w.warnings.Note(regressorAbsorbed, omitted.Name)
				w.response.Coefficients = append(w.response.Coefficients, &pb.Coefficient{Side: side.Name, Name: omitted.Name})
			}
		}
	}

	for _, name := range w.fit.Undetermined {
		w.warnings.Note(noStandardErrors, name)
	}
	if w.population != nil && w.spec.Sides[0].Random.Hold {
		w.warnings.Note(tastesHeld, w.table.Sides[0].Name)
	}
}

// addSearches adds a row for each start of each step. A linear model has none.
func (w *writer) addSearches() {
	iterations := 0
	for _, run := range w.fit.Runs {
		iterations += run.Iterations
		row := &pb.Search{
			Step:           result.Count(run.Step),
			Start:          result.Count(run.Start + 1),
			ReachedMinimum: run.Converged,
			Iterations:     result.Count(run.Iterations),
			Evaluations:    result.Count(run.Evaluations),
		}
		if run.Failure != nil {
			row.Failure = run.Failure.Error()
			w.warnings.Note(startFailed, fmt.Sprint(row.GetStart()))
		} else {
			row.Objective = &run.SumOfSquares
		}
		w.response.Searches = append(w.response.Searches, row)
	}

	if w.fit.Runs != nil {
		w.response.Residual = result.Defined(w.fit.Distance)
		w.response.Iterations = new(result.Count(iterations))
	}
	if lowest, highest, differ := estimates.Minima(w.fit.Runs); differ {
		w.warnings.Note(severalMinima, fmt.Sprintf("%.6g to %.6g", lowest, highest))
	}
	if !w.fit.Converged {
		w.warnings.Note(notConverged, fmt.Sprint(iterations))
	}
}

func (w *writer) addProducts() {
	rows := make([]pb.FittedProduct, len(w.rows)*len(w.table.Sides))
	for k, m := range w.table.Markets {
		for i := range m.Price {
			side := m.SideOf(i)
			observation := w.spec.Bounds[k] + m.ProductOf(i)
			row := &rows[len(w.response.Products)]
			row.Market = m.Name
			row.Product, row.Side = w.table.Element(m, i)
			row.MeanUtility = w.fit.MeanUtilities[side][observation]
			row.UnobservedQuality = w.fit.Residuals[side][observation]
			w.response.Products = append(w.response.Products, row)
		}
	}
}
