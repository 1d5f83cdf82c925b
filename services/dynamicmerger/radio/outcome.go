package radio

// Measure is one figure about a market. Those of money are flows per unit of time, without the costs
// of moves and the prices paid for stations.
type Measure int

// The measures.
const (
	// ProducerSurplus is VariableProfit less FixedCosts, over all owners and the fringe.
	ProducerSurplus Measure = iota
	ListenerSurplus
	// AdvertiserSurplus is 0 under price competition.
	AdvertiserSurplus
	// ConsumerSurplus is that of listeners and advertisers.
	ConsumerSurplus
	// TotalSurplus is that of consumers and producers.
	TotalSurplus
	VariableProfit
	FixedCosts
	// LocalStations counts the local owners that are left.
	LocalStations
	// Concentration is the HHI of revenue, up to 10,000.
	Concentration

	measures
)

// Outcome holds every [Measure].
type Outcome [measures]float64

func (o *Outcome) add(weight float64, other Outcome) {
	for m := range o {
		o[m] += weight * other[m]
	}
}

// outcome returns that of a state, which has some local owners.
func (g *Game) outcome(state, locals int) Outcome {
	p := &g.market[state]
	fixed, consumers := g.model.FixedCost.NationalFactor*p.nationalFixedCost+p.otherFixedCost, p.listenerSurplus+p.advertiserSurplus
	return Outcome{
		ProducerSurplus: p.variableProfit - fixed, VariableProfit: p.variableProfit, FixedCosts: fixed,
		ListenerSurplus: p.listenerSurplus, AdvertiserSurplus: p.advertiserSurplus, ConsumerSurplus: consumers,
		TotalSurplus: consumers + p.variableProfit - fixed, LocalStations: float64(locals), Concentration: p.concentration,
	}
}
