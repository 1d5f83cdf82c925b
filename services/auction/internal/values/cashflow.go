package values

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/mergerlab/mergerlab/internal/budget"
	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/optional"
	"github.com/mergerlab/mergerlab/internal/quantile"
	"github.com/mergerlab/mergerlab/internal/result"
	"github.com/mergerlab/mergerlab/internal/telemetry"
	"github.com/mergerlab/mergerlab/internal/text"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/auction/v1"
	"github.com/mergerlab/mergerlab/services/auction/internal/appraisal"
	"github.com/mergerlab/mergerlab/services/auction/internal/panel"
	"github.com/mergerlab/mergerlab/services/auction/valuation"
)

const (
	defaultSimulations = 100
	defaultStarts      = 5

	// maxSimulated bounds the draws times the number of stations and moments.
	maxSimulated  = 200_000_000
	maxParameters = 300
	// numberBytes is the memory of one number in the simulation, with room for the garbage collector.
	numberBytes = 16
	// largestCashFlow bounds a prediction, so that a multiple of it stays finite.
	largestCashFlow = 1e100

	// poorFit is twice the paper's mean absolute deviation, as a part of the mean moment.
	poorFit = 0.3
	// A median retained share whose size is outside these bounds suggests that the units of money differ.
	leastPlausibleShare = 0.02
	mostPlausibleShare  = 5
)

var (
	notConverged = result.Warning("NOT_CONVERGED",
		"The search for %s did not converge. The figures are from its best point, and have no standard errors. "+
			"Fewer terms, or a higher simulation_count, can help.")
	severalMinima = result.Warning("SEVERAL_MINIMA",
		"Other starts ended at higher objectives: %s. The lowest is reported, but more starts may find a lower one.")
	momentsFitPoorly = result.Warning("MOMENTS_FIT_POORLY",
		"The moments are missed by %s of their mean. "+
			"Check that they share the revenue's unit of money, and that the groups are the survey's.")
	noLevelMoments = result.Warning("MOMENTS_MISSING",
		"There is no %s. Cash flows alone tell other revenue from fixed cost only by the form of their terms.")
	oddUnits = result.Warning("UNITS_LOOK_WRONG",
		"Check that revenue, moments and prices are in one unit of money: %s.")
	oddShare = result.Warning("RETAINED_SHARE_OUT_OF_RANGE",
		"The retained share is below 0 or above 1 for %s.")
)

// estimateCashFlows fits the cash-flow model and adds its tables to the response. It returns the earnings of each row of
// the panel, which are 0 beyond the given rows, and the standard deviation of the shock to cash flow.
func (s *study) estimateCashFlows(
	ctx context.Context, rows appraisal.Rows, revenues []appraisal.Revenue, response *pb.EstimateStationValuesResponse,
) (earnings []appraisal.Earnings, sigma float64, err error) {
	equations, err := s.readCashFlowEquations(rows)
	if err != nil {
		return nil, 0, err
	}
	settings := s.request.GetCashFlow()
	model := valuation.CashFlows{
		Draws:  int(optional.Or(settings.SimulationCount, defaultSimulations)),
		Starts: int(optional.Or(settings.StartCount, defaultStarts)),
		Seed:   s.request.GetSeed(),
	}
	model.Revenues, model.Groups = appraisal.CashFlowSample(s.panel.Panel, revenues, rows.Fitted, s.groups)
	for k, e := range equations {
		model.Designs[k] = e.Columns
	}
	if err := admit(ctx, model, rows); err != nil {
		return nil, 0, err
	}

	var fit *valuation.CashFlowFit
	err = telemetry.Phase(ctx, "cash flows", func(ctx context.Context) (err error) {
		fit, err = model.Estimate(ctx)
		return err
	})
	if errors.Is(err, valuation.ErrNoQuartile) || errors.Is(err, valuation.ErrOverflow) {
		return nil, 0, fault.Invalid("cash_flow.moments",
			"%s; the quartiles' columns are cash_flow_q1, cash_flow_median and cash_flow_q3", err)
	}
	if err != nil {
		return nil, 0, err
	}

	s.addCashFlowFit(fit, equations, response)
	s.noteDoubtfulFit(fit)
	earnings = appraisal.PredictEarnings(fit, model.Designs, rows.All(), revenues)
	s.checkEarnings(earnings, rows.All())
	return earnings, fit.Sigma.Value, s.in.Faults.Err()
}

// readCashFlowEquations returns the three equations in the order of [valuation.CashFlows.Designs].
func (s *study) readCashFlowEquations(rows appraisal.Rows) (equations [3]equation, err error) {
	settings := s.request.GetCashFlow()
	written := [3]struct {
		name  string
		terms []string
	}{
		valuation.RetainedShare: {"retained_share", settings.GetRetainedShareTerms()},
		valuation.OtherRevenue:  {"other_revenue", settings.GetOtherRevenueTerms()},
		valuation.FixedCost:     {"fixed_cost", settings.GetFixedCostTerms()},
	}
	for k, w := range written {
		list := s.panel.Scope().Read("cash_flow."+w.name+"_terms", w.terms)
		if err := s.in.Faults.Err(); err != nil {
			return equations, err
		}
		equations[k], err = s.readEquation(w.name, list, rows)
		if err != nil {
			return equations, err
		}
	}
	return equations, nil
}

