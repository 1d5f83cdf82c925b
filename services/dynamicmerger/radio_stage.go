package dynamicmerger

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/optional"
	"github.com/mergerlab/mergerlab/internal/tables"
	"github.com/mergerlab/mergerlab/internal/text"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/dynamicmerger/v1"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio"
)

const (
	defaultDraws = 128
	defaultNodes = 3
	// maxTastes bounds the simulated listeners times the formats, over all the markets of a request.
	maxTastes = 3_000_000
	// largestUtility keeps the cube of its exponential finite.
	largestUtility = 100
)

// readStage sets the stage game, and returns its marginal costs.
func (m *market) readStage(r marketRequest) (marginalCost []float64, err error) {
	if p := r.GetPriceCompetition(); p != nil {
		stage := m.readPriceCompetition(p)
		m.Model.Stage = stage
		return stage.MarginalCost, nil
	}
	stage, err := m.readQuantityCompetition(r.GetQuantityCompetition())
	m.Model.Stage = stage
	return stage.MarginalCost, err
}

func (m *market) readPriceCompetition(r *pb.RadioPriceCompetition) radio.PriceCompetition {
	const field = "price_competition"
	stage := radio.PriceCompetition{MarginalCost: m.oneOrByFormat(field, "marginal_cost", r.GetMarginalCost(), r.GetFormatMarginalCosts()), MarketSize: optional.Or(r.MarketSize, 1)}
	for k, t := range r.GetListenerTypes() {
		at := fmt.Sprintf("%s.listener_types[%d]", field, k)
		l := radio.Listener{Weight: optional.Or(t.Weight, 1), Utility: m.byFormat(at+".utility", t.GetUtility()), Coefficient: optional.Or(t.PriceCoefficient, r.GetPriceCoefficient())}
		if stage.Listeners = append(stage.Listeners, l); t.PriceCoefficient == nil {
			at = field
		}
		m.checkCoefficient(at+".price_coefficient", l.Coefficient)
	}
	m.scaleWeights(field+".listener_types", stage.Listeners)
	return stage
}

func (m *market) checkCoefficient(field string, coefficient float64) {
	if coefficient == 0 {
		m.reject(field, "it is required, and negative")
	} else if coefficient < -1e15 || coefficient > -1e-15 {
		m.reject(field, "it is %g, but must lie between -1e15 and -1e-15; change the units", coefficient)
	}
}

func (m *market) scaleWeights(field string, listeners []radio.Listener) {
	total := 0.0
	for _, l := range listeners {
		total += l.Weight
	}
	if total == 0 {
		m.reject(field, "every weight is 0; at least one must be positive")
	}
	for k := range listeners {
		listeners[k].Weight /= total
	}
}

func (m *market) readQuantityCompetition(r *pb.RadioQuantityCompetition) (radio.QuantityCompetition, error) {
	const field = "quantity_competition"
	stage := radio.QuantityCompetition{
		PriceScale: optional.Or(r.PriceScale, 1), Slope: r.GetPriceSlope(), FormatWeights: m.readFormatWeights(field+".format_weights", r.GetFormatWeights()),
		MarginalCost: m.oneOrByFormat(field, "marginal_cost", r.GetMarginalCost(), r.GetFormatMarginalCosts()),
	}
	if stage.NuisanceCost = optional.Or(r.NuisanceCost, 100*stage.PriceScale); r.NuisanceCost == nil {
		m.call.Warnings.Note(assumedNuisanceCost, m.describe())
	}
	m.checkCoefficient(field+".advertising_coefficient", r.GetAdvertisingCoefficient())
	m.call.Warnings.NoEffect(len(r.GetFormatWeights()) > 0 && stage.Slope == 0, m.field+field+".format_weights", "there is no price_slope")
	groups, err := m.readGroups(field, r)
	if err != nil {
		return stage, err
	}
	tastes := radio.Tastes{
		FormatDeviation: m.byFormat(field+".format_utility_deviation", r.GetFormatUtilityDeviation(), 0), Draws: cmp.Or(int(r.GetDraws()), defaultDraws),
		CoefficientDeviation: r.GetAdvertisingCoefficientDeviation(), Nodes: cmp.Or(int(r.GetAdvertisingNodes()), defaultNodes),
	}
	if m.call.tastes += tastes.Count(len(groups)) * len(m.Model.Formats); m.call.tastes > maxTastes {
		return stage, fault.TooLarge("the request", m.call.tastes, maxTastes, "tastes (simulated listeners × formats)", "pool the demographics into fewer groups, or take fewer draws")
	}
	stage.Listeners = tastes.Spread(groups)
	if highest := slices.MaxFunc(stage.Listeners, func(a, b radio.Listener) int { return cmp.Compare(a.Coefficient, b.Coefficient) }); highest.Coefficient >= 0 {
		m.reject(field+".advertising_coefficient_deviation", "it gives some listeners a coefficient of %.3g. If any like advertising, stations have no best quantity; "+
			"it must be below %.3g", highest.Coefficient, tastes.CoefficientDeviation*r.GetAdvertisingCoefficient()/(r.GetAdvertisingCoefficient()-highest.Coefficient))
	}
	return stage, nil
}

