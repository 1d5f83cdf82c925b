package dynamicmerger

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"math"
	"slices"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/mergerlab/mergerlab/internal/budget"
	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/limit"
	"github.com/mergerlab/mergerlab/internal/optional"
	"github.com/mergerlab/mergerlab/internal/result"
	"github.com/mergerlab/mergerlab/internal/telemetry"
	"github.com/mergerlab/mergerlab/internal/text"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/dynamicmerger/v1"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio"
)

const (
	defaultPaths = 10_000
	// maxChances bounds the chances to move up to the last horizon, and so the steps of a forecast.
	maxChances = 10_000_000
	// maxSimulatedChances bounds the same over all the paths of a simulation.
	maxSimulatedChances = 100_000_000_000
	// announcedStates is the size from which a game is announced even where only warnings are logged.
	announcedStates = 100_000
)

var defaultHorizons = []float64{5, 10, 20}

// solveRequest is what every request about the radio game has.
type solveRequest interface {
	GetSimulation() *pb.RadioSimulation
	GetSeed() uint64
	GetSolver() *pb.RadioSolver
}

func outlook(r solveRequest, horizons []float64) radio.Outlook {
	o := radio.Outlook{Horizons: horizons, Seed: r.GetSeed()}
	if s := r.GetSimulation(); s != nil {
		o.Paths = int(optional.Or(s.Paths, defaultPaths))
	}
	return o
}

func horizonsOrDefault(given []float64) []float64 {
	if len(given) == 0 {
		return defaultHorizons
	}
	return given
}

// measure returns a sound plan's size, or refuses it. Forecasts also run for the further times.
func (m *market) measure(further ...float64) (*pb.RadioSize, error) {
	size, most := m.Size(), float64(limit.GameMemory.Max())
	if size.Bytes > most {
		remedy := "lower the cap, or use fewer national owners or formats, or move stations to the fringe"
		simulated := m.Plan
		if simulated.Outlook.Paths = defaultPaths; simulated.Size().Bytes <= most {
			remedy = "take forecasts from a simulation of 10,000 paths"
		}
		return nil, status.Errorf(codes.ResourceExhausted, "%s needs %s, and the limit is %s; %s, or raise %s", m.describe(), size, limit.GameMemory, remedy, limit.GameMemory.Flag())
	}
	if err := limit.States.Check(m.describe(), limit.Size(size.States), "states", "lower the cap or use fewer national owners or formats"); err != nil {
		return nil, err
	}
	model, last := &m.Model, slices.Max(slices.Concat([]float64{0}, further, m.Outlook.Horizons))
	if m.Outlook.Discounted && m.Outlook.Paths > 0 {
		last = max(last, 4/model.DiscountRate)
	}
	rate := float64(len(m.owners))*(model.Acquisition.ArrivalRate+model.NationalRepositioning.ArrivalRate) + float64(m.States[0].Stations())*model.LocalRepositioning.ArrivalRate
	if rate*last > maxChances {
		return nil, fault.TooLarge(fmt.Sprintf("a forecast of %s to time %g", m.describe(), last), limit.Size(rate*last), maxChances, "chances to move", "check that rates and times share one unit")
	}
	if chances := rate * last * float64(m.Outlook.Paths); chances > maxSimulatedChances {
		return nil, fault.TooLarge("the simulation of "+m.describe(), limit.Size(chances), maxSimulatedChances, "chances to move", "take fewer paths or earlier horizons")
	}
	return &pb.RadioSize{Market: m.name, StateCount: result.Count(limit.Size(size.States)), MemoryGib: size.Bytes / (1 << 30)}, nil
}

// newGame states the size, and solves the stage games.
func (m *market) newGame(ctx context.Context) (game *radio.Game, err error) {
	size, level := m.Size(), slog.LevelInfo
	if err := budget.Reserve(ctx, size.Bytes); err != nil {
		return nil, err
	}
	if size.States >= announcedStates {
		level = slog.LevelWarn
	}
	slog.Log(ctx, level, "solving a radio game", "market", m.describe(), "size", size.String())
	err = telemetry.Phase(ctx, "solve stage games", func(ctx context.Context) error {
		plan := m.Plan
		plan.MaxBytes = float64(limit.GameMemory.Max())
		game, err = radio.NewGame(ctx, plan)
		return err
	})
	var failed *radio.StageError
	if errors.As(err, &failed) {
		field := "price_competition"
		if m.twoSided() {
			field = "quantity_competition"
		}
		return nil, fault.Invalid(m.field+field, "%s", err)
	}
	return game, err
}

