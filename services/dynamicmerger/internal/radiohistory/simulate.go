// Package radiohistory handles SimulateRadioHistory: it solves the markets of a stored model, and draws synthetic tables
// of stations, acquisitions and sales in the form that the estimators read.
package radiohistory

import (
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"

	"google.golang.org/protobuf/proto"

	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/result"
	"github.com/mergerlab/mergerlab/internal/stream"
	"github.com/mergerlab/mergerlab/internal/text"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/dynamicmerger/v1"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/internal/radiomarket"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/internal/radiosolve"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio/history"
)

// copyNameFormat names a copy by its market and its number. It cuts the market's name so that the whole is a valid name.
const copyNameFormat = "%.95s %d"

// Simulate answers SimulateRadioHistory.
func Simulate(ctx context.Context, r *pb.SimulateRadioHistoryRequest) (*pb.SimulateRadioHistoryResponse, error) {
	reader := radiomarket.NewReader(ctx)
	s, err := read(reader, r)
	if err != nil {
		return nil, err
	}
	if err := s.admit(ctx); err != nil {
		return nil, err
	}

	response := &pb.SimulateRadioHistoryResponse{Converged: true}
	data := newSheets(s.formats())
	var stored []*pb.RadioMarket
	for number, m := range s.markets {
		ctx := radiosolve.Labelled(ctx, fmt.Sprintf("market %d of %d", number+1, len(s.markets)))
		solution, err := s.solve(ctx, m.problem, &reader.Warnings)
		if err != nil {
			return nil, err
		}
		response.Solves = append(response.Solves, solution.Row)
		response.Converged = response.GetConverged() && solution.Row.GetConverged()
		for copyNumber := range s.copies {
			copied := s.storedCopy(m, copyNumber)
			stored = append(stored, copied)
			random := s.generator(number, copyNumber)
			if err := s.draw(ctx, data, copied.GetName(), m.problem.Market, solution.Equilibrium, random); err != nil {
				return nil, err
			}
		}
	}
	response.Stations = data.stations.Table()
	response.Acquisitions = data.acquisitions.Table()
	response.Sales = data.sales.Table()
	response.AcquisitionCount = result.Count(data.acquisitionCount)
	response.ChangeCount = result.Count(data.changeCount)
	response.Model = radiomarket.NewModel(stored, r.GetModel().GetWarningCodes(), &reader.Warnings)
	response.Warnings = reader.Warnings.List()
	return response, nil
}

func (s simulation) solve(ctx context.Context, problem radiosolve.Problem, warnings *result.Warnings) (radiosolve.Solution, error) {
	game, err := problem.NewGame(ctx)
	if err != nil {
		return radiosolve.Solution{}, err
	}
	task := radiosolve.Task{
		Method:       "dynamicmerger.SimulateRadioHistory",
		Policy:       problem.Policies[0],
		Solver:       s.request.GetSolver(),
		ForecastFrom: []radio.State{problem.Market.Start},
	}
	return problem.Solve(ctx, game, task, warnings)
}

// storedCopy returns one copy of a market for the response's model, with the names that the tables use.
func (s simulation) storedCopy(m market, copyNumber int) *pb.RadioMarket {
	read := m.problem.Market
	copied := proto.CloneOf(m.stored)
	copied.Name = read.Name
	if s.copies > 1 {
		copied.Name = fmt.Sprintf(copyNameFormat, read.Name, copyNumber+1)
	}
	radiomarket.SetState(copied, read.Owners, read.Start)
	return copied
}

// generator returns the random numbers of one copy of a market. They do not depend on how many copies there are.
func (s simulation) generator(marketNumber, copyNumber int) *rand.Rand {
	source := new(rand.PCG)
	stream.Restart(source, s.request.GetSeed(), uint64(marketNumber*radiomarket.MaxMarkets+copyNumber))
	return rand.New(source)
}

// draw adds one history of a market to the tables under a name, and then the sales of its last snapshots.
func (s simulation) draw(
	ctx context.Context, data *sheets, name string, m radiomarket.Market, equilibrium *radio.Equilibrium, random *rand.Rand,
) error {
	h, err := history.Simulate(ctx, equilibrium, m.Start, s.periods, s.periodMonths, random)
	if err != nil {
		return err
	}
	h.Owners = m.Owners
	data.addHistory(name, h, m.Model.Formats)

	shocks := history.Shocks{
		Quality: s.request.GetSales().GetQualityDeviation(),
		Cost:    s.request.GetSales().GetCostDeviation(),
		Shifter: s.request.GetSales().GetCostShifterCoefficient(),
	}
	for _, snapshot := range h.Snapshots[len(h.Snapshots)-s.snapshotsWithSales():] {
		sales, err := h.Sales(ctx, &m.Model, snapshot, shocks, random)
		if err != nil {
			return cmp.Or(ctx.Err(), fault.Invalid("sales", "in %s in month %d, %s", text.Quote(name), snapshot.Month, err))
		}
		data.addSales(name, h, snapshot, sales, m.Model.Formats)
	}
	return nil
}
