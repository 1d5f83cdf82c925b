package radiomarket

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mergerlab/mergerlab/internal/tables"
	"github.com/mergerlab/mergerlab/internal/text"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/dynamicmerger/v1"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio"
)

// largestUtility keeps the cube of a utility's exponential finite.
const largestUtility = 100

// readGroups returns the demographic groups with their mean tastes. Without a table of demographics there is one group.
func (f fields) readGroups(field string, given *pb.RadioQuantityCompetition) ([]radio.Listener, error) {
	mean := radio.Listener{
		Weight:      1,
		Utility:     f.byFormat(field+".format_utility", given.GetFormatUtility()),
		Coefficient: given.GetAdvertisingCoefficient(),
	}
	hasTable := given.GetDemographics() != nil
	hasEffects := len(given.GetDemographicEffects()) > 0
	if hasTable != hasEffects {
		f.reject(field+".demographic_effects", "give both these and the table demographics, or neither")
	}
	if !hasTable {
		f.Warnings.NoEffect(given.GetColumns() != nil, f.path(field+".columns"), "there are no demographics")
		return []radio.Listener{mean}, nil
	}
	table, err := f.ReadTable(f.path(field+".demographics"), given.GetDemographics())
	if err != nil {
		return nil, err
	}

	// Each row is a group, which starts with the mean tastes.
	groups := make([]radio.Listener, table.Rows())
	weights := table.Role(f.path(field+".columns.weight"), given.GetColumns().GetWeight(), "weight", false)
	for row := range groups {
		groups[row] = radio.Listener{
			Weight:      Weight(weights, row),
			Utility:     slices.Clone(mean.Utility),
			Coefficient: mean.Coefficient,
		}
	}
	f.scaleWeights(field+".demographics", groups)
	f.addEffects(field, groups, table, given.GetDemographicEffects())

	extreme := slices.IndexFunc(groups, func(g radio.Listener) bool { return floats.Norm(g.Utility, math.Inf(1)) > largestUtility })
	if extreme >= 0 {
		f.reject(field+".demographics",
			"%s has the utilities %.4g, but they must lie within ±%d; check that the columns are in the units of their effects",
			table.Place(extreme), groups[extreme].Utility, largestUtility)
	}
	return groups, nil
}

// Weight reads a row's weight, which must not be negative. It is 1 if the column is nil.
func Weight(column *tables.Column, row int) float64 {
	if column == nil {
		return 1
	}
	weight := column.Number(row)
	if weight < 0 {
		column.Reject(row, "the weight is %g; it must be at least 0", weight)
	}
	return weight
}

// addEffects adds what each group's demographics contribute to its utilities.
func (f fields) addEffects(field string, groups []radio.Listener, table *tables.Table, effects []*pb.RadioDemographicEffect) {
	var used []*tables.Column
	for k, effect := range effects {
		effectField := fmt.Sprintf("%s.demographic_effects[%d]", field, k)
		column := table.Role(f.path(effectField+".column"), effect.GetColumn(), "", true)
		utility := f.byFormat(effectField+".utility", effect.GetUtility())
		if column == nil {
			continue
		}
		if slices.Contains(used, column) {
			f.reject(effectField+".column", "the column %s already has an effect", text.Quote(column.Name))
		}
		used = append(used, column)
		for row, group := range groups {
			floats.AddScaled(group.Utility, column.Number(row), utility)
		}
	}
}
