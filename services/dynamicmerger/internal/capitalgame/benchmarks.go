package capitalgame

import (
	"context"

	"github.com/mergerlab/mergerlab/internal/result"
	"github.com/mergerlab/mergerlab/internal/telemetry"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/dynamicmerger/v1"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/capital"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/internal/capitalstudy"
)

var benchmarks = []struct {
	kind capital.Benchmark
	name string
}{
	{capital.Monopolist, "monopolist"},
	{capital.Planner, "planner"},
	{capital.FirstBest, "first_best"},
}

// Benchmarks answers SolveCapitalBenchmarks: it solves the industry for a monopolist and for two planners.
func Benchmarks(ctx context.Context, r *pb.SolveCapitalBenchmarksRequest) (*pb.SolveCapitalBenchmarksResponse, error) {
	in, err := readIndustry(ctx, r, r.EntryProbability)
	if err != nil {
		return nil, err
	}
	game, err := in.newGame(ctx)
	if err != nil {
		return nil, err
	}

	response := new(pb.SolveCapitalBenchmarksResponse)
	converged := 0
	for _, benchmark := range benchmarks {
		var outcome *capital.Outcome
		err := telemetry.Phase(ctx, "solve "+benchmark.name, func(ctx context.Context) (err error) {
			outcome, err = game.Benchmark(ctx, benchmark.kind, in.settings)
			return err
		})
		if err != nil {
			return nil, err
		}
		response.Benchmarks = append(response.Benchmarks, benchmarkRow(benchmark.name, outcome))
		for _, state := range benchmarkStates(benchmark.kind, in.model) {
			response.States = append(response.States, benchmarkStateRow(benchmark.name, outcome, state))
		}
		if outcome.Converged {
			converged++
		} else {
			in.Warnings.Note(notConverged, benchmark.name)
		}
		if capitalstudy.LimitBinds(outcome.SteadyState.LimitProbability) {
			in.Warnings.Note(limitBinds, "the steady state of "+benchmark.name)
		}
	}
	response.Converged = converged == len(benchmarks)
	response.Warnings = in.Warnings.List()
	telemetry.Solves(ctx, "dynamicmerger.SolveCapitalBenchmarks", converged, len(benchmarks))
	return response, nil
}

// benchmarkStates lists the states that get a row. A planner's firm is alone only while an entrant is awaited.
func benchmarkStates(kind capital.Benchmark, m capital.Model) []capital.State {
	if kind == capital.Monopolist {
		return capitalstudy.LoneStates(m.MaxCapital)
	}
	states := capitalstudy.DuopolyStates(m.MaxCapital)
	if m.EntryDelay > 0 {
		states = append(states, capitalstudy.LoneStates(m.MaxCapital)...)
	}
	return states
}

func benchmarkRow(name string, outcome *capital.Outcome) *pb.CapitalBenchmark {
	row := &pb.CapitalBenchmark{
		Benchmark:  name,
		Converged:  outcome.Converged,
		Residual:   outcome.Residual,
		Iterations: result.Count(outcome.Iterations),
	}
	setSummary(row, outcome.SteadyState)
	return row
}

func benchmarkStateRow(name string, outcome *capital.Outcome, state capital.State) *pb.CapitalBenchmarkState {
	position := outcome.At(state)
	steadyProbability, _ := capitalstudy.SteadyProbabilities(outcome, state)
	return &pb.CapitalBenchmarkState{
		Benchmark:              name,
		Capital:                result.Count(state.Capital),
		RivalCapital:           rivalCapital(state),
		Price:                  position.Price,
		Quantity:               position.Quantity,
		ConsumerValue:          position.ConsumerValue,
		ProducerValue:          position.ProducerValue,
		AggregateValue:         position.AggregateValue,
		Investment:             capitalstudy.MeanUnits(position.Investment),
		MergerProbability:      position.MergerProbability,
		SteadyStateProbability: steadyProbability,
	}
}
