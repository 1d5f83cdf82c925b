package capital

import (
	"context"

	"gonum.org/v1/gonum/floats"
)

// Summary holds expectations over the state in one period.
type Summary struct {
	// Welfare and the firms' capital are taken at the start of the period.
	Welfare
	Capital, RivalCapital float64
	// The rest are taken at production. Investment is the number of new units in both firms.
	Price, Quantity, Investment float64
	// In a monopoly only one firm has capital. In a near monopoly only one firm has more than 1 unit.
	MonopolyProbability, NearMonopolyProbability float64
	MergerProbability                            float64
	// LimitProbability is the chance that MaxCapital matters: a firm invests up to it, or the firms
	// are too large to merge although the policy may allow it.
	LimitProbability float64
}

// summarise takes one period's distributions of the state, at its start and at its production.
func (o *Outcome) summarise(start, production []float64) Summary {
	summary := Summary{
		Welfare: Welfare{
			ConsumerValue:  floats.Dot(start, o.consumer.start),
			ProducerValue:  floats.Dot(start, o.producer),
			AggregateValue: floats.Dot(start, o.aggregate.start),
		},
		MergerProbability: floats.Dot(start, o.merger),
	}
	for s, p := range production {
		ownLevel, rivalLevel := o.levels(s)
		own := o.capital(ownLevel)
		rival := o.capital(rivalLevel)
		summary.Capital += start[s] * float64(own)
		summary.RivalCapital += start[s] * float64(rival)
		if p == 0 {
			continue
		}
		summary.Price += p * o.statics[s].Price
		summary.Quantity += p * o.statics[s].Quantity
		summary.MonopolyProbability += p * indicator((own > 0) != (rival > 0))
		summary.NearMonopolyProbability += p * indicator((own > 1) != (rival > 1))

		units, limited := o.growth(s)
		tooLargeToMerge := min(own, rival) > 0 && own+rival > o.top
		if tooLargeToMerge && o.wouldMerge(State{Capital: own, Rival: rival}) > 0 {
			limited = 1
		}
		summary.Investment += p * units
		summary.LimitProbability += p * limited
	}
	return summary
}

// growth returns the units that both firms are expected to add in a state, and the chance that
// either firm ends at the limit.
func (o *Outcome) growth(s int) (units, limited float64) {
	ownLevel, rivalLevel := o.levels(s)
	for _, m := range o.moves[s] {
		own := m.own.moments(ownLevel, o.top)
		rival := m.rival.moments(rivalLevel, o.top)
		units += own.added*rival.mass + rival.added*own.mass
		limited += own.atTop*rival.mass + rival.atTop*own.mass - own.atTop*rival.atTop
	}
	return units, limited
}

// moments holds sums over a window. The window of one of a planner's moves has a mass below 1.
type moments struct {
	mass, added, atTop float64
}

// moments takes the level from which a firm invests, and the highest level of capital.
func (w window) moments(from, top int) moments {
	var m moments
	for k, p := range w.probability {
		level := w.first + k
		m.mass += p
		m.added += p * float64(level-from)
		m.atTop += p * indicator(level == top)
	}
	return m
}

// Period is one period of a path.
type Period struct {
	Summary
	// CumulativeMergerProbability is the chance of at least one merger up to and in this period.
	CumulativeMergerProbability float64
}

// Path returns periods 0 to last of an industry that starts period 0 in a state on the grid. After a
// merger, the firm that was larger is the incumbent and the other is the entrant.
func (o *Outcome) Path(ctx context.Context, from State, last int) ([]Period, error) {
	// Two distributions are followed: that of all industries, and that of the industries which have not yet merged.
	origin := o.index(from)
	all := o.perState()
	all[origin] = 1
	unmerged := o.perState()
	unmerged[origin] = 1
	stepAll := o.stepper(keepMerged)
	stepUnmerged := o.stepper(dropMerged)

	production := o.perState()
	next := o.perState()
	merged := 0.0
	var path []Period
	for len(path) <= last && ctx.Err() == nil {
		merged += floats.Dot(unmerged, o.merger)
		o.produce(production, all, keepMerged)
		path = append(path, Period{
			Summary:                     o.summarise(all, production),
			CumulativeMergerProbability: min(merged, 1),
		})

		stepAll(next, all)
		all, next = next, all
		stepUnmerged(next, unmerged)
		unmerged, next = next, unmerged
	}
	return path, ctx.Err()
}
