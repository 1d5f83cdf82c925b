package history

import (
	"context"
	"errors"
	"math/rand/v2"

	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio"
)

// Shocks are the standard deviations of a station's quality and marginal cost in one month, and the
// coefficient in that cost of a standard normal which is seen.
type Shocks struct{ Quality, Cost, Shifter float64 }

// Sale is a station's result, with its shifter.
type Sale struct {
	Station
	radio.Sales
	Shifter float64
}

// Sales draws the stage game of a snapshot's stations, and then the fringe's.
func (h *History) Sales(ctx context.Context, m *radio.Model, at Snapshot, shocks Shocks, random *rand.Rand) ([]Sale, error) {
	stage, twoSided := m.Stage.(radio.QuantityCompetition)
	if !twoSided {
		return nil, errors.New("only a market with advertising has such sales")
	}
	var (
		sales    []Sale
		stations []radio.Station
	)
	add := func(s Station, quality, cost float64) {
		sale, owner := Sale{Station: s, Shifter: random.NormFloat64()}, s.Owner
		if owner == radio.LocalOwner {
			owner = len(h.Owners) + len(sales)
		}
		sales, stations = append(sales, sale), append(stations, radio.Station{
			Owner: owner, Format: s.Format, Quality: quality + shocks.Quality*random.NormFloat64(), MarginalCost: cost + shocks.Cost*random.NormFloat64() + shocks.Shifter*sale.Shifter,
		})
	}
	state := h.State(at.Stations, len(m.Formats))
	for _, s := range at.Stations {
		cost := stage.MarginalCost[s.Format]
		if s.Owner != radio.LocalOwner {
			own := state.National[s.Owner]
			cost = m.Synergy.Apply(cost, own[s.Format], radio.State{Local: own}.Stations())
		}
		add(s, 0, cost)
	}
	for f, n := range m.Fringe.Stations {
		for range n {
			add(Station{radio.LocalOwner, f}, m.Fringe.Quality[f], m.Fringe.MarginalCost[f])
		}
	}
	results, err := stage.Sales(ctx, stations)
	for j, r := range results {
		sales[j].Sales = r
	}
	return sales, err
}
