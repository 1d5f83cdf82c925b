package radio

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// Validate reports the primitives that are out of range.
func (m Model) Validate() error {
	formats := len(m.Formats)
	if formats < 1 || formats > MaxFormats || m.Stage == nil {
		return fmt.Errorf("a model needs a stage game and 1 to %d formats", MaxFormats)
	}
	return errors.Join(
		m.Stage.validate(formats),
		require(m.Fringe.valid(formats),
			"a fringe needs stations, a quality and costs of at least 0 for each format"),
		require(nonNegative(m.Synergy.Factors...),
			"the factors on marginal cost must be at least 0"),
		require(m.FixedCost.valid(formats),
			"the fixed cost needs a value for each format, and none of its parts may be negative"),
		require(m.Acquisition.valid(formats),
			"an acquisition needs a rate of at least 0, and a cost and a positive shock scale for each format"),
		require(m.NationalRepositioning.valid(formats) && m.LocalRepositioning.valid(formats),
			"repositioning needs a rate of at least 0, and a cost and a positive shock scale for each pair of formats"),
		require(m.DiscountRate > 0 && finite(m.DiscountRate),
			"the discount rate must be positive"),
	)
}

func (f Fringe) valid(formats int) bool {
	if f.Stations == nil {
		return true
	}
	return stationsByFormat(f.Stations, formats) &&
		finiteByFormat(f.Quality, formats) &&
		nonNegativeByFormat(f.MarginalCost, formats) &&
		nonNegativeByFormat(f.FixedCost, formats)
}

func (c FixedCost) valid(formats int) bool {
	return nonNegativeByFormat(c.PerStation, formats) && nonNegative(c.FormatExponent, c.PortfolioExponent, c.NationalFactor)
}

func (t Terms) valid() bool {
	return t.ShockScale > 0 && finite(t.Cost, t.ShockScale)
}

func (o Opportunity) valid() bool {
	return nonNegative(o.ArrivalRate, o.PerProfit.ShockScale) && finite(o.PerProfit.Cost)
}

// valid reports whether the chance to acquire never comes, or has valid terms for every format.
func (a Acquisition) valid(formats int) bool {
	if a.ArrivalRate == 0 {
		return true
	}
	if !a.Opportunity.valid() || len(a.Terms) != formats {
		return false
	}
	for _, terms := range a.Terms {
		if !terms.valid() {
			return false
		}
	}
	return true
}

// valid reports whether the chance to reposition never comes, or has valid terms for every pair of different formats.
func (r Repositioning) valid(formats int) bool {
	if r.ArrivalRate == 0 {
		return true
	}
	if !r.Opportunity.valid() || len(r.Terms) != formats {
		return false
	}
	for from, row := range r.Terms {
		if len(row) != formats {
			return false
		}
		for to, terms := range row {
			if to != from && !terms.valid() {
				return false
			}
		}
	}
	return true
}

// validateState checks that a state has the given numbers of national owners and stations.
func (m *Model) validateState(s State, owners, stations int) error {
	formats := len(m.Formats)
	valid := len(s.National) == owners && s.Stations() == stations && stationsByFormat(s.Local, formats)
	for _, portfolio := range s.National {
		valid = valid && stationsByFormat(portfolio, formats)
	}
	if !valid {
		return fmt.Errorf("every state needs %d national owners and %d stations, counted for each format", owners, stations)
	}
	return nil
}

// require returns an error with the message unless the condition holds.
func require(holds bool, message string) error {
	if holds {
		return nil
	}
	return errors.New(message)
}

// finite reports whether no value is infinite or NaN.
func finite(values ...float64) bool {
	return !slices.ContainsFunc(values, func(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) })
}

// nonNegative reports whether every value is finite and at least 0.
func nonNegative(values ...float64) bool {
	return finite(values...) && !slices.ContainsFunc(values, func(x float64) bool { return x < 0 })
}

func finiteByFormat(list []float64, formats int) bool {
	return len(list) == formats && finite(list...)
}

func nonNegativeByFormat(list []float64, formats int) bool {
	return len(list) == formats && nonNegative(list...)
}

// stationsByFormat reports whether a list has a possible number of stations for each format.
func stationsByFormat(list []int, formats int) bool {
	return len(list) == formats && slices.Min(list) >= 0 && slices.Max(list) <= MaxStations
}
