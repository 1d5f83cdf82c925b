// Package radiosolve solves one radio market for a handler. It keeps the work within the server's limits, records its
// phases, warns of what is odd about the solution, and lays forecasts out as rows.
//
// A handler describes its work as a [Problem], and then calls [Problem.Measure], [Problem.NewGame] and [Problem.Solve]
// in that order.
package radiosolve

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/mergerlab/mergerlab/internal/budget"
	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/limit"
	"github.com/mergerlab/mergerlab/internal/optional"
	"github.com/mergerlab/mergerlab/internal/result"
	"github.com/mergerlab/mergerlab/internal/telemetry"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/dynamicmerger/v1"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/internal/radiomarket"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/internal/radiostudy"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio"
	"github.com/mergerlab/mergerlab/shared/progress"
)

const (
	defaultPaths = 10_000
	// maxChances bounds the chances to move up to the last horizon, and so the steps of a forecast.
	maxChances = 10_000_000
	// maxSimulatedChances bounds the chances to move over all the paths of a simulation.
	maxSimulatedChances = 100_000_000_000
	// discountedSpan is the length that the limits assume for a path of the discounted mean, in multiples of 1/ρ.
	discountedSpan = 4
	// announcedStates is the size from which a game is announced even where only warnings are logged.
	announcedStates = 100_000

	bytesPerGiB = 1 << 30
)

// Problem is what a handler asks of one market.
type Problem struct {
	Market radiomarket.Market
	// FurtherStates are those that the handler needs beside the market's present state.
	FurtherStates []radio.State
	Policies      []radio.Policy
	Outlook       radio.Outlook
}

// Outlook returns the forecast that a request asks for. The forecast is exact if the simulation is nil.
func Outlook(horizons []float64, simulation *pb.RadioSimulation, seed uint64) radio.Outlook {
	outlook := radio.Outlook{Horizons: horizons, Seed: seed}
	if simulation != nil {
		outlook.Paths = int(optional.Or(simulation.Paths, defaultPaths))
	}
	return outlook
}

// HorizonsOrDefault returns the horizons of a method that always forecasts.
func HorizonsOrDefault(given []float64) []float64 {
	if len(given) == 0 {
		return []float64{5, 10, 20}
	}
	return given
}

// States returns the present state, followed by the further states.
func (p Problem) States() []radio.State {
	return append([]radio.State{p.Market.Start}, p.FurtherStates...)
}

func (p Problem) plan() radio.Plan {
	return radio.Plan{
		Model:    p.Market.Model,
		States:   p.States(),
		Policies: p.Policies,
		Outlook:  p.Outlook,
	}
}

// Size returns the size of a problem that was read without faults.
func (p Problem) Size() radio.Size {
	return p.plan().Size()
}

// Measure returns the size of a problem that was read without faults, or refuses a problem past a limit. It takes any
// times, beside the outlook's horizons, to which the handler will follow the market.
func (p Problem) Measure(furtherTimes ...float64) (*pb.RadioSize, error) {
	size := p.Size()
	if err := p.checkMemory(size); err != nil {
		return nil, err
	}
	states := limit.Size(size.States)
	const remedy = "lower the cap or use fewer national owners or formats"
	if err := limit.States.Check(p.Market.Describe(), states, "states", remedy); err != nil {
		return nil, err
	}
	if err := p.checkForecasts(furtherTimes); err != nil {
		return nil, err
	}
	return &pb.RadioSize{
		Market:     p.Market.Name,
		StateCount: result.Count(states),
		MemoryGib:  size.Bytes / bytesPerGiB,
	}, nil
}

func (p Problem) checkMemory(size radio.Size) error {
	allowed := float64(limit.GameMemory.Max())
	if !(size.Bytes > allowed) {
		return nil
	}
	remedy := "lower the cap, or use fewer national owners or formats, or move stations to the fringe"
	simulated := p
	simulated.Outlook.Paths = defaultPaths
	if simulated.Size().Bytes <= allowed {
		remedy = "take forecasts from a simulation of 10,000 paths"
	}
	return status.Errorf(codes.ResourceExhausted, "%s needs %s, and the limit is %s; %s, or raise %s",
		p.Market.Describe(), size, limit.GameMemory, remedy, limit.GameMemory.Flag())
}

// checkForecasts refuses forecasts that would take too many steps.
func (p Problem) checkForecasts(furtherTimes []float64) error {
	market := p.Market
	lastTime := slices.Max(slices.Concat([]float64{0}, furtherTimes, p.Outlook.Horizons))
	if p.Outlook.Discounted && p.Outlook.Paths > 0 {
		lastTime = max(lastTime, discountedSpan/market.Model.DiscountRate)
	}
	chances := radiostudy.ChanceRate(market.Model, market.Start) * lastTime
	if chances > maxChances {
		what := fmt.Sprintf("a forecast of %s to time %g", market.Describe(), lastTime)
		return fault.TooLarge(what, limit.Size(chances), maxChances, "chances to move", "check that rates and times share one unit")
	}
	if simulated := chances * float64(p.Outlook.Paths); simulated > maxSimulatedChances {
		what := "the simulation of " + market.Describe()
		return fault.TooLarge(what, limit.Size(simulated), maxSimulatedChances, "chances to move", "take fewer paths or earlier horizons")
	}
	return nil
}

// NewGame reserves the game's memory, logs its size and solves its stage games.
func (p Problem) NewGame(ctx context.Context) (*radio.Game, error) {
	size := p.Size()
	if err := budget.Reserve(ctx, size.Bytes); err != nil {
		return nil, err
	}
	level := slog.LevelInfo
	if size.States >= announcedStates {
		level = slog.LevelWarn
	}
	slog.Log(ctx, level, "solving a radio game", "market", p.Market.Describe(), "size", size.String())

	plan := p.plan()
	plan.MaxBytes = float64(limit.GameMemory.Max())
	var game *radio.Game
	err := telemetry.Phase(ctx, "solve stage games", func(ctx context.Context) (err error) {
		game, err = radio.NewGame(ctx, plan)
		return err
	})
	if _, stageFailed := errors.AsType[*radio.StageError](err); stageFailed {
		field := "price_competition"
		if p.Market.TwoSided() {
			field = "quantity_competition"
		}
		return nil, fault.Invalid(p.Market.Field+field, "%s", err)
	}
	return game, err
}

// Labelled puts a label, such as "market 2 of 5", before the phases whose progress is reported to ctx.
func Labelled(ctx context.Context, label string) context.Context {
	return progress.WithListener(ctx, func(phase string, done, total int) {
		progress.Report(ctx, label+": "+phase, done, total)
	})
}
