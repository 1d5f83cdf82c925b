package dynamicmerger

import (
	"context"

	"google.golang.org/grpc/status"

	"github.com/mergerlab/mergerlab/internal/fault"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/dynamicmerger/v1"
)

// monthlyHorizons are 5, 10 and 20 years.
var monthlyHorizons = []float64{60, 120, 240}

func (e *estimation) comparison(ctx context.Context, markets []*pb.RadioMarket, validateOnly bool) *regimeReport {
	c := e.request.GetCounterfactual()
	request := &pb.CompareRadioRegimesRequest{
		Model: &pb.RadioModel{Markets: markets}, MarketNames: c.GetMarketNames(), Regimes: c.GetRegimes(), Horizons: c.GetHorizons(), Solver: c.GetSolver(), ValidateOnly: validateOnly,
	}
	if len(request.Horizons) == 0 {
		request.Horizons = monthlyHorizons
	}
	return newRegimeReport(ctx, "counterfactual.", request)
}

// checkCounterfactual finds its faults before the estimation, with costs that stand in for the estimates.
func (e *estimation) checkCounterfactual(ctx context.Context) error {
	markets := e.markets()
	for _, m := range markets {
		m.Acquisition, m.Repositioning = &pb.RadioAcquisition{ArrivalRate: 1, ShockScale: 1}, &pb.RadioRepositioning{ArrivalRate: 1, ShockScale: 1}
	}
	return e.comparison(ctx, markets, true).compare(ctx)
}

func (e *estimation) addCounterfactual(ctx context.Context, response *pb.EstimateRadioGameResponse) error {
	r := e.comparison(ctx, response.GetModel().GetMarkets(), false)
	if err := r.compare(ctx); fault.Violations(err) != nil {
		e.Warnings.Note(counterfactualFailed, status.Convert(err).Message())
		response.Converged = false
		return nil
	} else if err != nil {
		return err
	}
	e.Warnings.Add(r.Warnings)
	response.Totals, response.Differences, response.Solves = r.response.GetTotals(), r.response.GetDifferences(), r.response.GetSolves()
	response.Converged = response.GetConverged() && r.response.GetConverged()
	return nil
}
