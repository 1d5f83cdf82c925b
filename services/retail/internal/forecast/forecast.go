// Package forecast holds what surrounds a simulation of the retail model: how far it runs by default, what it takes for
// granted, and the figures that sum it up. Package simulate draws the paths themselves.
//
// Every function here takes a valid model with one snapshot, such as [model.Model.StartingAt] returns.
package forecast

import (
	"math"

	"github.com/mergerlab/mergerlab/services/retail/model"
	"github.com/mergerlab/mergerlab/services/retail/simulate"
)

const (
	// periodsAhead is the number of periods that are simulated by default, after the merger if there is one.
	periodsAhead = 10
	// reportLag is the number of periods after a merger at which scenarios are compared by default.
	reportLag = 5
)

// Periods returns the default length of a path.
func Periods(m *model.Model) int {
	if m.Merger == nil {
		return periodsAhead
	}
	untilMerger := m.Merger.Period - m.Snapshots[0].Period
	return untilMerger + periodsAhead
}

// ReportPeriod returns the default period in which to compare scenarios, given the last period that is simulated.
func ReportPeriod(m *model.Model, last int) int {
	if m.Merger == nil {
		return last
	}
	return min(m.Merger.Period+reportLag, last)
}

// RelativeChange returns the change in a measure as a share of its baseline, or NaN where such a share has no meaning.
// That is so if the baseline is not above 0, or if the measure's level is only a normalisation, as it is for efficiency
// and for a profit without revenue.
func RelativeChange(m *model.Model, c simulate.Comparison) float64 {
	hasLevel := c.Measure == simulate.Stores || c.Measure == simulate.Revenue || c.Measure == simulate.Profit && !LacksRevenue(m)
	if hasLevel && c.Baseline > 0 {
		return c.Value/c.Baseline - 1
	}
	return math.NaN()
}
