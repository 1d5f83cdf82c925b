package region

import (
	"cmp"
	"math"
	"slices"

	"github.com/mergerlab/mergerlab/internal/intake"
	"github.com/mergerlab/mergerlab/internal/tables"
	"github.com/mergerlab/mergerlab/services/auction/fcc"
	"github.com/mergerlab/mergerlab/services/auction/internal/cell"
	"github.com/mergerlab/mergerlab/services/auction/repack"
)

// optional returns the column that the request names for a role, or else the column with the role's own name, or nil.
func (r Roster) optional(named, role string) *tables.Column {
	return r.table.Mapped(named, role, false)
}

// unknown returns a NaN for each station. NaN stays for a missing cell, and for a station that does not bid.
func (r Roster) unknown() []float64 {
	return slices.Repeat([]float64{math.NaN()}, len(r.Stations))
}

// Volumes returns each bidder's volume. Where the table has none, the FCC's formula gives it from the population and the
// interference count. A volume that cannot be had is NaN, which is a fault if volumes are required.
func (r Roster) Volumes(in *intake.Intake, required bool) []float64 {
	given := r.optional(r.columns.GetVolume(), "volume")
	populations := r.optional(r.columns.GetPopulation(), "population")
	counts := r.optional(r.columns.GetInterferenceCount(), "interference_count")
	computable := populations != nil && counts != nil

	volumes := r.unknown()
	if given == nil && !computable {
		if required {
			r.table.Missing("columns.volume", "volume")
			in.Faults.Add("columns.volume", "without it, both population and interference_count are needed")
		}
		return volumes
	}
	for k, s := range r.Bidders() {
		switch {
		case given != nil && !given.Missing(s.Row):
			volumes[k] = cell.Positive(given, s.Row)
		case computable && !populations.Missing(s.Row) && !counts.Missing(s.Row):
			population := cell.Positive(populations, s.Row)
			count := cell.NonNegative(counts, s.Row)
			volumes[k] = fcc.Volume(population, count)
		case required:
			cmp.Or(given, populations).Reject(s.Row, "the station needs a volume, or a population and an interference count")
		}
	}
	return volumes
}

// Values returns each bidder's value to its owner. A missing value is NaN, which is a fault for a station that needs one.
func (r Roster) Values(needsValue func(station int) bool) []float64 {
	column := r.optional(r.columns.GetValue(), "value")
	values := r.unknown()
	for k, s := range r.Bidders() {
		values[k] = cell.NonNegative(column, s.Row)
		if !needsValue(k) {
			continue
		}
		if column == nil {
			r.table.Missing("columns.value", "value")
			break
		}
		if column.Missing(s.Row) {
			column.Reject(s.Row, "the value is missing; it needs a number")
		}
	}
	return values
}

// Bids returns each bidder's bid in the table. A missing bid is NaN.
func (r Roster) Bids() []float64 {
	column := r.optional(r.columns.GetBid(), "bid")
	bids := r.unknown()
	for k, s := range r.Bidders() {
		bids[k] = cell.NonNegative(column, s.Row)
	}
	return bids
}

// HasBids reports whether the table has a column of bids.
func (r Roster) HasBids() bool {
	return r.optional(r.columns.GetBid(), "bid") != nil
}

// RequireOwners records a fault if the table has no column of owners.
func (r Roster) RequireOwners() {
	r.table.Mapped(r.columns.GetOwner(), "owner", true)
}

// Channels returns the plan in the table's column of channels. A station with no channel there is off the air.
func (r Roster) Channels() repack.Plan {
	plan := make(repack.Plan, len(r.Stations))
	column := r.optional(r.columns.GetChannel(), "channel")
	if column == nil {
		return plan
	}
	for k, s := range r.Stations {
		if !column.Missing(s.Row) {
			plan[k] = uint8(cell.Channel(column, s.Row))
		}
	}
	return plan
}
