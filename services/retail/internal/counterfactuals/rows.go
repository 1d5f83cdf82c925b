package counterfactuals

import (
	"github.com/mergerlab/mergerlab/internal/period"
	"github.com/mergerlab/mergerlab/internal/result"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/retail/v1"
	"github.com/mergerlab/mergerlab/services/retail/internal/forecast"
	"github.com/mergerlab/mergerlab/services/retail/internal/reply"
	"github.com/mergerlab/mergerlab/services/retail/model"
	"github.com/mergerlab/mergerlab/services/retail/simulate"
)

// measureNames holds what the API calls each measure.
var measureNames = [...]string{
	simulate.Efficiency:      "efficiency",
	simulate.EfficiencyValue: "efficiency_value",
	simulate.Stores:          "stores",
	simulate.Revenue:         "revenue",
	simulate.Profit:          "profit",
}

// scenarioName returns what the API calls a scenario.
func scenarioName(s simulate.Scenario) string {
	switch {
	case !s.Merges:
		return "no_merger"
	case s.Inherits == "":
		return "merger"
	}
	return "inherits_" + s.Inherits
}

// inPeriod returns the points of one period.
func inPeriod(points []simulate.Point, periodIndex int) []simulate.Point {
	var found []simulate.Point
	for _, p := range points {
		if p.Period == periodIndex {
			found = append(found, p)
		}
	}
	return found
}

func pathRows(points []simulate.Point, calendar period.Calendar) []*pb.PathPoint {
	var rows []*pb.PathPoint
	for _, p := range points {
		rows = append(rows, &pb.PathPoint{
			Scenario:    scenarioName(p.Scenario),
			Group:       p.Group.Kind,
			Firm:        p.Group.Firm,
			Market:      p.Market,
			Period:      calendar.Number(p.Period),
			PeriodLabel: calendar.Label(p.Period),

			Efficiency:      result.Defined(p.Bands[simulate.Efficiency].Mean),
			EfficiencyLower: result.Defined(p.Bands[simulate.Efficiency].Lower),
			EfficiencyUpper: result.Defined(p.Bands[simulate.Efficiency].Upper),

			EfficiencyValue:      result.Defined(p.Bands[simulate.EfficiencyValue].Mean),
			EfficiencyValueLower: result.Defined(p.Bands[simulate.EfficiencyValue].Lower),
			EfficiencyValueUpper: result.Defined(p.Bands[simulate.EfficiencyValue].Upper),

			Stores:      result.Defined(p.Bands[simulate.Stores].Mean),
			StoresLower: result.Defined(p.Bands[simulate.Stores].Lower),
			StoresUpper: result.Defined(p.Bands[simulate.Stores].Upper),

			Revenue:      result.Defined(p.Bands[simulate.Revenue].Mean),
			RevenueLower: result.Defined(p.Bands[simulate.Revenue].Lower),
			RevenueUpper: result.Defined(p.Bands[simulate.Revenue].Upper),

			Profit:      result.Defined(p.Bands[simulate.Profit].Mean),
			ProfitLower: result.Defined(p.Bands[simulate.Profit].Lower),
			ProfitUpper: result.Defined(p.Bands[simulate.Profit].Upper),
		})
	}
	return rows
}

func comparisonRows(m *model.Model, comparisons []simulate.Comparison, level float64) []*pb.ScenarioComparison {
	var rows []*pb.ScenarioComparison
	for _, c := range comparisons {
		lower, upper := reply.Interval(c.Expected, level)
		rows = append(rows, &pb.ScenarioComparison{
			Scenario:        scenarioName(c.Scenario),
			Group:           c.Group.Kind,
			Firm:            c.Group.Firm,
			Measure:         measureNames[c.Measure],
			Value:           c.Baseline,
			ValueAfter:      c.Value,
			ValueChange:     result.Defined(forecast.RelativeChange(m, c)),
			Difference:      c.Difference.Mean,
			SimulationError: c.SimulationError,
			DifferenceLower: c.Difference.Lower,
			DifferenceUpper: c.Difference.Upper,
			ConfidenceLower: lower,
			ConfidenceUpper: upper,
		})
	}
	return rows
}
