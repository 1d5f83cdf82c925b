package capital

import (
	"context"
	"math"

	"github.com/mergerlab/mergerlab/shared/parallel"
	"github.com/mergerlab/mergerlab/shared/roots"
)

// highestShare ends the search for a firm's share. It lies above 1, so that the shares can sum to more than 1 at a total
// quantity that is too low.
const highestShare = 2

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
// The function is kept in logarithms, since either factor alone may overflow.
type plant struct {
	// logLevel is log C(1), and power is η.
	logLevel, power float64
}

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

// share returns a Cournot firm's share s of a total Q. With a choke price A and an exponent γ, Q·P′(Q) = −(A − P)/γ, so
// the share solves
//
//	P − s·(A − P)/γ = C′(s·Q)
func (d Demand) share(p plant, quantity float64) float64 {
	discount := d.discount(quantity)
	price := d.ChokePrice - discount
	marginalProfit := func(share float64) float64 {
		return price - share*discount/d.Exponent - p.marginalCost(share*quantity)
	}
	return roots.Bracket(marginalProfit, 0, highestShare)
}

// cournot returns the equilibrium as each firm sees it. Shares fall as the total rises, so just one
// total makes them sum to 1.
func (d Demand) cournot(first, second plant) (Static, Static) {
	excessShare := func(quantity float64) float64 {
		return d.share(first, quantity) + d.share(second, quantity) - 1
	}
	quantity := roots.Bracket(excessShare, 0, d.quantity(0))
	return d.trade(first, quantity, d.share(first, quantity)), d.trade(second, quantity, d.share(second, quantity))
}

// atMarginalCost returns the efficient outcome, in which price and both marginal costs are equal.
func (d Demand) atMarginalCost(first, second plant) (Static, Static) {
	// Equal marginal costs split the output in a ratio that does not depend on its size.
	share := 0.5
	if first != second {
		share = 1 / (1 + math.Exp((first.logLevel-second.logLevel)/(first.power-1)))
	}
	// The larger firm's marginal cost sets the price, since the smaller firm may produce nothing.
	larger := first
	largerShare := share
	if share < 0.5 {
		larger = second
		largerShare = 1 - share
	}
	markup := func(quantity float64) float64 {
		return d.ChokePrice - d.discount(quantity) - larger.marginalCost(largerShare*quantity)
	}
	quantity := roots.Bracket(markup, 0, d.quantity(0))
	return d.trade(first, quantity, share), d.trade(second, quantity, 1-share)
}

// trade describes a period as it is seen by a firm with a share of the total quantity.
func (d Demand) trade(p plant, quantity, share float64) Static {
	discount := d.discount(quantity)
	output := share * quantity
	s := Static{
		Price:           d.ChokePrice - discount,
		Quantity:        quantity,
		ConsumerSurplus: quantity * discount / (d.Exponent + 1),
		Output:          output,
		MarginalCost:    p.marginalCost(output),
	}
	if output > 0 {
		averageCost := s.MarginalCost / p.power
		s.Profit = output * (s.Price - averageCost)
	}
	return s
}

// solveStatics returns the outcome of one kind of conduct in every state.
func (g *industry) solveStatics(ctx context.Context, conduct func(first, second plant) (Static, Static)) ([]Static, error) {
	statics := make([]Static, g.states())
	plantAt := func(level int) plant { return g.model.Production.plant(g.capital(level)) }
	err := parallel.For(ctx, "static games", g.side, func(_ context.Context, own int) error {
		// One solve serves a state and its mirror image.
		for rival := range own + 1 {
			first, second := conduct(plantAt(own), plantAt(rival))
			statics[g.at(rival, own)] = second
			statics[g.at(own, rival)] = first
		}
		return nil
	})
	return statics, err
}

// surplus returns a state's aggregate surplus.
func (g *industry) surplus(statics []Static, s int) float64 {
	return statics[s].ConsumerSurplus + statics[s].Profit + statics[g.mirror(s)].Profit
}
