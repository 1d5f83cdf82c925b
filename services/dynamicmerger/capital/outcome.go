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
	// steady is the long-run distribution at the start of a period, and atProduction is that at production.
	steady, atProduction []float64
}

// mergesAnywhere stands in for a decision maker whose choice past the limit is unknown. It supposes a merger there if a
// merger happens in any state.
func (c *chain) mergesAnywhere() Commitment {
	merges := indicator(floats.Max(c.merger) > 0)
	return func(State) float64 { return merges }
}

// assess values the chain, given what is spent on mergers at the start of a period and on
// investment by both firms. It leaves the producers' value to the caller.
func (o *Outcome) assess(ctx context.Context, onMergers, onInvestment []float64) (err error) {
	consumerSurplus := o.perState()
	netSurplus := o.perState()
	fees := o.perState()
	for s := range o.states() {
		consumerSurplus[s] = o.statics[s].ConsumerSurplus
		netSurplus[s] = o.surplus(o.statics, s) - onInvestment[s]
		fees[s] = -onMergers[s]
	}
	o.consumer, err = o.evaluate(ctx, nil, consumerSurplus)
	if err != nil {
		return err
	}
	o.aggregate, err = o.evaluate(ctx, fees, netSurplus)
	return err
}

// settle finds the steady state that follows a state.
func (o *Outcome) settle(ctx context.Context, origin int) error {
	longRun, err := o.longRun(ctx, origin)
	o.Converged = o.Converged && longRun.Converged
	o.steady = longRun.X
	o.atProduction = o.perState()
	o.produce(o.atProduction, o.steady, keepMerged)
	o.SteadyState = o.summarise(o.steady, o.atProduction)
	return err
}

// Position is what holds in one state, as its first firm sees it.
type Position struct {
	Static
	// AggregateSurplus is that of one period: the consumers' surplus and both firms' profit.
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
	return Position{
		Static:           o.statics[s],
		AggregateSurplus: o.surplus(o.statics, s),
		Welfare: Welfare{
			ConsumerValue:  o.consumer.start[s],
			ProducerValue:  o.producer[s],
			AggregateValue: o.aggregate.start[s],
		},
		Investment:            o.ownInvestment(s),
		MergerProbability:     o.merger[s],
		SteadyProbability:     o.steady[s],
		ProductionProbability: o.atProduction[s],
	}
}

// ownInvestment returns the probability of each number of new units in the first firm, whatever its rival does.
func (c *chain) ownInvestment(s int) []float64 {
	var probability []float64
	for _, m := range c.moves[s] {
		fewest := m.own.first - c.ownLevel(s)
		end := fewest + len(m.own.probability)
		if missing := end - len(probability); missing > 0 {
			probability = append(probability, make([]float64, missing)...)
		}
		floats.AddScaled(probability[fewest:end], floats.Sum(m.rival.probability), m.own.probability)
	}
	return probability
}
