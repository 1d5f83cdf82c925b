package history

import (
	"context"
	"errors"
	"math/rand/v2"

	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio"
)

// Shocks say how stations differ from month to month. Quality and Cost are the standard deviations of a station's
// quality and marginal cost. Shifter is the coefficient in that cost of a standard normal variable, which is seen.
type Shocks struct{ Quality, Cost, Shifter float64 }

// Sale is a station's result, with the value of its cost shifter.
type Sale struct {
	Station
	radio.Sales
	Shifter float64
}

// Sales draws shocks and solves the stage game at a snapshot. The result has the snapshot's stations, and then the
// fringe's.
func (h *History) Sales(ctx context.Context, m *radio.Model, at Snapshot, shocks Shocks, random *rand.Rand) ([]Sale, error) {
	stage, twoSided := m.Stage.(radio.QuantityCompetition)
	if !twoSided {
		return nil, errors.New("only a market with advertising has such sales")
	}
	stations := h.meanStations(m, stage, at)

	sales := make([]Sale, len(stations))
	for j := range stations {
		s := &stations[j]
		shifter := random.NormFloat64()
		s.Quality += shocks.Quality * random.NormFloat64()
		s.MarginalCost += shocks.Cost * random.NormFloat64()
		s.MarginalCost += shocks.Shifter * shifter
		sales[j] = Sale{Station: Station{Owner: s.Owner, Format: s.Format}, Shifter: shifter}

		// In the stage game, each local owner needs a number of its own.
		if s.Owner == radio.LocalOwner {
			s.Owner = len(h.Owners) + j
		}
	}

	results, err := stage.Sales(ctx, stations)
	if err != nil {
		return nil, err
	}
	for j, result := range results {
		sales[j].Sales = result
	}
	return sales, nil
}

// meanStations returns a snapshot's stations and then the fringe's, with their qualities and costs before any shock.
func (h *History) meanStations(m *radio.Model, stage radio.QuantityCompetition, at Snapshot) []radio.Station {
	var stations []radio.Station
	state := h.State(at.Stations, len(m.Formats))
	for _, s := range at.Stations {
		cost := stage.MarginalCost[s.Format]
		if s.Owner != radio.LocalOwner {
			portfolio := state.National[s.Owner]
			size := 0
			for _, n := range portfolio {
				size += n
			}
			cost = m.Synergy.Apply(cost, portfolio[s.Format], size)
		}
		stations = append(stations, radio.Station{Owner: s.Owner, Format: s.Format, MarginalCost: cost})
	}
	for f, n := range m.Fringe.Stations {
		for range n {
			stations = append(stations, radio.Station{
				Owner:        radio.LocalOwner,
				Format:       f,
				Quality:      m.Fringe.Quality[f],
				MarginalCost: m.Fringe.MarginalCost[f],
			})
		}
	}
	return stations
}
