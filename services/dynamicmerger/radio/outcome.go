package radio

// Measure is one figure about a market. Measures of money are flows per unit of time, without the costs
// of moves and the prices paid for stations.
type Measure int

// The measures.
const (
	// ProducerSurplus is VariableProfit less FixedCosts, over all owners and the fringe.
	ProducerSurplus Measure = iota
	ListenerSurplus
	// AdvertiserSurplus is 0 under price competition.
	AdvertiserSurplus
	// ConsumerSurplus is ListenerSurplus plus AdvertiserSurplus.
	ConsumerSurplus
	// TotalSurplus is ConsumerSurplus plus ProducerSurplus.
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

// add adds a multiple of another outcome.
func (o *Outcome) add(weight float64, other Outcome) {
	for m := range o {
		o[m] += weight * other[m]
	}
}

// outcome returns the outcome of a state, given the number of local owners in it.
func (g *Game) outcome(state, locals int) Outcome {
	p := &g.market[state]
	fixed := g.model.FixedCost.NationalFactor*p.nationalFixedCost + p.otherFixedCost
	consumers := p.listenerSurplus + p.advertiserSurplus
	return Outcome{
		ProducerSurplus:   p.variableProfit - fixed,
		ListenerSurplus:   p.listenerSurplus,
		AdvertiserSurplus: p.advertiserSurplus,
		ConsumerSurplus:   consumers,
		TotalSurplus:      consumers + p.variableProfit - fixed,
		VariableProfit:    p.variableProfit,
		FixedCosts:        fixed,
		LocalStations:     float64(locals),
		Concentration:     p.concentration,
	}
}
