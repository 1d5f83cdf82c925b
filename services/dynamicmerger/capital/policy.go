package capital

import (
	"errors"
	"fmt"
)

// Objective is what an authority maximises.
type Objective int

// The objectives. In a static rule they stand for one period's surplus.
const (
	AggregateValue Objective = iota
	ConsumerValue
)

// Policy is a [Commitment] or [MarkovPerfect].
type Policy interface {
	validate(g *industry) error
}

// Commitment gives the probability that a merger is approved in each state where both firms have
// capital. It must be symmetric. Blocking costs nothing. Where the firms are too large to merge, the
// commitment serves only to tell whether the limit binds.
type Commitment func(State) float64

// BlockAll approves no merger.
func BlockAll() Commitment { return func(State) float64 { return 0 } }

// AllowAll approves every merger.
func AllowAll() Commitment { return func(State) float64 { return 1 } }

// indexRounding lets an index that equals a threshold on paper pass in floating point.
const indexRounding = 1e-12

// Herfindahl approves a merger if the Herfindahl index of the capital stocks, between ½ and 1, is
// already at least threshold.
func Herfindahl(threshold float64) Commitment {
	return func(s State) float64 {
		total := s.Capital + s.Rival
		index := float64(s.Capital*s.Capital+s.Rival*s.Rival) / float64(total*total)
		return indicator(index >= threshold-indexRounding)
	}
}

// StockRule approves a merger if each firm has at least eachAtLeast units, and their total is
// either at most totalAtMost or at least totalAtLeast.
func StockRule(totalAtMost, totalAtLeast, eachAtLeast int) Commitment {
	return func(s State) float64 {
		total := s.Capital + s.Rival
		eachLargeEnough := min(s.Capital, s.Rival) >= eachAtLeast
		return indicator(eachLargeEnough && (total <= totalAtMost || total >= totalAtLeast))
	}
}

// StaticRule approves a merger that does not lower the surplus of its own period.
func (g *Game) StaticRule(o Objective) Commitment { return g.staticRule(o) }

func (g *industry) staticRule(o Objective) Commitment {
	return func(s State) float64 { return indicator(g.staticGain(s, o) >= 0) }
}

// indicator returns 1 if a condition holds, and otherwise 0.
func indicator(condition bool) float64 {
	if condition {
		return 1
	}
	return 0
}

// staticGain returns the change in one period's surplus from a merger, even one past the limit.
func (g *industry) staticGain(s State, o Objective) float64 {
	// Putting the larger firm first gives the same rounding from either side.
	before := g.at(max(s.Capital, s.Rival), min(s.Capital, s.Rival))
	after := g.monopoly(s.Capital + s.Rival)
	if o == ConsumerValue {
		return after.ConsumerSurplus - g.statics[before].ConsumerSurplus
	}
	return after.ConsumerSurplus + after.Profit - g.surplus(g.statics, before)
}

// monopoly returns one period's trade when a single firm has all the capital, even more than the limit.
func (g *industry) monopoly(capital int) Static {
	if capital <= g.top {
		return g.statics[g.at(capital, 0)]
	}
	static, _ := g.model.Demand.cournot(g.model.Production.plant(capital), g.model.Production.plant(0))
	return static
}

// approvals tabulates a commitment over the grid.
func (g *industry) approvals(c Commitment) []float64 {
	approval := g.perState()
	for s := range approval {
		if g.merged(s) > 0 {
			own, rival := g.levels(s)
			approval[s] = c(State{Capital: own, Rival: rival})
		}
	}
	return approval
}

func (c Commitment) validate(g *industry) error {
	approval := g.approvals(c)
	for s, a := range approval {
		if !(a >= 0 && a <= 1) || a != approval[g.mirror(s)] {
			own, rival := g.levels(s)
			return fmt.Errorf("the approval in state (%d, %d) must be a probability, and the same as in (%[2]d, %[1]d)", own, rival)
		}
	}
	return nil
}

// MarkovPerfect is an authority that cannot commit. It sees a draw of BlockingCost, and blocks a
// proposal that would lower its objective, net of its later blocking costs, by more than that.
type MarkovPerfect struct {
	Objective    Objective
	BlockingCost Uniform
}

func (p MarkovPerfect) validate(*industry) error {
	if p.Objective != AggregateValue && p.Objective != ConsumerValue {
		return errors.New("the objective must be aggregate or consumer value")
	}
	return p.BlockingCost.validate("blocking cost")
}

// blockingCost returns the expected cost of answering one proposal, when the cheapest draws block.
func (p MarkovPerfect) blockingCost(approval float64) float64 {
	blocked := 1 - approval
	meanCost := p.BlockingCost.quantile(blocked / 2)
	return blocked * meanCost
}
