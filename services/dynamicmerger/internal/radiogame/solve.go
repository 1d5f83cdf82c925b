// Package radiogame handles SolveRadioGame: it solves one radio market under one policy, and describes the owners'
// values and moves in some of its states.
package radiogame

import (
	"context"
	"fmt"

	"github.com/mergerlab/mergerlab/internal/budget"
	"github.com/mergerlab/mergerlab/internal/limit"
	"github.com/mergerlab/mergerlab/internal/result"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/dynamicmerger/v1"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/internal/radiomarket"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/internal/radiosolve"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio"
)

// question is a request that has been read.
type question struct {
	request *pb.SolveRadioGameRequest
	problem radiosolve.Problem
	// stateNames follows the order of the problem's states.
	stateNames []string
}

// Solve answers SolveRadioGame.
func Solve(ctx context.Context, r *pb.SolveRadioGameRequest) (*pb.SolveRadioGameResponse, error) {
	reader := radiomarket.NewReader(ctx)
	q, err := read(reader, r)
	if err != nil {
		return nil, err
	}
	size, err := q.problem.Measure()
	if err != nil {
		return nil, err
	}
	err = limit.Rows.Check("the report", q.mostRows(), "rows", "list in states only those that you need, without all_states")
	if err != nil {
		return nil, err
	}

	response := &pb.SolveRadioGameResponse{Size: size}
	if !r.GetValidateOnly() {
		if err := q.answer(ctx, response, &reader.Warnings); err != nil {
			return nil, err
		}
	}
	response.Warnings = reader.Warnings.List()
	return response, nil
}

func read(reader *radiomarket.Reader, r *pb.SolveRadioGameRequest) (question, error) {
	market, err := readMarket(reader, r)
	if err != nil {
		return question{}, err
	}
	problem := radiosolve.Problem{
		Market:   market,
		Policies: []radio.Policy{reader.Policy(market, "policy", r.GetPolicy())},
		Outlook:  radiosolve.Outlook(r.GetHorizons(), r.GetSimulation(), r.GetSeed()),
	}
	if r.GetPolicy() != nil {
		reader.CheckEnforceable(market)
	}
	reader.Warnings.NoEffect(r.GetSimulation() != nil && len(r.GetHorizons()) == 0, "simulation", "there are no horizons")

	names := []string{"start"}
	for k, state := range r.GetStates() {
		field := fmt.Sprintf("states[%d]", k)
		problem.FurtherStates = append(problem.FurtherStates, reader.State(market, field, state))
		names = append(names, reader.NewName(field+".name", state.GetName(), fmt.Sprint("state ", k+1), names))
	}
	return question{request: r, problem: problem, stateNames: names}, reader.Faults.Err()
}

// mostRows bounds the rows of the response. A state has a row of its own, and one for each owner and each move.
func (q question) mostRows() int {
	size := q.problem.Size()
	states := len(q.stateNames)
	if q.request.GetAllStates() {
		states += int(size.States)
	}
	return states * (1 + len(q.problem.Market.Owners) + len(q.request.GetFormats()) + size.Moves)
}

// reserve asks for the memory of the game and of the rows, most of which are moves.
func (q question) reserve(ctx context.Context) error {
	if err := budget.Reserve(ctx, q.problem.Size().Bytes); err != nil {
		return err
	}
	return budget.ReserveResult(ctx, budget.Rows[*pb.RadioRepositioningResult](q.mostRows(), radiosolve.LabelBytes))
}

// answer solves the game, and fills the response.
func (q question) answer(ctx context.Context, response *pb.SolveRadioGameResponse, warnings *result.Warnings) error {
	if err := q.reserve(ctx); err != nil {
		return err
	}
	game, err := q.problem.NewGame(ctx)
	if err != nil {
		return err
	}
	market := q.problem.Market
	task := radiosolve.Task{
		Method:       "dynamicmerger.SolveRadioGame",
		Policy:       q.problem.Policies[0],
		Solver:       q.request.GetSolver(),
		ForecastFrom: []radio.State{market.Start},
	}
	solution, err := q.problem.Solve(ctx, game, task, warnings)
	if err != nil {
		return err
	}
	response.Solve = solution.Row
	response.Converged = &solution.Row.Converged
	response.Residual = &solution.Row.Residual
	response.Iterations = &solution.Row.Iterations
	response.Path = q.problem.PathRows("", solution.Forecasts[0])

	rows := stateRows{market: market, equilibrium: solution.Equilibrium, response: response}
	for k, state := range q.problem.States() {
		if err := rows.add(ctx, q.stateNames[k], state); err != nil {
			return err
		}
	}
	if !q.request.GetAllStates() {
		return nil
	}
	for state := range solution.Equilibrium.All() {
		if err := rows.add(ctx, state.Describe(market.Model.Formats), state); err != nil {
			return err
		}
	}
	return nil
}
