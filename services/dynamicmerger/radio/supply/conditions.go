package supply

import (
	"context"
	"slices"

	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio"
	"github.com/mergerlab/mergerlab/shared/mixedlogit"
)

// ratingPoints is the rating of a station that everyone listens to.
const ratingPoints = 100

// condition is one station's first-order condition: direct + slope·throughPrices = marginal cost.
type condition struct {
	direct, throughPrices float64
	// crowding is v, and utility the station's mean utility without advertising.
	crowding, utility float64
}

// conditions takes listeners whose utilities are those beyond a station's mean.
func (p *Period) conditions(ctx context.Context, listeners []radio.Listener, weights [][]float64) ([]condition, error) {
	n, agents := len(p.Stations), len(listeners)
	mass, sensitivity := make([]float64, agents), make([]float64, agents)
	for i, l := range listeners {
		mass[i], sensitivity[i] = l.Weight, l.Coefficient
	}
	mu, shares, utility, all := make([]float64, n*agents), make([]float64, n), make([]float64, n), make([]condition, n)
	for j, s := range p.Stations {
		for i, l := range listeners {
			mu[j*agents+i] = l.Utility[s.Format] + l.Coefficient*s.Advertising
		}
		for _, other := range p.Stations {
			all[j].crowding += weights[s.Format][other.Format] * other.Advertising
		}
		shares[j] = s.Rating / ratingPoints
	}
	mixedlogit.Guess(utility, shares, mass, mu)
	if err := mixedlogit.Invert(ctx, utility, shares, mass, mu); err != nil {
		return nil, err
	}
	choice := mixedlogit.Choose(mass, sensitivity, mu, utility, make([]float64, n))
	sold, crowded, lost, lostCrowded := make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n)
	for first, owner := range p.Stations {
		if slices.IndexFunc(p.Stations, func(s Station) bool { return s.Owner == owner.Owner }) < first {
			continue
		}
		for l, s := range p.Stations {
			if sold[l], crowded[l] = 0, 0; s.Owner == owner.Owner {
				sold[l], crowded[l] = ratingPoints*s.Advertising, ratingPoints*s.Advertising*all[l].crowding
			}
		}
		choice.Slope(lost, sold)
		choice.Slope(lostCrowded, crowded)
		for j, s := range p.Stations {
			if s.Owner != owner.Owner {
				continue
			}
			c := &all[j]
			c.utility, c.direct, c.throughPrices = utility[j], s.Rating+lost[j], s.Rating*c.crowding+lostCrowded[j]
			for l, other := range p.Stations {
				c.throughPrices += sold[l] * shares[l] * weights[other.Format][s.Format]
			}
		}
	}
	return all, nil
}
