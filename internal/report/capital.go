package report

import (
	"fmt"
	"slices"

	"google.golang.org/protobuf/proto"

	"github.com/mergerlab/mergerlab/internal/render"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/dynamicmerger/v1"
	reportsv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/reports/v1"
)

const (
	capitalAssumed = "Two firms compete in quantities of one good. Capital lowers their costs and wears out, and they add to it by investing or by merging."
	// A heat map shows at least so many units on each axis, and any more that the industry reaches with this probability.
	leastShown, reached = 10, 0.001
)

var capitalGameAssumed = []string{
	capitalAssumed, "After a merger, a new firm enters without capital.",
	"The equilibrium is symmetric and Markov perfect. There may be others, even if all starts agree.", "The long run is that of an industry which starts without capital.",
}

func tellCapital(_, response proto.Message) *story {
	switch r := response.(type) {
	case *pb.SolveCapitalGameResponse:
		return tellCapitalGame(r)
	case *pb.SearchCapitalPoliciesResponse:
		return tellPolicies(r)
	case *pb.SolveCapitalBenchmarksResponse:
		return tellBenchmarks(r)
	}
	return nil
}

func tellCapitalGame(r *pb.SolveCapitalGameResponse) *story {
	heatMap := func(title, value string) figure {
		f := newFigure(reportsv1.ChartKind_CHART_KIND_HEAT_MAP, title, "A firm's capital (units)", value).inPercent()
		f.YLabel = "Its rival's capital (units)"
		return f
	}
	steady, mergers, last := heatMap("Where the industry is in the long run", "Probability"), heatMap("Where firms merge", "Probability of a merger in a period"), int32(leastShown)
	for _, s := range r.GetStates() {
		if s.GetSteadyStateProbability() > reached {
			last = max(last, s.GetCapital()+1)
		}
	}
	for _, s := range where(r.GetStates(), func(s *pb.CapitalStateResult) bool { return max(s.GetCapital(), s.GetRivalCapital()) <= last }) {
		steady.add(&reportsv1.ChartPoint{X: float64(s.GetCapital()), Y: float64(s.GetRivalCapital())}, &s.SteadyStateProbability, nil)
		mergers.add(&reportsv1.ChartPoint{X: float64(s.GetCapital()), Y: float64(s.GetRivalCapital())}, &s.MergerProbability, nil)
	}
	if !slices.ContainsFunc(mergers.Points, func(p *reportsv1.ChartPoint) bool { return p.GetValue() > 0 }) {
		mergers.Points = nil
	}
	paths := lines("The chance of monopoly over time", "Period", "Probability").inPercent()
	for _, p := range r.GetPaths() {
		paths.plot(fmt.Sprintf("starting from %d and %d units", p.GetStartCapital(), p.GetStartRivalCapital()), float64(p.GetPeriod()), &p.MonopolyProbability)
	}
	s := r.GetSteadyState()
	return &story{"A merger policy in the long run", fmt.Sprintf(
		"in the long run the industry is a monopoly %s of the time, firms merge in %s of periods, the mean price is %s, and the aggregate value is %s, of which consumers get %s",
		percent(s.GetMonopolyProbability()), percent(s.GetMergerProbability()), number(s.GetPrice()), number(s.GetAggregateValue()), number(s.GetConsumerValue()),
	), capitalGameAssumed, charts(steady, mergers, paths)}
}

func tellPolicies(r *pb.SearchCapitalPoliciesResponse) *story {
	s := &story{title: "Merger policies ranked", finding: "no policy could be ranked", assumptions: capitalGameAssumed}
	ranked := where(r.GetPolicies(), func(p *pb.RankedCapitalPolicy) bool { return p.Rank != nil })
	if len(ranked) == 0 {
		return s
	}
	best, worst, title := ranked[0], ranked[len(ranked)-1], "Policies beside the best"
	if len(ranked) > mostCategories {
		title = fmt.Sprintf("The %d best of %d policies", mostCategories, len(ranked))
	}
	losses, mergers := bars(title, "Policy", "Objective, less the best one's (currency)"), bars("How often firms merge under them", "Policy", "Long-run chance in a period").inPercent()
	for _, p := range ranked[:min(len(ranked), mostCategories)] {
		losses.mark("", p.GetName(), new(p.GetObjectiveValue()-best.GetObjectiveValue()))
		mergers.mark("", p.GetName(), &p.MergerProbability)
	}
	s.charts = charts(losses, mergers)
	s.finding = fmt.Sprintf("of the %d ranked, the best policy is %q, with an objective of %s against %s for the worst, %q",
		len(ranked), best.GetName(), number(best.GetObjectiveValue()), number(worst.GetObjectiveValue()), worst.GetName())
	if tied := len(where(ranked, func(p *pb.RankedCapitalPolicy) bool { return p.GetRank() == best.GetRank() })); tied > 1 {
		s.finding += fmt.Sprintf("; %d share the first rank", tied)
	}
	return s
}

func tellBenchmarks(r *pb.SolveCapitalBenchmarksResponse) *story {
	f := bars("Long-run values", "Benchmark", "Present value (currency)")
	var values []string
	for _, b := range r.GetBenchmarks() {
		f.mark("consumers", render.Words(b.GetBenchmark()), &b.ConsumerValue)
		f.mark("producers", render.Words(b.GetBenchmark()), &b.ProducerValue)
		f.mark("aggregate", render.Words(b.GetBenchmark()), &b.AggregateValue)
		values = append(values, number(b.GetAggregateValue())+" under the "+render.Words(b.GetBenchmark()))
	}
	return &story{"Benchmarks for merger policy", "the long-run aggregate value is " + list(values), []string{
		capitalAssumed, "The monopolist fears no entry. The planner sets investment and mergers but not output, and the first best also prices at marginal cost.",
	}, charts(f)}
}

func init() { tellers = append(tellers, tellCapital) }
