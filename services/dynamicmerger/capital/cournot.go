package capital

import (
	"context"
	"math"

	"github.com/mergerlab/mergerlab/shared/parallel"
	"github.com/mergerlab/mergerlab/shared/roots"
)

// Static is one period's trade in a state. Output, Profit and MarginalCost are the first firm's.
type Static struct {
	// Price is the choke price if nothing is sold.
	Price, Quantity, ConsumerSurplus float64
	Output, Profit                   float64
	// MarginalCost is +Inf for a firm without capital.
	MarginalCost float64
}

func (d Demand) quantity(price float64) float64 {
	return d.Scale * math.Pow(d.ChokePrice-price, d.Exponent)
}

// discount returns how far the price lies below the choke price at a total quantity.
func (d Demand) discount(quantity float64) float64 { return math.Pow(quantity/d.Scale, 1/d.Exponent) }

// plant is the short-run cost function of a capital stock:
//
//	C(q) = q^η / K^(β/(1−β))      η = 1/((1−β)·θ)
//
// It is kept in logarithms, since either factor alone may overflow.
type plant struct{ logLevel, power float64 }

func (p Production) plant(capital int) plant {
	return plant{
		logLevel: -p.CapitalShare / (1 - p.CapitalShare) * math.Log(float64(capital)),
		power:    max(1, 1/((1-p.CapitalShare)*p.ReturnsToScale)),
	}
}

// marginalCost is +Inf without capital.
func (p plant) marginalCost(output float64) float64 {
	if p.power == 1 || math.IsInf(p.logLevel, 1) {
		return math.Exp(p.logLevel)
	}
	return p.power * math.Exp(p.logLevel+(p.power-1)*math.Log(output))
}

// share returns a Cournot firm's share s of a total Q. Since Q·P′(Q) = −(A − P)/γ, it solves
//
//	P − s·(A − P)/γ = C′(s·Q)
func (d Demand) share(p plant, quantity float64) float64 {
	discount := d.discount(quantity)
	return roots.Bracket(func(s float64) float64 {
		return d.ChokePrice - discount - s*discount/d.Exponent - p.marginalCost(s*quantity)
	}, 0, 2)
}

// cournot returns the equilibrium as each firm sees it. Shares fall as the total rises, so just one
// total makes them sum to 1.
func (d Demand) cournot(first, second plant) (Static, Static) {
	quantity := roots.Bracket(func(q float64) float64 { return d.share(first, q) + d.share(second, q) - 1 }, 0, d.quantity(0))
	return d.trade(first, quantity, d.share(first, quantity)), d.trade(second, quantity, d.share(second, quantity))
}

// atMarginalCost returns the efficient outcome, in which price and both marginal costs are equal.
// That splits the output in a ratio which does not depend on its size.
func (d Demand) atMarginalCost(first, second plant) (Static, Static) {
	share := 0.5
	if first != second {
		share = 1 / (1 + math.Exp((first.logLevel-second.logLevel)/(first.power-1)))
	}
	larger, largerShare := first, share
	if share < 0.5 {
		larger, largerShare = second, 1-share
	}
	quantity := roots.Bracket(func(q float64) float64 { return d.ChokePrice - d.discount(q) - larger.marginalCost(largerShare*q) }, 0, d.quantity(0))
	return d.trade(first, quantity, share), d.trade(second, quantity, 1-share)
}

func (d Demand) trade(p plant, quantity, share float64) Static {
	discount := d.discount(quantity)
	s := Static{Price: d.ChokePrice - discount, Quantity: quantity, ConsumerSurplus: quantity * discount / (d.Exponent + 1), Output: share * quantity}
	if s.MarginalCost = p.marginalCost(s.Output); s.Output > 0 {
		s.Profit = s.Output * (s.Price - s.MarginalCost/p.power)
	}
	return s
}

// solveStatics returns the outcome of one kind of conduct in every state.
func (g *industry) solveStatics(ctx context.Context, conduct func(first, second plant) (Static, Static)) ([]Static, error) {
	statics := make([]Static, g.states())
	return statics, parallel.For(ctx, "static games", g.side, func(_ context.Context, own int) error {
		for rival := range own + 1 {
			first, second := conduct(g.model.Production.plant(g.capital(own)), g.model.Production.plant(g.capital(rival)))
			statics[g.at(rival, own)], statics[g.at(own, rival)] = second, first
		}
		return nil
	})
}

// surplus returns a state's aggregate surplus.
func (g *industry) surplus(statics []Static, s int) float64 {
	return statics[s].ConsumerSurplus + statics[s].Profit + statics[g.mirror(s)].Profit
}
