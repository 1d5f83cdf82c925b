package report

import (
	"cmp"
	"fmt"

	"google.golang.org/protobuf/proto"

	"github.com/mergerlab/mergerlab/internal/render"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/platform/v1"
)

const intervalTitle = ", with confidence intervals"

func tellDemand(_, response proto.Message) *story {
	switch r := response.(type) {
	case *pb.EstimateDemandResponse:
		return tellEstimatedDemand(r)
	case *pb.CalibrateDemandResponse:
		return tellCalibration(r)
	}
	return nil
}

func tellEstimatedDemand(r *pb.EstimateDemandResponse) *story {
	s := &story{title: "Demand estimates", assumptions: []string{
		"Demand has the form in the settings.", "Unobserved quality is uncorrelated with the characteristics and the instruments; with least squares, with price too.",
	}}
	sides, bySide := group(r.GetCoefficients(), (*pb.Coefficient).GetSide)
	var leading []string
	for _, side := range sides {
		f := dots("Coefficients for "+customers(side)+intervalTitle, "Parameter", "Estimate")
		for _, c := range bySide[side] {
			f.mark("", c.GetName(), c.Estimate, c.Lower, c.Upper)
		}
		// The first is price's, or on a multi-homing side its sigma.
		if c := bySide[side][0]; c.Estimate != nil {
			leading = append(leading, fmt.Sprintf("the coefficient %q for %s is %s", c.GetName(), customers(side), estimated(c.GetEstimate(), c.StandardError)))
		}
		s.charts = append(s.charts, f.Chart)
	}
	if r.HansenPValue != nil {
		leading = append(leading, "Hansen's test of the instruments has a p-value of "+number(r.GetHansenPValue()))
	}
	s.finding = "from " + count(r.GetObservations(), "row") + ", " + cmp.Or(clauses(leading), "the estimates are as in the tables")
	return s
}

func tellCalibration(r *pb.CalibrateDemandResponse) *story {
	f, name := bars("Known margins and the model's", "Product", "Price less cost, over price").inPercent(), namer(r.GetMargins())
	sides, _ := group(r.GetMargins(), (*pb.MarginFit).GetSide)
	onSide := func(name, side string) string {
		if len(sides) > 1 {
			return joined(name, side)
		}
		return name
	}
	for _, m := range r.GetMargins() {
		f.mark("known", onSide(name(m), m.GetSide()), &m.Margin)
		f.mark("model", onSide(name(m), m.GetSide()), &m.ModelMargin)
	}
	var values []string
	for _, p := range r.GetParameters() {
		values = append(values, fmt.Sprintf("a %s of %s for %s", render.Words(p.GetName()), number(p.GetValue()), customers(p.GetSide())))
	}
	return &story{
		"Calibrated demand", fmt.Sprintf("the %s are matched within %s percentage points by %s", count(len(r.GetMargins()), "known margin"), number(100*r.GetLargestGap()), list(values)),
		[]string{pricesAssumed, "The known margins are exact, so the parameters have no standard errors."}, charts(f),
	}
}

func init() { tellers = append(tellers, tellDemand) }
