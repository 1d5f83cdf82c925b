package radiosupply

import (
	"slices"
	"strings"

	"github.com/mergerlab/mergerlab/internal/optional"
	"github.com/mergerlab/mergerlab/internal/result"
	"github.com/mergerlab/mergerlab/internal/tables"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/dynamicmerger/v1"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/internal/audience"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/internal/panel"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/internal/radiofit"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/internal/radiomarket"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio/history"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio/supply"
)

// defaultMonthlyDiscount is about 5% a year.
const defaultMonthlyDiscount = 0.004

// storedMarket returns a market with its estimated stage game, and with its stations as they stand in its last month.
func (e *estimation) storedMarket(market int, fitted supply.Fitted, group supply.Group, warnings *result.Warnings) *pb.RadioMarket {
	const negativeCost = "a negative marginal cost"
	allowed := radiofit.AllowedStage(fitted, group)
	if allowed.SlopeMoved {
		warnings.NoteOnce(wrongSign, "a price of advertising that rises with its quantity")
	}
	if allowed.CostMoved {
		warnings.NoteOnce(wrongSign, negativeCost)
	}
	if allowed.SynergyMoved {
		warnings.NoteOnce(wrongSign, "a synergy that takes marginal cost below 0")
	}

	series := e.stations.Markets[market]
	stage := e.demand.storedTastes(series)
	stage.FormatUtility = fitted.Utility
	stage.FormatMarginalCosts = allowed.MarginalCost
	stage.PriceScale = &fitted.PriceScale
	stage.PriceSlope = allowed.Slope
	for _, row := range e.problem.Markets[market].FormatWeights {
		stage.FormatWeights = append(stage.FormatWeights, &pb.RadioFormatWeights{Weights: row})
	}
	stored := &pb.RadioMarket{
		Name:                series.Name,
		Formats:             e.problem.Formats,
		StageGame:           &pb.RadioMarket_QuantityCompetition{QuantityCompetition: stage},
		DiscountRate:        optional.Or(e.request.DiscountRate, defaultMonthlyDiscount),
		MarginalCostSynergy: &pb.RadioMarginalCostSynergy{SameFormat: allowed.Synergy},
	}

	owners := e.owners[market]
	stations, inFringe := e.lastStations(series, owners)
	radiomarket.SetState(stored, owners, (&history.History{Owners: owners}).State(stations, len(e.problem.Formats)))
	if slices.Max(inFringe) > 0 {
		fringe := radiofit.AllowedFringe(fitted)
		if fringe.CostMoved {
			warnings.NoteOnce(wrongSign, negativeCost)
		}
		stored.Fringe = &pb.RadioFringe{
			Stations:     inFringe,
			Quality:      fringe.Quality,
			MarginalCost: fringe.MarginalCost,
		}
	}
	return stored
}

// lastStations returns a market's stations outside the fringe in its last month, and counts the fringe by format.
func (e *estimation) lastStations(series panel.Series, owners []string) (stations []history.Station, inFringe []int32) {
	inFringe = make([]int32, len(e.problem.Formats))
	for _, entry := range series.Last() {
		station := e.stations.Station(entry, owners, e.problem.Formats)
		if entry.Fringe {
			inFringe[station.Format]++
		} else {
			stations = append(stations, station)
		}
	}
	return stations, inFringe
}

// storedTastes returns the listeners' part of a market's stage game.
func (d demand) storedTastes(series panel.Series) *pb.RadioQuantityCompetition {
	random, effects := d.form.Split(d.parameters)
	stage := &pb.RadioQuantityCompetition{
		AdvertisingCoefficient:          d.parameters[0],
		AdvertisingCoefficientDeviation: random.CoefficientDeviation,
		FormatUtilityDeviation:          random.FormatDeviation,
		Draws:                           int32(d.form.Draws),
	}
	if len(d.traits) == 0 {
		return stage
	}

	var traitNames []string
	for k, trait := range d.traits {
		traitNames = append(traitNames, trait.Name)
		stage.DemographicEffects = append(stage.DemographicEffects, &pb.RadioDemographicEffect{Column: trait.Name, Utility: effects[k]})
	}
	// A trait may itself be called weight.
	weightName := "weight"
	if slices.ContainsFunc(traitNames, func(name string) bool { return strings.EqualFold(name, weightName) }) {
		weightName = "group weight"
		stage.Columns = &pb.RadioDemographicColumns{Weight: weightName}
	}

	// The stage game has one population, so the agents of all the market's months are pooled.
	var groups []audience.Group
	for _, observation := range series.Observations {
		groups = append(groups, d.groupsAt(observation)...)
	}
	sheet := tables.NewSheet(append([]string{weightName}, traitNames...)...)
	for _, group := range audience.Pool(groups) {
		cells := []any{group.Weight}
		for _, trait := range group.Traits {
			cells = append(cells, trait)
		}
		sheet.Add(cells...)
	}
	stage.Demographics = sheet.Table()
	return stage
}
