// Package radiosupply handles EstimateRadioSupply: from stations' ratings, advertising and revenue, and a demand that the
// platform service has estimated, it estimates the stage game and returns it as a stored model.
package radiosupply

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"

	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/tables"
	"github.com/mergerlab/mergerlab/internal/telemetry"
	"github.com/mergerlab/mergerlab/internal/text"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/dynamicmerger/v1"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/internal/audience"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/internal/panel"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/internal/radiomarket"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio/supply"
)

// estimation is a request that has been read.
type estimation struct {
	request  *pb.EstimateRadioSupplyRequest
	stations *panel.Panel
	demand   demand
	// The problem's markets, and the lists of national owners, follow the order of the panel's markets.
	problem supply.Problem
	owners  [][]string
}

// Estimate answers EstimateRadioSupply.
func Estimate(ctx context.Context, r *pb.EstimateRadioSupplyRequest) (*pb.EstimateRadioSupplyResponse, error) {
	reader := radiomarket.NewReader(ctx)
	e, err := read(reader, r)
	if err != nil {
		return nil, err
	}
	if err := e.admit(ctx); err != nil {
		return nil, err
	}
	var fit *supply.Result
	err = telemetry.Phase(ctx, "estimate", func(ctx context.Context) (err error) {
		fit, err = e.problem.Estimate(ctx)
		return err
	})
	if err != nil {
		return nil, e.explain(err)
	}
	response := e.encode(fit, &reader.Warnings)
	// A market whose estimates give no price scale is a fault of the table.
	if err := reader.Faults.Err(); err != nil {
		return nil, err
	}
	return response, nil
}

func read(reader *radiomarket.Reader, r *pb.EstimateRadioSupplyRequest) (*estimation, error) {
	// Read the stations and their formats.
	stations, err := panel.Read(&reader.Intake, r.GetStations(), r.GetColumns(), r.GetNationalOwners())
	if err != nil {
		return nil, err
	}
	in := input{
		Reader:      reader,
		request:     r,
		stations:    stations,
		formats:     readFormats(reader, r.GetFormats(), stations),
		advertising: stations.Table.Mapped(r.GetColumns().GetAdvertising(), "advertising", true),
	}
	if len(in.formats) > radio.MaxFormats {
		return nil, fault.TooLarge("the table stations", len(in.formats), radio.MaxFormats, "formats", "pool some")
	}
	weights, err := in.readFormatWeights()
	if err != nil {
		return nil, err
	}

	// Read the listeners' demand, and find the columns of the supply side.
	listeners, err := in.readDemand(r.GetDemand(), cmp.Or(int(r.GetDraws()), audience.DefaultDraws))
	if err != nil {
		return nil, err
	}
	columns, err := in.findSalesColumns()
	if err != nil {
		return nil, err
	}

	// State the problem, and add the markets one by one.
	e := &estimation{request: r, stations: stations, demand: listeners}
	e.problem = supply.Problem{
		Formats:          in.formats,
		Groups:           stations.Groups,
		Shifters:         columns.shifters.names,
		Instruments:      columns.instruments.names,
		Demand:           listeners.parameters,
		DemandCovariance: listeners.covariance,
		Listeners: func(market, period int, parameters []float64) []radio.Listener {
			return listeners.at(stations.Markets[market].Observations[period], parameters)
		},
		Lagged:          !r.GetNoLaggedInstruments(),
		CostByFormat:    r.GetCostByFormat(),
		ClusterByMarket: r.GetClusterByMarket(),
	}
	for k, series := range stations.Markets {
		e.problem.Markets = append(e.problem.Markets, supply.Market{
			Group:         series.Group,
			FormatWeights: weights[k],
			Periods:       in.readPeriods(series, columns),
		})
		in.noteJointFringe(series)
		if len(r.GetNationalOwners()) == 0 {
			stations.NoteInferredOwners(series)
		}
		e.owners = append(e.owners, stations.NationalOwners(series, r.GetNationalOwners(), nil))
	}
	return e, reader.Faults.Err()
}

// input holds what is read first, and what the readers of the request's other parts all need.
type input struct {
	*radiomarket.Reader
	request  *pb.EstimateRadioSupplyRequest
	stations *panel.Panel
	formats  []string
	// advertising is a column of the stations.
	advertising *tables.Column
}

// readFormats returns the formats that the request lists, or else those of the table in sorted order.
func readFormats(reader *radiomarket.Reader, given []string, stations *panel.Panel) []string {
	if len(given) > 0 {
		return reader.Formats("formats", given)
	}
	seen := map[string]bool{}
	for row := range stations.Table.Rows() {
		seen[stations.Columns.Format.ID(row)] = true
	}
	formats := slices.Sorted(maps.Keys(seen))
	tables.NoteDoubtful(&reader.Warnings, "format", formats)
	return formats
}

// explain names the input behind a failure of the estimator.
func (e *estimation) explain(err error) error {
	if failed, is := errors.AsType[*supply.PeriodError](err); is {
		row := e.stations.Markets[failed.Market].Observations[failed.Period].FirstRow()
		return fault.Invalid("stations", "in the market and month of %s, %s", e.stations.Table.Place(row), failed)
	}
	if failed, is := errors.AsType[*supply.GroupError](err); is {
		return fault.Invalid("stations", "the equation of %s cannot be estimated: %s",
			e.describeGroup(failed.Group), text.Printable(failed.Error()))
	}
	return err
}

// describeGroup names a group of markets in a message.
func (e *estimation) describeGroup(group int) string {
	if len(e.stations.Groups) == 1 {
		return "the markets"
	}
	return "the group " + text.Quote(e.stations.Groups[group])
}
