package estimate

import (
	"math"
	"slices"

	"github.com/mergerlab/mergerlab/internal/period"
	"github.com/mergerlab/mergerlab/internal/result"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/retail/v1"
	"github.com/mergerlab/mergerlab/services/retail/costs"
	"github.com/mergerlab/mergerlab/services/retail/inference"
	"github.com/mergerlab/mergerlab/services/retail/internal/reply"
	"github.com/mergerlab/mergerlab/services/retail/model"
	"github.com/mergerlab/mergerlab/services/retail/panel"
	"github.com/mergerlab/mergerlab/services/retail/policy"
	"github.com/mergerlab/mergerlab/services/retail/revenue"
	"github.com/mergerlab/mergerlab/services/retail/stages"
)

// writer lays out the results of one regime as rows, and warns of those that are in doubt.
type writer struct {
	warnings *result.Warnings
	calendar period.Calendar
	// level is that of confidence intervals.
	level float64
	// regime is "before" or "after", or empty if there is no merger.
	regime string
}

// appendRegime adds the rows of all three stages to a response.
func (w writer) appendRegime(response *pb.EstimateModelResponse, regime *stages.Regime) {
	first := regime.Policy
	response.PolicyFits = append(response.PolicyFits, w.policyFit(first))
	response.Coefficients = append(response.Coefficients, w.parameterRows("", first.Parameters)...)
	response.MarketEffects = append(response.MarketEffects, w.marketEffectRows(first.MarketEffects)...)
	response.Efficiency = append(response.Efficiency, w.efficiencyRows(regime.Panel, first.Firms, regime.Tracks)...)

	response.Revenue = append(response.Revenue, w.parameterRows("revenue's ", regime.Revenue.Parameters)...)
	response.RevenueFits = append(response.RevenueFits, w.revenueFitRows(regime.Revenue.Fits)...)

	response.Costs = append(response.Costs, w.costRows(regime.Costs.Parameters, regime.Panel.Covariates)...)
	response.CostFits = append(response.CostFits, w.costFitRows(regime.Costs.Fits)...)

	reply.NoteCaveats(w.warnings, w.regime, regime.Revenue.Caveats)
	reply.NoteCaveats(w.warnings, w.regime, regime.Costs.Caveats)
}

func (w writer) policyFit(fitted *policy.Result) *pb.PolicyFit {
	reply.NoteCaveats(w.warnings, w.regime, fitted.Caveats)
	if !fitted.Converged {
		remedy := " (try a simpler efficiency process, or more starts)"
		// Only the particle filter reports the grid's log-likelihood beside its own.
		if !math.IsNaN(fitted.GridLogLikelihood) {
			remedy = " (try more particles, or the grid)"
		}
		w.warnings.Note(notConverged, reply.InRegime(w.regime, "the policy")+remedy)
	}
	return &pb.PolicyFit{
		Regime:                     w.regime,
		Observations:               result.Count(fitted.Observations),
		LogLikelihood:              fitted.LogLikelihood,
		LogLikelihoodStandardError: result.Defined(fitted.LogLikelihoodError),
		GridLogLikelihood:          result.Defined(fitted.GridLogLikelihood),
		Converged:                  fitted.Converged,
		Residual:                   fitted.Residual,
		Iterations:                 result.Count(fitted.Iterations),
	}
}

// parameterRows takes the words that stand before a parameter's name in a warning, such as "revenue's ".
func (w writer) parameterRows(stage string, parameters []inference.Parameter) []*pb.Parameter {
	var rows []*pb.Parameter
	for _, p := range parameters {
		w.noteStatus(stage, p)
		rows = append(rows, w.parameterRow(p))
	}
	return rows
}

// costRows is like [writer.parameterRows], but does not warn of the costs that no data can identify. Those have a
// warning of their own.
func (w writer) costRows(parameters []inference.Parameter, covariates []string) []*pb.Parameter {
	var rows []*pb.Parameter
	for _, p := range parameters {
		standsAlone := p.Name == efficiencyName || slices.Contains(covariates, p.Name)
		neverIdentified := standsAlone && p.Status == inference.NotIdentified
		if !neverIdentified {
			w.noteStatus("the cost ", p)
		}
		rows = append(rows, w.parameterRow(p))
	}
	return rows
}

