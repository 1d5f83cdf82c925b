package radiosolve

import (
	"context"
	"slices"

	"github.com/mergerlab/mergerlab/internal/result"
	"github.com/mergerlab/mergerlab/internal/telemetry"
	"github.com/mergerlab/mergerlab/internal/text"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/dynamicmerger/v1"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/internal/radiostudy"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio"
)

// Task is one solve of a problem's game.
type Task struct {
	// Method names the calling method in metrics.
	Method string
	// Policy is one of the problem's policies. Regime is its name, if the request names its policies.
	Policy radio.Policy
	Regime string
	Solver *pb.RadioSolver
	// ForecastFrom lists the states to forecast from, which must be among the problem's states.
	ForecastFrom []radio.State
}

// Solution is a market's equilibrium under one policy.
type Solution struct {
	Equilibrium *radio.Equilibrium
	// Forecasts follows the order of [Task.ForecastFrom].
	Forecasts []*radio.Forecast
	// Row says how far the solver got.
	Row *pb.RadioSolve
}

// Solve finds an equilibrium of the problem's game and forecasts from it. It adds its doubts to the warnings.
func (p Problem) Solve(ctx context.Context, game *radio.Game, task Task, warnings *result.Warnings) (Solution, error) {
	settings := radio.Settings{
		Tolerance:     task.Solver.GetTolerance(),
		MaxIterations: int(task.Solver.GetMaxIterations()),
		Starts:        int(task.Solver.GetStartCount()),
	}
	var s Solution
	err := telemetry.Phase(ctx, "solve equilibrium", func(ctx context.Context) (err error) {
		s.Equilibrium, err = game.Solve(ctx, task.Policy, settings)
		return err
	})
	if err != nil {
		return Solution{}, err
	}
	err = telemetry.Phase(ctx, "forecast", func(ctx context.Context) (err error) {
		s.Forecasts, err = s.Equilibrium.Forecast(ctx, p.Outlook, task.ForecastFrom...)
		return err
	})
	if err != nil {
		return Solution{}, err
	}

	converged := 0
	if s.Equilibrium.Converged {
		converged = 1
	}
	telemetry.Solves(ctx, task.Method, converged, 1)
	s.Row = p.solveRow(s, task)
	return s, p.warnOf(s, task, warnings)
}

func (s Solution) forecastsConverged() bool {
	return !slices.ContainsFunc(s.Forecasts, func(f *radio.Forecast) bool { return !f.Converged })
}

func (p Problem) solveRow(s Solution, task Task) *pb.RadioSolve {
	e := s.Equilibrium
	row := &pb.RadioSolve{
		Market:     p.Market.Name,
		Regime:     task.Regime,
		StateCount: result.Count(e.States),
		Converged:  e.Converged && s.forecastsConverged(),
		Residual:   e.Residual,
		Tolerance:  e.Tolerance,
		Iterations: result.Count(e.Iterations),
		StartCount: result.Count(e.Starts),
	}
	if task.Policy.OwnershipCap != nil {
		row.OwnershipCap = new(result.Count(*task.Policy.OwnershipCap))
	}
	// A single start, or a failed solve, says nothing about other equilibria.
	if e.Starts > 1 && e.Converged {
		row.MultipleEquilibria = new(e.Ambiguous != nil)
	}
	return row
}

func (p Problem) warnOf(s Solution, task Task, warnings *result.Warnings) error {
	market := p.Market
	place := market.Describe()
	if task.Regime != "" {
		place += " under " + text.Quote(task.Regime)
	}

	// The first three warnings are about the solver.
	e := s.Equilibrium
	if !e.Converged {
		warnings.Note(notConverged, place)
	}
	if !s.forecastsConverged() {
		warnings.Note(roughLongRun, place)
	}
	if e.Ambiguous != nil {
		warnings.Note(severalEquilibria, place+" with "+e.Ambiguous.Describe(market.Model.Formats))
	}

	// The rest are about the present state.
	now, err := e.At(market.Start)
	if err != nil {
		return err
	}
	if market.TwoSided() && radiostudy.NobodyEarns(now) {
		warnings.Note(noAdvertising, place)
	}
	if radiostudy.HasNegativeValue(now, e.Tolerance, market.Model.DiscountRate) {
		warnings.Note(negativeValue, place)
	}
	if radiostudy.ValuesExceedProfits(market.Start, now, e.Tolerance, market.Model.DiscountRate) {
		warnings.Note(shocksDominate, place)
	}
	if radiostudy.StartsAboveCap(market.Start, task.Policy) {
		warnings.Note(aboveCap, place)
	}
	return nil
}
