// Package values handles EstimateStationValues, which estimates what stations are worth to their owners and can then run
// the auction at draws of those values.
//
// The estimation has three stages, each with a file here: revenue.go completes advertising revenue, cashflow.go fits cash
// flow to a survey's moments, and multiples.go fits the multiples at which stations were sold.
package values

import (
	"context"

	"google.golang.org/protobuf/proto"

	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/intake"
	"github.com/mergerlab/mergerlab/internal/result"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/auction/v1"
	commonv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/common/v1"
	"github.com/mergerlab/mergerlab/services/auction/internal/appraisal"
	"github.com/mergerlab/mergerlab/services/auction/internal/draws"
	"github.com/mergerlab/mergerlab/services/auction/internal/drawtable"
	"github.com/mergerlab/mergerlab/services/auction/internal/equilibria"
	"github.com/mergerlab/mergerlab/services/auction/valuation"
)

// Estimate answers a request.
func Estimate(ctx context.Context, r *pb.EstimateStationValuesRequest) (*pb.EstimateStationValuesResponse, error) {
	in := new(intake.New(ctx))
	s, err := readStudy(in, r)
	if err != nil {
		return nil, err
	}
	if r.GetMultiples() != nil {
		if err := drawtable.ReserveWritten(ctx, s.drawCount, len(s.valued)); err != nil {
			return nil, err
		}
	}
	if r.GetCounterfactual() != nil {
		// The counterfactual's faults are found before the long estimation, at values of 0 that stand in for the draws.
		placeholders := s.drawValues(make([]valuation.Station, len(s.valued)))
		if _, err := counterfactual(ctx, r.GetCounterfactual(), placeholders, true); err != nil {
			return nil, err
		}
	}

	response, err := s.estimate(ctx)
	if err != nil {
		return nil, err
	}
	response.Warnings = in.Warnings.List()

	if r.GetCounterfactual() != nil {
		solved, err := counterfactual(ctx, r.GetCounterfactual(), response.GetValueDraws(), false)
		if err != nil {
			return nil, err
		}
		response.Auctions = solved.GetDraws()
		response.InterferenceForm = solved.GetInterferenceForm()
		response.Warnings = append(response.Warnings, solved.GetWarnings()...)
	}
	return response, nil
}

// estimate runs the three stages, each of which adds its own tables to the response.
func (s *study) estimate(ctx context.Context) (*pb.EstimateStationValuesResponse, error) {
	rows := appraisal.ChooseRows(s.panel.Panel, s.groups, s.valued, s.sales)
	response := &pb.EstimateStationValuesResponse{
		StationYearCount: result.Count(len(rows.Fitted)),
		Indices:          s.indexRows(),
	}
	revenues, err := s.completeRevenue(ctx, rows.All(), response)
	if err != nil {
		return nil, err
	}
	earnings, sigma, err := s.estimateCashFlows(ctx, rows, revenues, response)
	if err != nil {
		return nil, err
	}
	for _, row := range s.valued {
		response.Stations = append(response.Stations, &pb.StationValue{
			Station:       s.panel.Rows[row].ID,
			Revenue:       revenues[row].Amount,
			RevenueSource: string(revenues[row].Source),
			RetainedShare: earnings[row].RetainedShare,
			OtherRevenue:  earnings[row].OtherRevenue,
			FixedCost:     earnings[row].FixedCost,
			CashFlow:      earnings[row].CashFlow,
		})
	}
	if s.request.GetMultiples() == nil {
		return response, nil
	}

	stations, err := s.valueStations(ctx, earnings, sigma, response)
	if err != nil {
		return nil, err
	}
	for i, station := range stations {
		row := response.Stations[i]
		row.StickValue = new(station.StickValue())
		row.Value = new(station.Value(0))
		if !s.panel.Rows[s.valued[i]].Dark {
			row.CashFlowMultiple = new(station.CashFlowMultiple)
		}
	}
	response.ValueDraws = s.drawValues(stations)
	return response, nil
}

func (s *study) indexRows() []*pb.IndexLoading {
	var rows []*pb.IndexLoading
	for _, index := range s.panel.Indices {
		for k, loading := range index.Loadings {
			rows = append(rows, &pb.IndexLoading{
				Index:         index.Name,
				Term:          index.Terms[k],
				Loading:       loading,
				VarianceShare: index.VarianceShare,
			})
		}
	}
	return rows
}

// drawValues returns the table of draws for the stations that are valued.
func (s *study) drawValues(stations []valuation.Station) *commonv1.Table {
	ids := make([]string, len(s.valued))
	for i, row := range s.valued {
		ids[i] = s.panel.Rows[row].ID
	}
	return drawtable.Write(ids, draws.FromEstimates(ids, stations, s.drawCount, s.request.GetSeed()))
}

// counterfactual answers the request within the request, at some draws of values.
func counterfactual(
	ctx context.Context, r *pb.FindEquilibriaRequest, valueDraws *commonv1.Table, validateOnly bool,
) (*pb.FindEquilibriaResponse, error) {
	request := proto.CloneOf(r)
	request.ValueDraws = valueDraws
	request.ValidateOnly = validateOnly
	response, err := equilibria.Find(ctx, request)
	return response, fault.Within("counterfactual.", err)
}
