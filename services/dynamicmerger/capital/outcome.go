package capital

import (
	"context"

	"gonum.org/v1/gonum/floats"
)

// Convergence says how far a solver got.
type Convergence struct {
	// Converged reports that Residual is within Tolerance, and that the steady state was found.
	Converged bool
	// Residual is the largest gap in a Bellman equation or a choice probability, recomputed at the
	// result, in money.
	Residual, Tolerance float64
	Iterations          int
}

// Welfare is the discounted surplus from the start of a period on.
type Welfare struct {
	// ConsumerValue leaves out blocking costs.
	ConsumerValue float64
	// ProducerValue is that of today's firms, and of an awaited entrant unless it is an outsider.
	ProducerValue float64
	// AggregateValue counts all entrants to come, and subtracts blocking costs.
	AggregateValue float64
}

// Of returns the value of one objective.
func (w Welfare) Of(o Objective) float64 {
	if o == ConsumerValue {
		return w.ConsumerValue
	}
	return w.AggregateValue
}

// Summary holds expectations over the state in one period.
type Summary struct {
	// Welfare and the firms' capital are taken at the start of the period.
	Welfare
	Capital, RivalCapital float64
	// The rest are taken at production. Investment is the number of new units in both firms.
	Price, Quantity, Investment float64
	// A monopoly has one firm with capital, and a near monopoly one with more than 1 unit.
	MonopolyProbability, NearMonopolyProbability float64
	MergerProbability                            float64
	// LimitProbability is the chance that MaxCapital matters: a firm invests up to it, or the firms
	// are too large to merge although the policy may allow it.
	LimitProbability float64
}

// Outcome is how the industry behaves, in an equilibrium or under a planner.
type Outcome struct {
	Convergence
	// SteadyState summarises the long run of an industry that starts without capital.
	SteadyState Summary

	chain
	statics             []Static
	consumer, aggregate valuation
	producer            []float64
	// wouldMerge says whether a merger past the limit on capital might otherwise happen.
	wouldMerge Commitment
	// steady is the long-run distribution at the start of a period, and atProduction the next one.
	steady, atProduction []float64
}

// mergesAnywhere stands in for a decision maker whose choice past the limit is unknown.
func (c *chain) mergesAnywhere() Commitment {
	merges := indicator(floats.Max(c.merger) > 0)
	return func(State) float64 { return merges }
}

// assess values the chain, given what is spent on mergers at the start of a period and on
// investment by both firms. It leaves the producers' value to the caller.
func (o *Outcome) assess(ctx context.Context, onMergers, onInvestment []float64) (err error) {
	consumer, aggregate, fees := make([]float64, o.states()), make([]float64, o.states()), make([]float64, o.states())
	for s := range consumer {
		consumer[s], aggregate[s], fees[s] = o.statics[s].ConsumerSurplus, o.surplus(o.statics, s)-onInvestment[s], -onMergers[s]
	}
	if o.consumer, err = o.evaluate(ctx, nil, consumer); err == nil {
		o.aggregate, err = o.evaluate(ctx, fees, aggregate)
	}
	return err
}

// settle finds the steady state that follows state s.
func (o *Outcome) settle(ctx context.Context, s int) error {
	r, err := o.longRun(ctx, s)
	o.steady, o.atProduction, o.Converged = r.X, make([]float64, o.states()), o.Converged && r.Converged
	o.produce(o.atProduction, o.steady, true)
	o.SteadyState = o.summarise(o.steady, o.atProduction)
	return err
}

