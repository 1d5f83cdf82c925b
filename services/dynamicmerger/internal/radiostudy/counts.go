package radiostudy

import (
	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio/history"
)

// CountStations adds up stations that are given by format.
func CountStations(byFormat []int) int {
	total := 0
	for _, stations := range byFormat {
		total += stations
	}
	return total
}

// LargestPortfolio returns the most stations that any national owner has.
func LargestPortfolio(state radio.State) int {
	largest := 0
	for _, portfolio := range state.National {
		largest = max(largest, CountStations(portfolio))
	}
	return largest
}

// CountChanges returns how often a station's format differs from its format in the snapshot before.
func CountChanges(h *history.History) int {
	changes := 0
	for k := 1; k < len(h.Snapshots); k++ {
		earlier := h.Snapshots[k-1].Stations
		for j, station := range h.Snapshots[k].Stations {
			if station.Format != earlier[j].Format {
				changes++
			}
		}
	}
	return changes
}

// ChanceRate bounds the rate at which chances to move reach all owners together, in any state that can follow a given
// state. The bound counts every station as a local owner.
func ChanceRate(m radio.Model, state radio.State) float64 {
	national := float64(len(state.National)) * (m.Acquisition.ArrivalRate + m.NationalRepositioning.ArrivalRate)
	local := float64(state.Stations()) * m.LocalRepositioning.ArrivalRate
	return national + local
}
