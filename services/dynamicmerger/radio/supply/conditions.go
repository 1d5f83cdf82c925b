package supply

import (
	"context"

	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio"
	"github.com/mergerlab/mergerlab/shared/mixedlogit"
	"github.com/mergerlab/mergerlab/shared/numbering"
)

// ratingPoints is the rating of a station that everyone listens to.
const ratingPoints = 100

// condition is one station's first-order condition: direct + slope·throughPrices = marginal cost.
type condition struct {
	direct, throughPrices float64
	// crowding is v, and utility is the station's mean utility without advertising.
	crowding, utility float64
}

// conditions returns the condition of each of the period's stations, in the notation of the package comment. The
// listeners' utilities are the parts beyond a station's mean utility, and weights is ω.
func (p *Period) conditions(ctx context.Context, listeners []radio.Listener, weights [][]float64) ([]condition, error) {
	n := len(p.Stations)
	shares := make([]float64, n)
	for j, s := range p.Stations {
		shares[j] = s.Rating / ratingPoints
	}
	utility, choice, err := p.invertDemand(ctx, listeners, shares)
	if err != nil {
		return nil, err
	}
	conditions := make([]condition, n)
	for j, s := range p.Stations {
		conditions[j].utility = utility[j]
		for _, other := range p.Stations {
			conditions[j].crowding += weights[s.Format][other.Format] * other.Advertising
		}
	}

	// sold is q in one owner's stations and 0 in the others, and crowded is q·v. The factor of ratingPoints in both turns
	// the derivatives of shares into derivatives of ratings.
	sold := make([]float64, n)
	crowded := make([]float64, n)
	// lost[j] is Σₗ qₗ·∂rₗ/∂qⱼ, and lostCrowded[j] is Σₗ qₗ·vₗ·∂rₗ/∂qⱼ.
	lost := make([]float64, n)
	lostCrowded := make([]float64, n)
	for _, portfolio := range p.portfolios() {
		clear(sold)
		clear(crowded)
		for _, l := range portfolio {
			sold[l] = ratingPoints * p.Stations[l].Advertising
			crowded[l] = sold[l] * conditions[l].crowding
		}
		choice.Slope(lost, sold)
		choice.Slope(lostCrowded, crowded)

		for _, j := range portfolio {
			s := &p.Stations[j]
			c := &conditions[j]
			c.direct = s.Rating + lost[j]
			c.throughPrices = s.Rating*c.crowding + lostCrowded[j]
			// The station's advertising also lowers the price that each of the owner's stations gets.
			for _, l := range portfolio {
				c.throughPrices += sold[l] * shares[l] * weights[p.Stations[l].Format][s.Format]
			}
		}
	}
	return conditions, nil
}

// invertDemand returns the mean utilities at which the listeners give the stations their shares, and the listeners'
// choices there.
func (p *Period) invertDemand(ctx context.Context, listeners []radio.Listener, shares []float64) ([]float64, *mixedlogit.Choice, error) {
	mass := make([]float64, len(listeners))
	sensitivity := make([]float64, len(listeners))
	for i, l := range listeners {
		mass[i] = l.Weight
		sensitivity[i] = l.Coefficient
	}
	// tastes holds the utility beyond the mean, by station and listener.
	tastes := make([]float64, 0, len(p.Stations)*len(listeners))
	for _, s := range p.Stations {
		for _, l := range listeners {
			tastes = append(tastes, l.Utility[s.Format]+l.Coefficient*s.Advertising)
		}
	}

	utility := make([]float64, len(p.Stations))
	mixedlogit.Guess(utility, shares, mass, tastes)
	if err := mixedlogit.Invert(ctx, utility, shares, mass, tastes); err != nil {
		return nil, nil, err
	}
	// The choices are wanted at the observed advertising, which is in the tastes already.
	noChange := make([]float64, len(p.Stations))
	return utility, mixedlogit.Choose(mass, sensitivity, tastes, utility, noChange), nil
}

// portfolios returns the places of each owner's stations in the period.
func (p *Period) portfolios() [][]int {
	var (
		portfolios [][]int
		owners     numbering.Of[int]
	)
	for j, s := range p.Stations {
		owner := owners.Number(s.Owner)
		if owner == len(portfolios) {
			portfolios = append(portfolios, nil)
		}
		portfolios[owner] = append(portfolios[owner], j)
	}
	return portfolios
}
