package supply

import (
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/mergerlab/mergerlab/shared/gmm"
)

// The names of the parameters, beside those of the shifters.
const (
	slopeName   = "price_slope"
	costName    = "marginal_cost"
	synergyName = "same_format_synergy"
	qualityName = "quality"
)

// Names returns the names that a shifter cannot have.
func Names() []string { return []string{slopeName, costName, synergyName, qualityName} }

// formatCostName names the regressor for one format's own marginal cost.
func (p Problem) formatCostName(format int) string { return costName + " in " + p.Formats[format] }

// costShifter is a variable that enters a station's expected cost.
type costShifter struct {
	name  string
	value variable
}

// costShifters returns the quality and then the problem's shifters. Each is measured from its mean over the rows, so that
// the equation's constant is the cost of an average station.
func (p Problem) costShifters(rows []row) []costShifter {
	centred := func(name string, of variable) costShifter {
		mean := stat.Mean(column(rows, of), nil)
		return costShifter{name: name, value: func(r *row) float64 { return of(r) - mean }}
	}
	shifters := []costShifter{centred(qualityName, func(r *row) float64 { return r.quality })}
	for k, name := range p.Shifters {
		shifters = append(shifters, centred(name, func(r *row) float64 { return r.Shifters[k] }))
	}
	return shifters
}

// equation returns the regressors and the instruments of
//
//	direct = slope·(−throughPrices) + cost + synergy·dummy + Σ coefficient·shifter + error
//
// It takes the months' effects out of every column, so that the constant is the cost in an average month.
func (p Problem) equation(rows []row, months []int, shifters []costShifter) gmm.Equation {
	required := func(name string, of variable) gmm.Column {
		return gmm.Column{Name: name, Values: withinMonths(column(rows, of), months)}
	}
	// An optional column is left out if it adds nothing to the others.
	optional := func(name string, of variable) gmm.Column {
		c := required(name, of)
		c.Optional = true
		return c
	}

	var e gmm.Equation
	e.Endogenous = append(e.Endogenous, required(slopeName, func(r *row) float64 { return -r.throughPrices }))

	if p.CostByFormat {
		for f := range p.Formats {
			inFormat := func(r *row) float64 { return dummy(r.Format == f) }
			e.Exogenous = append(e.Exogenous, optional(p.formatCostName(f), inFormat))
		}
	} else {
		e.Exogenous = append(e.Exogenous, optional(costName, func(*row) float64 { return 1 }))
	}
	e.Exogenous = append(e.Exogenous, optional(synergyName, func(r *row) float64 { return dummy(r.hasSynergy()) }))
	for _, shifter := range shifters {
		e.Exogenous = append(e.Exogenous, optional(shifter.name, shifter.value))
	}

	if p.Lagged {
		e.Excluded = append(e.Excluded,
			optional("last month's other stations in the format", func(r *row) float64 { return r.lastMonth().othersInFormat }),
			optional("last month's advertising by rivals in the format", func(r *row) float64 { return r.lastMonth().rivalsInFormat }),
			optional("last month's advertising by rivals", func(r *row) float64 { return r.lastMonth().rivals }),
		)
	}
	for k, name := range p.Instruments {
		e.Excluded = append(e.Excluded, required(name, func(r *row) float64 { return r.Instruments[k] }))
	}
	return e
}

// hasSynergy reports whether the station's owner has another station in its format.
func (r *row) hasSynergy() bool {
	return slices.ContainsFunc(r.now.Stations, func(s Station) bool {
		return s.Owner == r.Owner && s.Format == r.Format && s.ID != r.ID
	})
}

// placeBefore returns the station's place in the period before, or −1 if the station was not there.
func (r *row) placeBefore() int {
	if r.before == nil {
		return -1
	}
	return slices.IndexFunc(r.before.Stations, func(s Station) bool { return s.ID == r.ID })
}

// surroundings describes the other stations in a station's market.
type surroundings struct {
	// othersInFormat counts the other stations in its format.
	othersInFormat float64
	// rivalsInFormat is the advertising of other owners in its format, and rivals is their advertising in all formats.
	rivalsInFormat, rivals float64
}

// lastMonth returns the station's surroundings in the period before, which must have the station.
func (r *row) lastMonth() surroundings {
	var around surroundings
	place := r.placeBefore()
	own := &r.before.Stations[place]
	for j := range r.before.Stations {
		s := &r.before.Stations[j]
		inFormat := j != place && s.Format == own.Format
		isRival := s.Owner != own.Owner
		if inFormat {
			around.othersInFormat++
		}
		if inFormat && isRival {
			around.rivalsInFormat += s.Advertising
		}
		if isRival {
			around.rivals += s.Advertising
		}
	}
	return around
}
