package wording

import (
	"cmp"

	"github.com/mergerlab/mergerlab/internal/story"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/dynamicmerger/v1"
)

// ParameterChart draws some estimates with their confidence intervals, in a series for each group of markets.
func ParameterChart(title, unit string, parameters []*pb.RadioParameter) story.Figure {
	figure := story.Dots(title+story.WithIntervals, "Parameter", unit)
	for _, p := range parameters {
		label := story.Joined(p.GetName(), p.GetOwnerType(), p.GetFromFormat(), p.GetToFormat())
		figure.Mark(p.GetMarketGroup(), label, p.Estimate, p.Lower, p.Upper)
	}
	return figure
}

// Estimates writes the estimates of all the parameters that have a name.
func Estimates(parameters []*pb.RadioParameter, name string) string {
	var values []string
	for _, p := range parameters {
		if p.GetName() != name || p.Estimate == nil {
			continue
		}
		value := story.Estimated(p.GetEstimate(), p.StandardError)
		if whose := story.Joined(p.GetMarketGroup(), p.GetOwnerType(), p.GetFromFormat(), p.GetToFormat()); whose != "" {
			value += " for " + whose
		}
		values = append(values, value)
	}
	return cmp.Or(story.List(values), "not determined")
}