func (o *Outcome) summarise(start, production []float64) Summary {
	t := Summary{
		Welfare:           Welfare{floats.Dot(start, o.consumer.start), floats.Dot(start, o.producer), floats.Dot(start, o.aggregate.start)},
		MergerProbability: floats.Dot(start, o.merger),
	}
	for s, p := range production {
		own, rival := o.levels(s)
		own, rival = o.capital(own), o.capital(rival)
		t.Capital += start[s] * float64(own)
		t.RivalCapital += start[s] * float64(rival)
		if p == 0 {
			continue
		}
		t.Price += p * o.statics[s].Price
		t.Quantity += p * o.statics[s].Quantity
		t.MonopolyProbability += p * indicator((own > 0) != (rival > 0))
		t.NearMonopolyProbability += p * indicator((own > 1) != (rival > 1))
		units, limited := o.growth(s)
		if t.Investment += p * units; min(own, rival) > 0 && own+rival > o.top && o.wouldMerge(State{own, rival}) > 0 {
			limited = 1
		}
		t.LimitProbability += p * limited
	}
	return t
}

// growth returns the units that both firms are expected to add in a state, and the chance that
// either ends at the limit.
func (o *Outcome) growth(s int) (units, limited float64) {
	own, rival := o.levels(s)
	moments := func(w window, from int) (mass, added, atTop float64) {
		for k, p := range w.probability {
			mass, added, atTop = mass+p, added+p*float64(w.first+k-from), atTop+p*indicator(w.first+k == o.top)
		}
		return mass, added, atTop
	}
	for _, m := range o.moves[s] {
		mass, added, atTop := moments(m.own, own)
		rivalMass, rivalAdded, rivalAtTop := moments(m.rival, rival)
		units += added*rivalMass + rivalAdded*mass
		limited += atTop*rivalMass + rivalAtTop*mass - atTop*rivalAtTop
	}
	return units, limited
}

// Position is what holds in one state, as its first firm sees it.
type Position struct {
	Static
	// AggregateSurplus is that of one period: the consumers' and both firms' profit.
	AggregateSurplus float64
	Welfare
	// Investment[k] is the probability of adding k units, if the firms produce in this state.
	Investment []float64
	// MergerProbability is that of a period which starts in this state.
	MergerProbability float64
	// SteadyProbability is the state's long-run probability at the start of a period, and
	// ProductionProbability that at production.
	SteadyProbability, ProductionProbability float64
}

// At describes a state, which must be on the grid.
func (o *Outcome) At(state State) Position {
	s := o.index(state)
	own, _ := o.levels(s)
	p := Position{
		Static: o.statics[s], AggregateSurplus: o.surplus(o.statics, s), Welfare: Welfare{o.consumer.start[s], o.producer[s], o.aggregate.start[s]},
		MergerProbability: o.merger[s], SteadyProbability: o.steady[s], ProductionProbability: o.atProduction[s],
	}
	for _, m := range o.moves[s] {
		from, to := m.own.first-own, m.own.first-own+len(m.own.probability)
		p.Investment = append(p.Investment, make([]float64, max(0, to-len(p.Investment)))...)
		floats.AddScaled(p.Investment[from:to], floats.Sum(m.rival.probability), m.own.probability)
	}
	return p
}

// Period is one period of a path.
type Period struct {
	Summary
	// CumulativeMergerProbability is the chance of at least one merger up to and in this period.
	CumulativeMergerProbability float64
}

// Path returns periods 0 to last of an industry that starts period 0 in a state on the grid. After a
// merger, the firm that was larger is the incumbent and the other the entrant.
func (o *Outcome) Path(ctx context.Context, from State, last int) ([]Period, error) {
	n := o.states()
	all, unmerged, production, next := make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n)
	all[o.index(from)], unmerged[o.index(from)] = 1, 1
	step, stepUnmerged := o.stepper(true), o.stepper(false)
	var path []Period
	for merged := 0.0; len(path) <= last && ctx.Err() == nil; {
		merged += floats.Dot(unmerged, o.merger)
		o.produce(production, all, true)
		path = append(path, Period{o.summarise(all, production), min(merged, 1)})
		step(next, all)
		all, next = next, all
		stepUnmerged(next, unmerged)
		unmerged, next = next, unmerged
	}
	return path, ctx.Err()
}
