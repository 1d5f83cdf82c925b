package radio

import (
	"cmp"
	"context"
	"fmt"
	"slices"
)

// Station is one with a quality and a cost of its own. The dynamic game has no such differences, but data do.
type Station struct {
	// Owner is any number that the stations of one owner share.
	Owner, Format int
	// Quality is added to the utility of listening to it.
	Quality, MarginalCost float64
}

// Sales are a station's result. Its Rating is in per cent.
type Sales struct{ Advertising, Rating, Revenue float64 }

// Sales returns the equilibrium among some stations.
func (q QuantityCompetition) Sales(ctx context.Context, stations []Station) ([]Sales, error) {
	formats := len(q.MarginalCost)
	if err := q.validate(formats); err != nil {
		return nil, err
	}
	order := make([]int, len(stations))
	for j, s := range stations {
		if order[j] = j; s.Format < 0 || s.Format >= formats {
			return nil, fmt.Errorf("station %d has none of the %d formats", j, formats)
		}
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(stations[a].Owner, stations[b].Owner) })
	rules := q.rules()
	cohorts, err := newCohorts(ctx, rules.listeners)
	if err != nil {
		return nil, err
	}
	c, begin := newConditions(&rules, cohorts, len(stations)), 0
	for j, at := range order {
		s := stations[at]
		if s.Owner != stations[order[begin]].Owner {
			begin = j
		}
		c.classes = append(c.classes, class{format: s.Format, count: 1, owned: 1, begin: begin, quality: s.Quality, slotCost: s.MarginalCost / ratingPoints})
		for l := begin; l <= j; l++ {
			c.classes[l].end = j + 1
		}
	}
	if err := c.equilibrium(ctx, make([]float64, len(stations)), deviationGrid(rules.listeners)); err != nil {
		if k := slices.IndexFunc(stations, func(s Station) bool { return s.MarginalCost < 0 }); k >= 0 && ctx.Err() == nil {
			return nil, fmt.Errorf("a station's marginal cost is %.3g, so it would advertise without limit; use smaller shocks to cost", stations[k].MarginalCost)
		}
		return nil, fmt.Errorf("no equilibrium of the stage game was found: %w", err)
	}
	sales := make([]Sales, len(stations))
	for j, at := range order {
		x, _ := c.result(j)
		sales[at] = Sales{x, ratingPoints * c.share[j], c.money * c.price[c.classes[j].format] * c.share[j] * x}
	}
	return sales, nil
}