// noteStatus warns of a parameter that the data leave open or in doubt.
func (w writer) noteStatus(stage string, p inference.Parameter) {
	label := reply.InRegime(w.regime, stage+p.Label())
	switch {
	case p.Status == inference.NotIdentified:
		w.warnings.Note(reply.NotIdentified, label+" ("+p.Reason+")")
	case p.Status == inference.SetIdentified:
		w.warnings.Note(setIdentified, label)
	case p.Status == inference.AtBound:
		w.warnings.Note(atBound, label)
	case p.Status == inference.Estimated && p.Reason != "":
		w.warnings.Note(unstable, label)
	}
}

func (w writer) parameterRow(p inference.Parameter) *pb.Parameter {
	lower, upper := reply.Interval(p, w.level)
	return &pb.Parameter{
		Regime:        w.regime,
		Name:          p.Name,
		Firm:          p.Firm,
		Estimate:      reply.Estimate(p),
		StandardError: result.Defined(p.StandardError),
		Lower:         lower,
		Upper:         upper,
		SetLower:      result.Defined(p.SetLower),
		SetUpper:      result.Defined(p.SetUpper),
		Status:        string(p.Status),
		Reason:        p.Reason,
	}
}

func (w writer) marketEffectRows(effects []inference.Parameter) []*pb.MarketEffect {
	var rows []*pb.MarketEffect
	for _, p := range effects {
		rows = append(rows, &pb.MarketEffect{
			Regime:        w.regime,
			Market:        p.Name,
			Estimate:      reply.Estimate(p),
			StandardError: result.Defined(p.StandardError),
		})
	}
	return rows
}

// efficiencyRows returns the track of each firm that has a latent efficiency, in each of its markets.
func (w writer) efficiencyRows(data *panel.Panel, firms []model.Firm, tracks policy.Tracks) []*pb.EfficiencyPoint {
	var rows []*pb.EfficiencyPoint
	for m, market := range data.Markets {
		for k, series := range market.Series {
			firm := data.Firms[series.Firm]
			if model.Find(firms, firm).Efficiency == nil {
				continue
			}
			// A series' first cell only supplies a lag, so it has no efficiency.
			track := tracks[m][k]
			for t := 1; t < len(track); t++ {
				rows = append(rows, w.efficiencyRow(market.Name, firm, series.First+t, track[t]))
			}
		}
	}
	return rows
}

func (w writer) efficiencyRow(market, firm string, periodIndex int, at policy.Moment) *pb.EfficiencyPoint {
	return &pb.EfficiencyPoint{
		Regime:        w.regime,
		Market:        market,
		Firm:          firm,
		Period:        w.calendar.Number(periodIndex),
		PeriodLabel:   w.calendar.Label(periodIndex),
		Filtered:      at.Filtered.Mean,
		FilteredLower: at.Filtered.Lower,
		FilteredUpper: at.Filtered.Upper,
		Smoothed:      at.Smoothed.Mean,
		SmoothedLower: at.Smoothed.Lower,
		SmoothedUpper: at.Smoothed.Upper,
	}
}

func (w writer) revenueFitRows(fits []revenue.Fit) []*pb.RevenueFit {
	var rows []*pb.RevenueFit
	for _, fit := range fits {
		rows = append(rows, &pb.RevenueFit{
			Regime:       w.regime,
			Firm:         fit.Firm,
			Observations: result.Count(fit.Observations),
			RSquared:     result.Defined(fit.RSquared),
		})
	}
	return rows
}

func (w writer) costFitRows(fits []costs.Fit) []*pb.CostFit {
	var rows []*pb.CostFit
	for _, fit := range fits {
		if !fit.Converged {
			subject := inference.Parameter{Name: "the costs", Firm: fit.Firm}.Label()
			w.warnings.Note(notConverged, reply.InRegime(w.regime, subject)+" (try more inequalities)")
		}
		rows = append(rows, &pb.CostFit{
			Regime:          w.regime,
			Firm:            fit.Firm,
			InequalityCount: result.Count(fit.Inequalities),
			ViolatedCount:   result.Count(fit.Violated),
			Objective:       fit.Objective,
			Converged:       fit.Converged,
			Iterations:      result.Count(fit.Iterations),
		})
	}
	return rows
}
