package report

import (
	"fmt"
	"slices"

	"github.com/mergerlab/mergerlab/internal/story"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/dynamicmerger/v1"
	reportsv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/reports/v1"
)

const (
	// leastShown is the fewest units of capital on each axis of a heat map.
	leastShown = 10
	// reachedProbability is the long-run probability above which a heat map grows to show a state.
	reachedProbability = 0.001
)

func tellGame(_ *pb.SolveCapitalGameRequest, r *pb.SolveCapitalGameResponse) story.Story {
	steady := r.GetSteadyState()
	finding := fmt.Sprintf(
		"in the long run the industry is a monopoly %s of the time, firms merge in %s of periods, the mean price is %s, "+
			"and the aggregate value is %s, of which consumers get %s",
		story.Percent(steady.GetMonopolyProbability()),
		story.Percent(steady.GetMergerProbability()),
		story.Number(steady.GetPrice()),
		story.Number(steady.GetAggregateValue()),
		story.Number(steady.GetConsumerValue()),
	)
	longRun, mergers := stateMaps(r.GetStates())
	return story.Story{
		Title:       "A merger policy in the long run",
		Finding:     finding,
		Assumptions: gameAssumed,
		Charts:      []story.Figure{longRun, mergers, monopolyChart(r.GetPaths())},
	}
}

// stateMaps draws where the industry spends its time, and where its firms merge.
func stateMaps(states []*pb.CapitalStateResult) (longRun, mergers story.Figure) {
	mostShown := int32(leastShown)
	for _, s := range states {
		if s.GetSteadyStateProbability() > reachedProbability {
			mostShown = max(mostShown, s.GetCapital()+1)
		}
	}

	longRun = heatMap("Where the industry is in the long run", "Probability")
	mergers = heatMap("Where firms merge", "Probability of a merger in a period")
	for _, s := range states {
		if max(s.GetCapital(), s.GetRivalCapital()) <= mostShown {
			longRun.Add(cell(s), &s.SteadyStateProbability)
			mergers.Add(cell(s), &s.MergerProbability)
		}
	}
	// The page leaves out a chart with no points.
	if !slices.ContainsFunc(mergers.Points, func(p *reportsv1.ChartPoint) bool { return p.GetValue() > 0 }) {
		mergers.Points = nil
	}
	return longRun, mergers
}

func heatMap(title, value string) story.Figure {
	figure := story.NewFigure(reportsv1.ChartKind_CHART_KIND_HEAT_MAP, title, "A firm's capital (units)", value).InPercent()
	figure.YLabel = "Its rival's capital (units)"
	return figure
}

func cell(s *pb.CapitalStateResult) *reportsv1.ChartPoint {
	return &reportsv1.ChartPoint{X: float64(s.GetCapital()), Y: float64(s.GetRivalCapital())}
}

func monopolyChart(paths []*pb.CapitalPathPeriod) story.Figure {
	figure := story.Lines("The chance of monopoly over time", "Period", "Probability").InPercent()
	for _, p := range paths {
		series := fmt.Sprintf("starting from %d and %d units", p.GetStartCapital(), p.GetStartRivalCapital())
		figure.Plot(series, float64(p.GetPeriod()), &p.MonopolyProbability)
	}
	return figure
}
