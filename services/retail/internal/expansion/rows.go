package expansion

import (
	"fmt"

	"github.com/mergerlab/mergerlab/internal/result"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/retail/v1"
	"github.com/mergerlab/mergerlab/services/retail/describe"
	"github.com/mergerlab/mergerlab/services/retail/internal/reply"
)

// writeRegressions lays the regressions out as rows, and warns of each coefficient that the data leave open.
func writeRegressions(warnings *result.Warnings, regressions []describe.Regression, level float64) *pb.DescribeExpansionResponse {
	response := &pb.DescribeExpansionResponse{}
	for _, g := range regressions {
		response.Regressions = append(response.Regressions, regressionRow(g, level))
		response.Coefficients = append(response.Coefficients, coefficientRows(g)...)
		if g.Break != nil {
			response.Breaks = append(response.Breaks, breakRow(g))
		}
		for _, p := range g.Parameters {
			if !p.Known() {
				place := fmt.Sprintf("%s in the %s regression of %s (%s)", p.Label(), g.Effect, g.Outcome, p.Reason)
				warnings.Note(reply.NotIdentified, place)
			}
		}
	}
	return response
}

func regressionRow(g describe.Regression, level float64) *pb.ExpansionRegression {
	slope := g.Parameters[0]
	lower, upper := reply.Interval(slope, level)
	return &pb.ExpansionRegression{
		Outcome:       g.Outcome,
		Effect:        g.Effect,
		Firm:          g.Firm,
		Observations:  result.Count(g.Observations),
		Slope:         reply.Estimate(slope),
		StandardError: result.Defined(slope.StandardError),
		Lower:         lower,
		Upper:         upper,
		RSquared:      result.Defined(g.RSquared),
	}
}

func coefficientRows(g describe.Regression) []*pb.ExpansionCoefficient {
	var rows []*pb.ExpansionCoefficient
	for k, p := range g.Parameters {
		rows = append(rows, &pb.ExpansionCoefficient{
			Outcome:                   g.Outcome,
			Effect:                    g.Effect,
			Firm:                      g.Firm,
			Name:                      p.Name,
			Estimate:                  reply.Estimate(p),
			StandardError:             result.Defined(p.StandardError),
			ConventionalStandardError: result.Defined(g.Conventional[k]),
		})
	}
	return rows
}

func breakRow(g describe.Regression) *pb.BreakTest {
	return &pb.BreakTest{
		Outcome:            g.Outcome,
		Effect:             g.Effect,
		Firm:               g.Firm,
		Slope:              result.Defined(g.Break.Before),
		SlopeAfter:         result.Defined(g.Break.After),
		ShiftStandardError: result.Defined(g.Break.Shift.StandardError),
		ShiftPValue:        result.Defined(g.Break.ShiftP),
		ChowStatistic:      result.Defined(g.Break.F),
		Restrictions:       result.Count(g.Break.Restrictions),
		DegreesOfFreedom:   result.Count(g.Break.Freedom),
		ChowPValue:         result.Defined(g.Break.P),
	}
}
