package dynamicmerger

import (
	"context"

	"github.com/mergerlab/mergerlab/internal/result"
	"github.com/mergerlab/mergerlab/internal/telemetry"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/dynamicmerger/v1"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/capital"
)

var benchmarkNames = [...]string{capital.Monopolist: "monopolist", capital.Planner: "planner", capital.FirstBest: "first_best"}

func (service) SolveCapitalBenchmarks(ctx context.Context, r *pb.SolveCapitalBenchmarksRequest) (*pb.SolveCapitalBenchmarksResponse, error) {
	in, err := readIndustry(ctx, r, r.EntryProbability)
	if err != nil {
		return nil, err
	}
	game, err := in.prepare(ctx)
	if err != nil {
		return nil, err
	}
	response, converged := new(pb.SolveCapitalBenchmarksResponse), 0
	for kind, name := range benchmarkNames {
		var o *capital.Outcome
		err := telemetry.Phase(ctx, "solve "+name, func(ctx context.Context) error {
			o, err = game.Benchmark(ctx, capital.Benchmark(kind), in.settings)
			return err
		})
		if err != nil {
			return nil, err
		}
		response.Benchmarks = append(response.Benchmarks, withSummary(&pb.CapitalBenchmark{
			Benchmark: name, Converged: o.Converged, Residual: o.Residual, Iterations: result.Count(o.Iterations),
		}, o.SteadyState))
		add := func(s capital.State) { response.States = append(response.States, benchmarkState(name, o, s)) }
		twoFirms := capital.Benchmark(kind) != capital.Monopolist
		if twoFirms {
			in.eachState(add)
		}
		if !twoFirms || in.EntryDelay > 0 {
			in.eachAlone(add)
		}
		if o.Converged {
			converged++
		} else {
			in.Warnings.Note(notConverged, name)
		}
		if o.SteadyState.LimitProbability > binding {
			in.Warnings.Note(limitBinds, "the steady state of "+name)
		}
	}
	response.Converged, response.Warnings = converged == len(benchmarkNames), in.Warnings.List()
	telemetry.Solves(ctx, "dynamicmerger.SolveCapitalBenchmarks", converged, len(benchmarkNames))
	return response, nil
}

func benchmarkState(name string, o *capital.Outcome, s capital.State) *pb.CapitalBenchmarkState {
	p := o.At(s)
	row := &pb.CapitalBenchmarkState{
		Benchmark: name, Capital: result.Count(s.Capital), RivalCapital: rivalCapital(s), Price: p.Price, Quantity: p.Quantity,
		ConsumerValue: p.ConsumerValue, ProducerValue: p.ProducerValue, AggregateValue: p.AggregateValue,
		Investment: meanUnits(p.Investment), MergerProbability: p.MergerProbability,
	}
	row.SteadyStateProbability, _ = steadyProbabilities(o, s)
	return row
}