// admit refuses a model that is too large, and otherwise reserves its memory.
func admit(ctx context.Context, model valuation.CashFlows, rows appraisal.Rows) error {
	moments := len(model.Groups) * int(valuation.Kinds)
	simulated := model.Draws * (len(rows.Fitted) + moments)
	if simulated > maxSimulated {
		return fault.TooLarge("the simulation", simulated, maxSimulated, "draws × (stations + moments)", "lower simulation_count")
	}
	parameters := 0
	for _, design := range model.Designs {
		parameters += len(design)
	}
	if parameters > maxParameters {
		return fault.TooLarge("the cash-flow model", parameters, maxParameters, "parameters", "use columns with fewer levels")
	}
	// Each parameter has a few columns as long as the stations, in the designs, and as long as the moments, in the Jacobians.
	perParameter := 3 * (len(rows.Fitted) + len(rows.Further) + 2*moments)
	return budget.Reserve(ctx, numberBytes*float64(simulated+parameters*perParameter))
}

// addCashFlowFit adds the coefficients, the searches and the fit of the moments to a response.
func (s *study) addCashFlowFit(fit *valuation.CashFlowFit, equations [3]equation, response *pb.EstimateStationValuesResponse) {
	best := fit.Searches[fit.Best]
	response.Converged = best.Converged
	response.Objective = best.Objective

	var coefficients []*pb.ValuationCoefficient
	for k, e := range equations {
		coefficients = append(coefficients, s.coefficientRows(e, fit.Coefficients[k])...)
	}
	coefficients = append(coefficients, s.coefficientRow("sigma", "", fit.Sigma))
	if !best.Converged {
		for _, c := range coefficients {
			c.StandardError = nil
			c.Lower, c.Upper = nil, nil
		}
	}
	response.Coefficients = append(response.Coefficients, coefficients...)

	for k, search := range fit.Searches {
		response.Searches = append(response.Searches, &pb.CashFlowSearch{
			Start:      result.Count(k + 1),
			Objective:  result.Defined(search.Objective),
			Residual:   result.Defined(search.Distance),
			Iterations: result.Count(search.Iterations),
			Converged:  search.Converged,
		})
	}
	response.Fit = fitRows(fit, s.groups, s.request.GetCashFlow().GetRankBands())
	response.Moments = momentRows(fit, s.groups)
}

// noteDoubtfulFit warns of the reasons not to trust an estimate.
func (s *study) noteDoubtfulFit(fit *valuation.CashFlowFit) {
	warnings := &s.in.Warnings
	if !fit.Searches[fit.Best].Converged {
		warnings.Note(notConverged, "the cash-flow model")
	}
	for _, ratio := range appraisal.OtherMinima(fit) {
		warnings.Note(severalMinima, fmt.Sprintf("%.4g times it", ratio))
	}
	// If the observed moments average 0, the relative deviation is undefined and says nothing of the fit.
	missed, _ := appraisal.RelativeDeviations(fit.Agreement(everyMoment))
	if missed > poorFit && !math.IsInf(missed, 0) {
		warnings.Note(momentsFitPoorly, fmt.Sprintf("%.0f%%", 100*missed))
	}
	for _, kind := range []valuation.Kind{valuation.OtherRevenueMean, valuation.FixedCostMean} {
		if !slices.ContainsFunc(fit.Moments, func(m valuation.Moment) bool { return m.Kind == kind }) {
			warnings.Note(noLevelMoments, panel.MomentNames[kind])
		}
	}
}

// checkEarnings rejects the rows whose predicted cash flow is absurd, and warns of retained shares that are implausible.
func (s *study) checkEarnings(earnings []appraisal.Earnings, rows []int) {
	shares := make([]float64, len(rows))
	for i, row := range rows {
		e := earnings[row]
		if !(math.Abs(e.CashFlow) < largestCashFlow) {
			s.panel.Reject(row, "its predicted cash flow is %g; check its terms' columns", e.CashFlow)
		}
		if e.RetainedShare < 0 || e.RetainedShare > 1 {
			station := s.panel.Rows[row]
			s.in.Warnings.Note(oddShare, fmt.Sprint(text.Quote(station.ID), " in ", station.Year))
		}
		shares[i] = e.RetainedShare
	}
	median := quantile.Median(shares)
	if math.Abs(median) < leastPlausibleShare || math.Abs(median) > mostPlausibleShare {
		s.in.Warnings.Note(oddUnits, fmt.Sprintf("the median retained share is %.2g", median))
	}
}
