package radiosupply

import (
	"fmt"

	"github.com/mergerlab/mergerlab/internal/result"
	"github.com/mergerlab/mergerlab/internal/text"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/dynamicmerger/v1"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/internal/radioestimates"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/internal/radiofit"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/internal/radiomarket"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio/supply"
)

// A price scale must lie between these values, which are the bounds of the stage game's field.
const (
	leastPriceScale   = 1e-15
	largestPriceScale = 1e15
)

// encode lays the estimates out as a response. It notes a fault in the table of stations for a market with no price scale.
func (e *estimation) encode(fit *supply.Result, warnings *result.Warnings) *pb.EstimateRadioSupplyResponse {
	response := new(pb.EstimateRadioSupplyResponse)
	for k, group := range fit.Groups {
		response.Parameters = append(response.Parameters, e.parameterRows(k, group, warnings)...)
		response.Fits = append(response.Fits, e.fitRow(k, group, warnings))
	}
	if fit.Idle > 0 {
		warnings.Note(idleStations, fmt.Sprint(fit.Idle, " rows"))
	}
	if e.demand.covariance == nil {
		warnings.Note(demandAsKnown, "covariances")
	}

	var stored []*pb.RadioMarket
	for k, fitted := range fit.Markets {
		series := e.stations.Markets[k]
		if !(fitted.PriceScale >= leastPriceScale && fitted.PriceScale <= largestPriceScale) {
			e.stations.Columns.Market.Reject(series.FirstRow(),
				"market %s has no price scale: it needs a row with positive revenue and advertising, "+
					"at which the price slope leaves a positive price",
				text.Quote(series.Name))
		}
		for _, format := range fitted.Unseen {
			warnings.Note(formatNotSeen, text.Quote(e.problem.Formats[format])+" in "+text.Quote(series.Name))
		}
		stored = append(stored, e.storedMarket(k, fitted, fit.Groups[series.Group], warnings))
		e.addMarketRows(response, k, fitted)
	}
	response.Model = radiomarket.NewModel(stored, e.request.GetDemand().GetWarningCodes(), warnings)
	response.Warnings = warnings.List()
	return response
}

func (e *estimation) parameterRows(number int, group supply.Group, warnings *result.Warnings) []*pb.RadioParameter {
	var rows []*pb.RadioParameter
	for _, p := range group.Parameters {
		row := radioestimates.Parameter{
			Name:             p.Name,
			Value:            p.Value,
			StandardError:    p.StandardError,
			UncorrectedError: p.SupplyError,
		}.Row(e.request.Level)
		row.MarketGroup = e.stations.Groups[number]
		row.ToFormat = radioestimates.NameAt(e.problem.Formats, p.Format)
		rows = append(rows, row)
		if row.Estimate == nil {
			warnings.Note(radioestimates.NotIdentified, text.Printable(p.Name)+" in "+e.describeGroup(number))
		}
	}
	return rows
}

// fitRow reports the tests of a group's instruments.
func (e *estimation) fitRow(number int, group supply.Group, warnings *result.Warnings) *pb.RadioSupplyFit {
	place := e.describeGroup(number)
	row := &pb.RadioSupplyFit{
		MarketGroup:          e.stations.Groups[number],
		RowCount:             result.Count(group.Rows),
		FirstStageFStatistic: result.Defined(group.FirstStageF),
	}
	if test, possible := radiofit.CheckInstruments(group); possible {
		row.OveridentificationStatistic = result.Defined(test.Statistic)
		row.OveridentificationPValue = result.Defined(test.PValue)
		if test.Rejected {
			warnings.Note(overidentified, place)
		}
	}
	if radiofit.HasWeakInstruments(group) {
		warnings.Note(weakInstruments, fmt.Sprintf("%s (F = %.3g)", place, group.FirstStageF))
	}
	if radiofit.HasFewClusters(group) {
		warnings.Note(tooFewClusters, fmt.Sprint(group.Clusters, " clusters in ", place))
	}
	return row
}

// addMarketRows adds a market's estimates by format, and its weights by pair of formats.
func (e *estimation) addMarketRows(response *pb.EstimateRadioSupplyResponse, market int, fitted supply.Fitted) {
	name := e.stations.Markets[market].Name
	formats := e.problem.Formats
	for f, format := range formats {
		response.Markets = append(response.Markets, &pb.RadioSupplyMarket{
			Market:       name,
			Format:       format,
			PriceScale:   fitted.PriceScale,
			Utility:      fitted.Utility[f],
			MarginalCost: fitted.MarginalCost[f],
		})
		for other, weight := range e.problem.Markets[market].FormatWeights[f] {
			response.FormatWeights = append(response.FormatWeights, &pb.RadioFormatWeight{
				Market:      name,
				Format:      format,
				OtherFormat: formats[other],
				Weight:      weight,
			})
		}
	}
}
