package radioregimes

import (
	"context"
	"fmt"
	"sync"

	"github.com/mergerlab/mergerlab/internal/budget"
	"github.com/mergerlab/mergerlab/internal/optional"
	"github.com/mergerlab/mergerlab/internal/result"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/dynamicmerger/v1"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/internal/radiosolve"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio"
	"github.com/mergerlab/mergerlab/shared/parallel"
)

// regimeResult is one market under one regime. Its fields are exported, since it may pass between workers.
type regimeResult struct {
	Row      result.Message[*pb.RadioSolve]
	Forecast *radio.Forecast
	// Difference is from the market's forecast under the first regime.
	Difference []radio.Estimate
	Warnings   result.Warnings
}

// solveMarkets returns the results by market and then by regime.
//
// A job spreads only its outermost parallel loop over workers. That loop is the one over markets, unless there are more
// regimes than markets.
func (c comparison) solveMarkets(ctx context.Context) ([][]regimeResult, error) {
	if len(c.markets) >= len(c.regimes) {
		return parallel.MapInTurn(ctx, "markets", len(c.markets), c.solveMarket)
	}
	var solved [][]regimeResult
	for market := range c.markets {
		results, err := c.solveMarket(ctx, market)
		if err != nil {
			return nil, err
		}
		solved = append(solved, results)
	}
	return solved, nil
}

// solveMarket returns one market's result under each regime.
func (c comparison) solveMarket(ctx context.Context, market int) ([]regimeResult, error) {
	games := &sharedGame{
		problem: c.markets[market],
		label:   fmt.Sprintf("market %d of %d", market+1, len(c.markets)),
	}
	results, err := parallel.MapInTurn(ctx, "regimes", len(c.regimes), func(ctx context.Context, regime int) (regimeResult, error) {
		return c.solveRegime(ctx, games, regime)
	})
	if err != nil {
		return nil, err
	}
	for regime := range results {
		results[regime].Difference = results[regime].Forecast.Minus(results[0].Forecast)
	}
	// The simulated paths were needed only to pair them.
	for regime := range results {
		results[regime].Forecast.Paths = nil
	}
	return results, nil
}

func (c comparison) solveRegime(ctx context.Context, shared *sharedGame, regime int) (regimeResult, error) {
	problem := shared.problem
	if err := budget.Reserve(ctx, problem.Size().Bytes+float64(c.pathBytes())); err != nil {
		return regimeResult{}, err
	}
	game, err := shared.get(ctx)
	if err != nil {
		return regimeResult{}, err
	}
	nationalFactor := optional.Or(c.request.GetRegimes()[regime].NationalFactor, problem.Market.Model.FixedCost.NationalFactor)
	task := radiosolve.Task{
		Method:       "dynamicmerger.CompareRadioRegimes",
		Policy:       problem.Policies[regime],
		Regime:       c.regimes[regime],
		Solver:       c.request.GetSolver(),
		ForecastFrom: []radio.State{problem.Market.Start},
	}
	var warnings result.Warnings
	ctx = radiosolve.Labelled(ctx, fmt.Sprint(shared.label, ": regime ", regime+1))
	solution, err := problem.Solve(ctx, game.WithNationalFactor(nationalFactor), task, &warnings)
	if err != nil {
		return regimeResult{}, err
	}
	return regimeResult{
		Row:      result.Message[*pb.RadioSolve]{Value: solution.Row},
		Forecast: solution.Forecasts[0],
		Warnings: warnings,
	}, nil
}

// sharedGame holds the stage games that all of a market's regimes share. They are solved when a regime in this process
// first needs them.
type sharedGame struct {
	problem radiosolve.Problem
	// label names the market in reports of progress.
	label string

	mu   sync.Mutex
	game *radio.Game
}

func (s *sharedGame) get(ctx context.Context) (*radio.Game, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.game != nil {
		return s.game, nil
	}
	game, err := s.problem.NewGame(radiosolve.Labelled(ctx, s.label))
	if err != nil {
		return nil, err
	}
	s.game = game
	return game, nil
}
