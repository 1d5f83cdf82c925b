package radiosupply

import (
	"maps"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/mergerlab/mergerlab/internal/tables"
	"github.com/mergerlab/mergerlab/internal/text"
	platformv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/platform/v1"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/internal/audience"
)

// readAdvertisingTaste reads the random coefficient on advertising, which in the stage game is normal.
func (r *demandReader) readAdvertisingTaste(field, name string, given *platformv1.Taste) {
	if given.GetSigma() != 0 {
		r.addParameter("sigma:"+name, given.GetSigma(), audience.Taste{Trait: audience.NormalDraw})
	}
	for _, value := range given.GetDemographics() {
		if value != 0 {
			r.Faults.Add(field+".demographics",
				"in the stage game, demographics shift the tastes for formats alone, and not that for advertising")
		}
	}
}

// readFormatTaste reads the taste for a characteristic that depends on a station's format alone.
func (r *demandReader) readFormatTaste(field, name string, given *platformv1.Taste) {
	loadings := r.readLoadings(field+".characteristic", name)
	if given.GetSigma() != 0 {
		formatsCovered := floats.Count(func(x float64) bool { return x != 0 }, loadings)
		if given.GetDraw() == "" && formatsCovered > 1 {
			r.Faults.Add(field+".sigma",
				"the stage game's random tastes are for one format each, and %s covers several; name a column of draws among the agents",
				text.Quote(name))
		} else {
			taste := audience.Taste{Loadings: loadings, Trait: r.findTrait(field, given.GetDraw())}
			r.addParameter("sigma:"+name, given.GetSigma(), taste)
		}
	}
	for _, demographic := range slices.Sorted(maps.Keys(given.GetDemographics())) {
		if value := given.GetDemographics()[demographic]; value != 0 {
			taste := audience.Taste{Loadings: loadings, Trait: r.findTrait(field, demographic)}
			r.addParameter(name+":"+demographic, value, taste)
		}
	}
}

func (r *demandReader) addParameter(name string, value float64, taste audience.Taste) {
	r.names = append(r.names, name)
	r.demand.parameters = append(r.demand.parameters, value)
	r.demand.form.Tastes = append(r.demand.form.Tastes, taste)
}

// findTrait returns the position among the traits of one of the agents' columns, and adds the column if it is new. An
// empty name stands for a normal draw.
func (r *demandReader) findTrait(field, name string) int {
	if name == "" {
		return audience.NormalDraw
	}
	if r.agents == nil {
		r.Faults.Add(field, "it names the agents' column %s, but there is no table of agents", text.Quote(name))
		return audience.NormalDraw
	}
	column := r.agents.Role(field, name, "", true)
	if !slices.Contains(r.demand.traits, column) {
		r.demand.traits = append(r.demand.traits, column)
	}
	return slices.Index(r.demand.traits, column)
}

// readLoadings returns a characteristic's value in each format. The characteristic is a column of the stations, the
// constant, or a format's dummy under a name such as talk or is_talk.
func (r *demandReader) readLoadings(field, name string) []float64 {
	loadings := make([]float64, len(r.formats))
	column := r.stations.Table.Lookup(name)
	format := slices.Index(r.formats, strings.TrimPrefix(name, "is_"))
	switch {
	case name == "constant":
		floats.AddConst(1, loadings)
	case column == nil && format >= 0:
		loadings[format] = 1
	case column == nil:
		// Role records why there is no such column.
		r.stations.Table.Role(field, name, "", true)
	}
	if column != nil {
		r.copyByFormat(loadings, field, name, column)
	}
	return loadings
}

// copyByFormat writes a column's value in each format that the table has. Two values in one format are a fault.
func (r *demandReader) copyByFormat(loadings []float64, field, name string, column *tables.Column) {
	firstRows := map[int]int{}
	for _, series := range r.stations.Markets {
		for _, entry := range slices.Concat(series.Observations...) {
			format := r.stations.FormatOf(entry, r.formats)
			value := column.Number(entry.Row)
			firstRow, seen := firstRows[format]
			if !seen {
				firstRows[format] = entry.Row
				loadings[format] = value
			} else if value != loadings[format] && !math.IsNaN(value) {
				r.Faults.Add(field,
					"in the stage game, tastes differ only for advertising and for formats, "+
						"but %s differs between %s and %s of stations, which have one format",
					text.Quote(name), r.stations.Table.Place(firstRow), r.stations.Table.Place(entry.Row))
				return
			}
		}
	}
}
