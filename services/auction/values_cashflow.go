package auction

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/mergerlab/mergerlab/internal/budget"
	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/optional"
	"github.com/mergerlab/mergerlab/internal/result"
	"github.com/mergerlab/mergerlab/internal/telemetry"
	"github.com/mergerlab/mergerlab/internal/text"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/auction/v1"
	"github.com/mergerlab/mergerlab/services/auction/valuation"
)

const (
	defaultSimulations, defaultCashFlowStarts = 100, 5
	// maxSimulated bounds the draws times the stations and moments, and maxCashFlowParameters the parameters.
	maxSimulated, maxCashFlowParameters = 200_000_000, 300
	// poorFit is the mean absolute deviation, over the mean moment, that is twice the paper's.
	poorFit = 0.3
)

// earnings are a row's at ε = 0.
type earnings struct{ share, otherRevenue, fixedCost, cashFlow float64 }

// surveyedRows lists those that are in some group.
func (v *valuing) surveyedRows() []int {
	inGroup := make([]bool, len(v.rows))
	for _, g := range v.groups {
		for _, row := range g.Members {
			inGroup[row] = true
		}
	}
	return slices.DeleteFunc(slices.Clone(v.sorted), func(row int) bool { return !inGroup[row] })
}

// cashFlows takes the rows to fit, and others to predict.
func (v *valuing) cashFlows(fitted, further []int) (c valuation.CashFlows, designs [3]*design, err error) {
	r, s := v.request.GetCashFlow(), v.scope()
	c = valuation.CashFlows{Draws: int(optional.Or(r.SimulationCount, defaultSimulations)), Starts: int(optional.Or(r.StartCount, defaultCashFlowStarts)), Seed: v.request.GetSeed()}
	for k, names := range [3][]string{r.GetRetainedShareTerms(), r.GetOtherRevenueTerms(), r.GetFixedCostTerms()} {
		equation := [3]string{"retained_share", "other_revenue", "fixed_cost"}[k]
		terms := s.readTerms("cash_flow."+equation+"_terms", names)
		if err = v.Faults.Err(); err == nil {
			designs[k], err = s.design(equation, terms, fitted, further)
		}
		if err != nil {
			return c, designs, err
		}
		c.Designs[k] = designs[k].Design
	}
	positions, families := map[int]int{}, map[int]int{}
	for i, row := range fitted {
		s := v.rows[row]
		if _, known := families[s.primary]; !known {
			families[s.primary] = i
		}
		positions[row], c.Revenues = i, append(c.Revenues, valuation.Revenue{Amount: s.revenue, Deviation: s.deviation, SharedWith: families[s.primary]})
	}
	for _, g := range v.groups {
		group := valuation.Group{Moments: g.Moments}
		for _, row := range g.Members {
			group.Members = append(group.Members, positions[row])
		}
		c.Groups = append(c.Groups, group)
	}
	return c, designs, nil
}

// estimateCashFlows returns the earnings of all those rows, and σ.
func (v *valuing) estimateCashFlows(ctx context.Context, fitted, further []int) (map[int]earnings, float64, error) {
	c, designs, err := v.cashFlows(fitted, further)
	if err != nil {
		return nil, 0, err
	}
	moments, parameters := len(c.Groups)*int(valuation.Kinds), len(c.Designs[0])+len(c.Designs[1])+len(c.Designs[2])
	if n := c.Draws * (len(fitted) + moments); n > maxSimulated {
		return nil, 0, fault.TooLarge("the simulation", n, maxSimulated, "draws × (stations + moments)", "lower simulation_count")
	} else if parameters > maxCashFlowParameters {
		return nil, 0, fault.TooLarge("the cash-flow model", parameters, maxCashFlowParameters, "parameters", "use columns with fewer levels")
	}
	var fit *valuation.CashFlowFit
	if err = budget.Reserve(ctx, 16*float64(c.Draws*(len(fitted)+moments)+3*parameters*(len(fitted)+len(further)+2*moments))); err == nil {
		err = telemetry.Phase(ctx, "cash flows", func(ctx context.Context) (err error) {
			fit, err = c.Estimate(ctx)
			return err
		})
	}
	if errors.Is(err, valuation.ErrNoQuartile) || errors.Is(err, valuation.ErrOverflow) {
		return nil, 0, fault.Invalid("cash_flow.moments", "%s; the quartiles' columns are cash_flow_q1, cash_flow_median and cash_flow_q3", err)
	} else if err != nil {
		return nil, 0, err
	}
	v.reportCashFlows(fit, designs)
	all, parts := map[int]earnings{}, fit.Parts(c.Designs)
	for i, row := range slices.Concat(fitted, further) {
		e := earnings{share: parts[valuation.RetainedShare][i], otherRevenue: parts[valuation.OtherRevenue][i], fixedCost: parts[valuation.FixedCost][i]}
		if e.cashFlow = e.share*v.rows[row].revenue + e.otherRevenue - e.fixedCost; !(math.Abs(e.cashFlow) < 1e100) {
			v.ids.Reject(row, "its predicted cash flow is %g; check its terms' columns", e.cashFlow)
		}
		if all[row] = e; e.share < 0 || e.share > 1 {
			v.Warnings.Note(oddShare, fmt.Sprint(text.Quote(v.rows[row].id), " in ", v.rows[row].year))
		}
	}
	if share := median(parts[valuation.RetainedShare]); math.Abs(share) < 0.02 || math.Abs(share) > 5 {
		v.Warnings.Note(oddUnits, fmt.Sprintf("the median retained share is %.2g", share))
	}
	return all, fit.Sigma.Value, v.Faults.Err()
}

func (v *valuing) reportCashFlows(fit *valuation.CashFlowFit, designs [3]*design) {
	r, best := v.response, fit.Searches[fit.Best]
	r.Converged, r.Objective = best.Converged, best.Objective
	for k, d := range designs {
		r.Coefficients = append(r.Coefficients, v.coefficients(d, fit.Coefficients[k])...)
	}
	if r.Coefficients = append(r.Coefficients, v.coefficient("sigma", "", fit.Sigma)); !best.Converged {
		v.Warnings.Note(cashFlowNotConverged, "the cash-flow model")
		for _, c := range r.Coefficients {
			c.StandardError, c.Lower, c.Upper = nil, nil, nil
		}
	}
	for k, s := range fit.Searches {
		r.Searches = append(r.Searches, &pb.CashFlowSearch{
			Start: result.Count(k + 1), Objective: result.Defined(s.Objective), Residual: result.Defined(s.Distance), Iterations: result.Count(s.Iterations), Converged: s.Converged,
		})
		// A rise of 1/moments is that of about one standard error.
		if s.Converged && s.Objective > best.Objective*(1+1/float64(len(fit.Moments))) {
			v.Warnings.Note(severalMinima, fmt.Sprintf("%.4g times it", s.Objective/best.Objective))
		}
	}
	v.reportFit(fit)
	if missed := r.GetFit()[0].GetRelativeAbsoluteDeviation(); missed > poorFit {
		v.Warnings.Note(momentsFitPoorly, fmt.Sprintf("%.0f%%", 100*missed))
	}
	for _, kind := range []valuation.Kind{valuation.OtherRevenueMean, valuation.FixedCostMean} {
		if !slices.ContainsFunc(fit.Moments, func(m valuation.Moment) bool { return m.Kind == kind }) {
			v.Warnings.Note(noLevelMoments, momentNames[kind])
		}
	}
}
