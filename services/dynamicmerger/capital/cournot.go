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
type plant struct{ level, power float64 }

func (p Production) plant(capital int) plant {
	return plant{
		level: math.Pow(float64(capital), -p.CapitalShare/(1-p.CapitalShare)),
		power: max(1, 1/((1-p.CapitalShare)*p.ReturnsToScale)),
	}
}

func (p plant) idle() bool { return math.IsInf(p.level, 1) }

func (p plant) marginalCost(output float64) float64 {
	if p.idle() {
		return p.level
	}
	return p.power * p.level * math.Pow(output, p.power-1)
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

// atMarginalCost returns the outcome when one plant serves the market at a price of C′(Q).
func (d Demand) atMarginalCost(p plant) Static {
	return d.trade(p, roots.Bracket(func(q float64) float64 { return d.ChokePrice - d.discount(q) - p.marginalCost(q) }, 0, d.quantity(0)), 1)
}

func (d Demand) trade(p plant, quantity, share float64) Static {
	discount := d.discount(quantity)
	s := Static{Price: d.ChokePrice - discount, Quantity: quantity, ConsumerSurplus: quantity * discount / (d.Exponent + 1), Output: share * quantity}
	if s.MarginalCost = p.marginalCost(s.Output); s.Output > 0 {
		s.Profit = s.Output * (s.Price - s.MarginalCost/p.power)
	}
	return s
}

func (g *industry) solveStatics(ctx context.Context) error {
	g.statics = make([]Static, g.states())
	return parallel.For(ctx, "static games", g.side, func(_ context.Context, own int) error {
		for rival := range own + 1 {
			first, second := g.model.Demand.cournot(g.model.Production.plant(g.capital(own)), g.model.Production.plant(g.capital(rival)))
			g.statics[g.at(rival, own)], g.statics[g.at(own, rival)] = second, first
		}
		return nil
	})
}

// surplus returns a state's aggregate surplus.
func (g *industry) surplus(statics []Static, s int) float64 {
	return statics[s].ConsumerSurplus + statics[s].Profit + statics[g.mirror(s)].Profit
}