// solution is a market's equilibrium under one regime, with a forecast from each of its first states.
type solution struct {
	*radio.Equilibrium
	row       *pb.RadioSolve
	forecasts []*radio.Forecast
}

// solve takes the position of the policy in the plan, and the number of states to forecast from.
func (m *market) solve(ctx context.Context, method string, game *radio.Game, r solveRequest, policy int, regime string, origins int) (*solution, error) {
	s, p, solver := &solution{}, m.Policies[policy], r.GetSolver()
	err := telemetry.Phase(ctx, "solve equilibrium", func(ctx context.Context) (err error) {
		s.Equilibrium, err = game.Solve(ctx, p, radio.Settings{Tolerance: solver.GetTolerance(), MaxIterations: int(solver.GetMaxIterations()), Starts: int(solver.GetStartCount())})
		return err
	})
	if err != nil {
		return nil, err
	}
	err = telemetry.Phase(ctx, "forecast", func(ctx context.Context) (err error) {
		s.forecasts, err = s.Forecast(ctx, m.Outlook, m.States[:origins]...)
		return err
	})
	if err != nil {
		return nil, err
	}
	s.row = &pb.RadioSolve{
		Market: m.name, Regime: regime, StateCount: result.Count(s.States), Converged: s.Converged,
		Residual: s.Residual, Tolerance: s.Tolerance, Iterations: result.Count(s.Iterations), StartCount: result.Count(s.Starts),
	}
	if p.OwnershipCap != nil {
		s.row.OwnershipCap = new(result.Count(*p.OwnershipCap))
	}
	if s.Starts > 1 && s.Converged {
		s.row.MultipleEquilibria = new(s.Ambiguous != nil)
	}
	place, converged := m.describe(), 1
	if regime != "" {
		place += " under " + text.Quote(regime)
	}
	if !s.Converged {
		converged = 0
		m.call.Warnings.Note(radioNotConverged, place)
	}
	telemetry.Solves(ctx, method, converged, 1)
	if slices.ContainsFunc(s.forecasts, func(f *radio.Forecast) bool { return !f.Converged }) {
		s.row.Converged = false
		m.call.Warnings.Note(roughLongRun, place)
	}
	if s.Ambiguous != nil {
		m.call.Warnings.Note(radioEquilibria, place+" with "+s.Ambiguous.Describe(m.Model.Formats))
	}
	return s, m.warnOfStart(s, p, place)
}

// warnOfStart notes what is odd about the present state.
func (m *market) warnOfStart(s *solution, p radio.Policy, place string) error {
	start, err := s.At(m.States[0])
	if err != nil {
		return err
	}
	owners, warnings := slices.Concat(start.National, start.Local), &m.call.Warnings
	if m.twoSided() && !slices.ContainsFunc(owners, func(o radio.Owner) bool { return o.VariableProfit > 0 }) {
		warnings.Note(noAdvertising, place)
	}
	if slices.ContainsFunc(owners, func(o radio.Owner) bool { return o.Value < -s.Tolerance/m.Model.DiscountRate }) {
		warnings.Note(negativeValue, place)
	}
	worth := 0.0
	for _, o := range start.National {
		worth += o.Value
	}
	for f, o := range start.Local {
		worth += float64(m.States[0].Local[f]) * o.Value
	}
	if worth*m.Model.DiscountRate > 3*start.Outcome[radio.VariableProfit]+s.Tolerance {
		warnings.Note(shocksDominate, place)
	}
	most := optional.Or(p.OwnershipCap, math.MaxInt)
	if most > 0 && slices.ContainsFunc(m.States[0].National, func(portfolio []int) bool { return count(portfolio) > most }) {
		warnings.Note(aboveCap, place)
	}
	return nil
}
