package radiocosts

import (
	"context"

	"google.golang.org/grpc/status"

	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/result"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/dynamicmerger/v1"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/internal/radioregimes"
)

const counterfactualPrefix = "counterfactual."

// monthlyHorizons are 5, 10 and 20 years.
var monthlyHorizons = []float64{60, 120, 240}

// counterfactual returns the request that compares the counterfactual's regimes in some markets.
func (e *estimation) counterfactual(markets []*pb.RadioMarket) *pb.CompareRadioRegimesRequest {
	given := e.request.GetCounterfactual()
	request := &pb.CompareRadioRegimesRequest{
		Model:       &pb.RadioModel{Markets: markets},
		MarketNames: given.GetMarketNames(),
		Regimes:     given.GetRegimes(),
		Horizons:    given.GetHorizons(),
		Solver:      given.GetSolver(),
	}
	if len(request.Horizons) == 0 {
		request.Horizons = monthlyHorizons
	}
	return request
}

// checkCounterfactual finds the counterfactual's faults before the estimation, with costs that stand in for the estimates.
func (e *estimation) checkCounterfactual(ctx context.Context) error {
	markets := e.storedMarkets()
	for _, m := range markets {
		m.Acquisition = &pb.RadioAcquisition{ArrivalRate: 1, ShockScale: 1}
		m.Repositioning = &pb.RadioRepositioning{ArrivalRate: 1, ShockScale: 1}
	}
	request := e.counterfactual(markets)
	request.ValidateOnly = true
	_, _, err := radioregimes.CompareWithin(ctx, counterfactualPrefix, request)
	return err
}

// addCounterfactual compares the regimes with the model in the response.
func (e *estimation) addCounterfactual(ctx context.Context, response *pb.EstimateRadioGameResponse, warnings *result.Warnings) error {
	request := e.counterfactual(response.GetModel().GetMarkets())
	compared, itsWarnings, err := radioregimes.CompareWithin(ctx, counterfactualPrefix, request)
	if fault.Violations(err) != nil {
		// The request has been checked, so the fault lies in the estimates. The caller should still get them.
		warnings.Note(counterfactualFailed, status.Convert(err).Message())
		response.Converged = false
		return nil
	}
	if err != nil {
		return err
	}
	warnings.Add(itsWarnings)
	response.Totals = compared.GetTotals()
	response.Differences = compared.GetDifferences()
	response.Solves = compared.GetSolves()
	response.Converged = response.GetConverged() && compared.GetConverged()
	return nil
}