func (m *market) readFormatWeights(field string, rows []*pb.RadioFormatWeights) [][]float64 {
	weights := make([][]float64, len(m.Model.Formats))
	if len(rows) > 0 && len(rows) != len(weights) {
		m.reject(field, "it has %d rows, but needs one for each of the %d formats", len(rows), len(weights))
	}
	for f := range weights {
		weights[f] = make([]float64, len(weights))
		if weights[f][f] = 1; len(rows) == len(weights) {
			weights[f] = m.byFormat(fmt.Sprintf("%s[%d]", field, f), rows[f].GetWeights())
		}
	}
	return weights
}

// readGroups returns the demographic groups with their mean tastes.
func (m *market) readGroups(field string, r *pb.RadioQuantityCompetition) ([]radio.Listener, error) {
	mean := radio.Listener{Weight: 1, Utility: m.byFormat(field+".format_utility", r.GetFormatUtility()), Coefficient: r.GetAdvertisingCoefficient()}
	if (r.GetDemographics() == nil) != (len(r.GetDemographicEffects()) == 0) {
		m.reject(field+".demographic_effects", "give both these and the table demographics, or neither")
	}
	if r.GetDemographics() == nil {
		m.call.Warnings.NoEffect(r.GetColumns() != nil, m.field+field+".columns", "there are no demographics")
		return []radio.Listener{mean}, nil
	}
	table, err := m.call.ReadTable(m.field+field+".demographics", r.GetDemographics())
	if err != nil {
		return nil, err
	}
	groups := slices.Repeat([]radio.Listener{mean}, table.Rows())
	weights := table.Role(m.field+field+".columns.weight", r.GetColumns().GetWeight(), "weight", false)
	for row := range groups {
		if groups[row].Utility = slices.Clone(mean.Utility); weights != nil {
			if groups[row].Weight = weights.Number(row); groups[row].Weight < 0 {
				weights.Reject(row, "the weight is %g; it must be at least 0", groups[row].Weight)
			}
		}
	}
	m.scaleWeights(field+".demographics", groups)
	var used []*tables.Column
	for k, effect := range r.GetDemographicEffects() {
		at := fmt.Sprintf("%s.demographic_effects[%d]", field, k)
		column, utility := table.Role(m.field+at+".column", effect.GetColumn(), "", true), m.byFormat(at+".utility", effect.GetUtility())
		if column != nil && slices.Contains(used, column) {
			m.reject(at+".column", "the column %s already has an effect", text.Quote(column.Name))
		}
		for row := 0; column != nil && row < len(groups); row++ {
			floats.AddScaled(groups[row].Utility, column.Number(row), utility)
		}
		used = append(used, column)
	}
	if row := slices.IndexFunc(groups, func(g radio.Listener) bool { return floats.Norm(g.Utility, math.Inf(1)) > largestUtility }); row >= 0 {
		m.reject(field+".demographics", "%s has the utilities %.4g, but they must lie within ±%d; check that the columns are in the units of their effects",
			table.Place(row), groups[row].Utility, largestUtility)
	}
	return groups, nil
}
