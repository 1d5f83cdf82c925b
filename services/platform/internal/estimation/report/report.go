// Package report tells the result of EstimateDemand.
package report

import (
	"cmp"
	"fmt"

	"github.com/mergerlab/mergerlab/internal/story"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/platform/v1"
	"github.com/mergerlab/mergerlab/services/platform/internal/wording"
)

func init() { story.Register(tell) }

func tell(_ *pb.EstimateDemandRequest, r *pb.EstimateDemandResponse) story.Story {
	var (
		charts  []story.Figure
		clauses []string
	)
	sides, bySide := story.Group(r.GetCoefficients(), (*pb.Coefficient).GetSide)
	for _, side := range sides {
		customers := wording.Customers(side)
		chart := story.Dots("Coefficients for "+customers+story.WithIntervals, "Parameter", "Estimate")
		for _, c := range bySide[side] {
			chart.Mark("", c.GetName(), c.Estimate, c.Lower, c.Upper)
		}
		charts = append(charts, chart)

		// A side's first coefficient is that of price, or on a multi-homing side its sigma.
		if first := bySide[side][0]; first.Estimate != nil {
			estimate := story.Estimated(first.GetEstimate(), first.StandardError)
			clauses = append(clauses, fmt.Sprintf("the coefficient %q for %s is %s", first.GetName(), customers, estimate))
		}
	}
	if r.HansenPValue != nil {
		clauses = append(clauses, "Hansen's test of the instruments has a p-value of "+story.Number(r.GetHansenPValue()))
	}

	return story.Story{
		Title:   "Demand estimates",
		Finding: "from " + story.Count(r.GetObservations(), "row") + ", " + cmp.Or(story.Clauses(clauses), "the estimates are as in the tables"),
		Assumptions: []string{
			"Demand has the form in the settings.",
			"Unobserved quality is uncorrelated with the characteristics and the instruments; with least squares, with price too.",
		},
		Charts: charts,
	}
}
