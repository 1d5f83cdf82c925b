package report

import (
	"github.com/mergerlab/mergerlab/internal/render"
	"github.com/mergerlab/mergerlab/internal/story"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/dynamicmerger/v1"
)

func tellBenchmarks(_ *pb.SolveCapitalBenchmarksRequest, r *pb.SolveCapitalBenchmarksResponse) story.Story {
	figure := story.Bars("Long-run values", "Benchmark", "Present value (currency)")
	var values []string
	for _, b := range r.GetBenchmarks() {
		name := render.Words(b.GetBenchmark())
		figure.Mark("consumers", name, &b.ConsumerValue)
		figure.Mark("producers", name, &b.ProducerValue)
		figure.Mark("aggregate", name, &b.AggregateValue)
		values = append(values, story.Number(b.GetAggregateValue())+" under the "+name)
	}
	return story.Story{
		Title:   "Benchmarks for merger policy",
		Finding: "the long-run aggregate value is " + story.List(values),
		Assumptions: []string{
			industryAssumed,
			"The monopolist fears no entry. The planner sets investment and mergers but not output, " +
				"and the first best also prices at marginal cost.",
		},
		Charts: []story.Figure{figure},
	}
}
