package radio

import (
	"cmp"
	"context"
	"fmt"
	"slices"
)

// Station is a station with a quality and a cost of its own. The dynamic game has no such differences, but data do.
type Station struct {
	// Owner is any number that the stations of one owner share.
	Owner, Format int
	// Quality is added to the utility of listening to the station.
	Quality, MarginalCost float64
}

// Sales are a station's results in the stage game. The Rating is in per cent.
type Sales struct{ Advertising, Rating, Revenue float64 }

// Sales returns each station's sales in the stage game's equilibrium among the given stations.
func (q QuantityCompetition) Sales(ctx context.Context, stations []Station) ([]Sales, error) {
	formats := len(q.MarginalCost)
	if err := q.validate(formats); err != nil {
		return nil, err
	}
	for j, s := range stations {
		if s.Format < 0 || s.Format >= formats {
			return nil, fmt.Errorf("station %d has none of the %d formats", j, formats)
		}
	}

	rules := q.rules()
	cohorts, err := newCohorts(ctx, rules.listeners)
	if err != nil {
		return nil, err
	}
	c := newConditions(&rules, cohorts, len(stations))
	var order []int
	c.classes, order = singleStationClasses(stations)

	start := make([]float64, len(stations))
	if err := c.equilibrium(ctx, start, deviationGrid(rules.listeners)); err != nil {
		return nil, explainNoSales(ctx, stations, err)
	}

	sales := make([]Sales, len(stations))
	for j, position := range order {
		advertising, _ := c.result(j)
		sales[position] = Sales{
			Advertising: advertising,
			Rating:      ratingPoints * c.share[j],
			Revenue:     c.money * c.price[c.classes[j].format] * c.share[j] * advertising,
		}
	}
	return sales, nil
}

// singleStationClasses makes each station a class of its own, with each owner's classes next to one another.
// Class j is stations[order[j]].
func singleStationClasses(stations []Station) (classes []class, order []int) {
	order = make([]int, len(stations))
	for j := range order {
		order[j] = j
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(stations[a].Owner, stations[b].Owner) })

	begin := 0 // This is the present owner's first class.
	for j, position := range order {
		s := stations[position]
		if s.Owner != stations[order[begin]].Owner {
			begin = j
		}
		classes = append(classes, class{
			format:   s.Format,
			count:    1,
			owned:    1,
			begin:    begin,
			quality:  s.Quality,
			slotCost: s.MarginalCost / ratingPoints,
		})
		for l := begin; l <= j; l++ {
			classes[l].end = j + 1
		}
	}
	return classes, order
}

// explainNoSales words a failure to find the equilibrium, and blames a negative marginal cost if there is one.
func explainNoSales(ctx context.Context, stations []Station, err error) error {
	negative := slices.IndexFunc(stations, func(s Station) bool { return s.MarginalCost < 0 })
	if negative >= 0 && ctx.Err() == nil {
		return fmt.Errorf("a station's marginal cost is %.3g, so it would advertise without limit; use smaller shocks to cost",
			stations[negative].MarginalCost)
	}
	return fmt.Errorf("no equilibrium of the stage game was found: %w", err)
}
