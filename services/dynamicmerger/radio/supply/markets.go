package supply

import "math"

// Fitted describes a market's average station in an average month. Its lists are by format.
type Fitted struct {
	// PriceScale is θ₁, at which mean revenue is as observed. It is NaN if no revenue is observed.
	PriceScale                                               float64
	Utility, MarginalCost, FringeUtility, FringeMarginalCost []float64
	// Unseen lists the formats that none of the market's stations outside the fringe ever had.
	Unseen []int
}

// describe returns each market's fitted stage game.
func (p Problem) describe(rows []row, groups []Group) []Fitted {
	fitted := make([]Fitted, len(p.Markets))
	priceScales := p.priceScales(rows, groups)
	averageUtility := func(r *row) float64 { return r.utility - r.trend }
	for g, group := range groups {
		inGroup := func(r *row) bool { return p.Markets[r.market].Group == g }
		active := selectRows(rows, func(r *row) bool { return inGroup(r) && !r.Fringe })
		fringe := selectRows(rows, func(r *row) bool { return inGroup(r) && r.Fringe })
		utility := p.newCells(active, averageUtility)
		cost := p.newCells(active, group.cost)
		fringeUtility := p.newCells(fringe, averageUtility)
		fringeCost := p.newCells(fringe, group.cost)

		for k, m := range p.Markets {
			if m.Group != g {
				continue
			}
			fitted[k] = Fitted{
				PriceScale:         priceScales[k],
				Utility:            utility.at(k, fringeUtility),
				MarginalCost:       cost.at(k, fringeCost),
				FringeUtility:      fringeUtility.at(k, utility),
				FringeMarginalCost: fringeCost.at(k, cost),
				Unseen:             utility.unseen(k),
			}
		}
	}
	return fitted
}

// priceScales returns each market's θ₁, which is its observed revenue over the revenue that a θ₁ of 1 would give.
func (p Problem) priceScales(rows []row, groups []Group) []float64 {
	observed := make([]float64, len(p.Markets))
	predicted := make([]float64, len(p.Markets))
	for _, r := range rows {
		if math.IsNaN(r.Revenue) {
			continue
		}
		// The stage game allows no slope above 0.
		slope := min(groups[p.Markets[r.market].Group].Slope, 0)
		observed[r.market] += r.Revenue
		predicted[r.market] += r.Rating * (1 + slope*r.crowding) * r.Advertising
	}
	scales := make([]float64, len(p.Markets))
	for k := range scales {
		scales[k] = observed[k] / predicted[k]
	}
	return scales
}
