package capital

import "gonum.org/v1/gonum/floats"

// prospect gives the discounted value of each pair of investments in one state.
type prospect struct {
	*grid
	// future is the discounted value after investment, with the rival's level as the row.
	future []float64
	// own and rival are the firms' levels.
	own, rival int
}

func (p prospect) worth(units, rivalUnits int) float64 {
	return p.future[p.at(p.rival+rivalUnits, p.own+units)]
}

// worthwhile returns the most units that could be worth their cost to each firm.
func (p prospect) worthwhile(v *investor) (most, rivalMost int) {
	for rivalUnits := range 1 + p.room(p.rival) {
		for units := range 1 + p.room(p.own) {
			if units > most && p.worth(units, rivalUnits)-p.worth(units-1, rivalUnits) > v.cheapest(units, p.own) {
				most = units
			}
			if rivalUnits > rivalMost && p.worth(units, rivalUnits)-p.worth(units, rivalUnits-1) > v.cheapest(rivalUnits, p.rival) {
				rivalMost = rivalUnits
			}
		}
	}
	return most, rivalMost
}

// jointChoice is a planner's investment in both firms in one state.
type jointChoice struct {
	// probability has a row for each number of the rival's new units, and a column for each number of the firm's own.
	probability   []float64
	rows, columns int
	// value is the expected worth of the investment less its cost, and outlay is the expected cost.
	value, outlay float64
}

func (c jointChoice) row(rivalUnits int) []float64 {
	return c.probability[rivalUnits*c.columns : (rivalUnits+1)*c.columns]
}

// decide sets the investment of a state and of its mirror image. The rival must be the smaller firm, or absent.
func (p *planning) decide(v *investor, future []float64, own, rival int) {
	choice := p.chooseJointly(v, prospect{grid: &p.grid, future: future, own: own, rival: rival})
	s := p.at(own, rival)
	mirror := p.at(rival, own)

	// Each size of the smaller firm's investment gives one move.
	p.moves[s] = nil
	p.moves[mirror] = nil
	for rivalUnits := range choice.rows {
		larger := window{first: own, probability: choice.row(rivalUnits)}.trimmed()
		smaller := window{first: rival + rivalUnits, probability: []float64{1}}
		if s == mirror {
			// Either of two equal firms may be the one that is called larger, so the state gets both moves below.
			smaller.probability[0] = 0.5
		}
		if floats.Sum(larger.probability) > 0 {
			p.moves[s] = append(p.moves[s], move{own: larger, rival: smaller})
			p.moves[mirror] = append(p.moves[mirror], move{own: smaller, rival: larger})
		}
	}
	p.production[s] = p.flow[s] + choice.value
	p.production[mirror] = p.flow[mirror] + choice.value
	p.onInvestment[s] = choice.outlay
	p.onInvestment[mirror] = choice.outlay
}

// chooseJointly averages over the smaller firm's costs on the lattice. At each point, the smaller firm's best response
// to each size of the larger firm is folded into the continuation value, which leaves the problem of one firm.
func (p *planning) chooseJointly(v *investor, ahead prospect) jointChoice {
	most, rivalMost := ahead.worthwhile(v)
	choice := jointChoice{rows: rivalMost + 1, columns: most + 1}
	choice.probability = make([]float64, choice.rows*choice.columns)
	points := latticePoints
	if rivalMost == 0 {
		// The smaller firm's costs do not matter.
		points = 1
	}

	w := make([]float64, most+1)
	probability := make([]float64, most+1)
	response := make([]int, most+1)
	rivalCost := make([]float64, rivalMost+1)
	for point := range points {
		p.costsAt(rivalCost, p.capital(ahead.rival), point)
		for units := range w {
			w[units] = ahead.worth(units, 0)
			response[units] = 0
			for rivalUnits := 1; rivalUnits <= rivalMost; rivalUnits++ {
				if net := ahead.worth(units, rivalUnits) - rivalCost[rivalUnits]; net > w[units] {
					w[units] = net
					response[units] = rivalUnits
				}
			}
		}

		value, spent := v.choose(probability, w, ahead.own)
		for units, chance := range probability {
			choice.row(response[units])[units] += chance / float64(points)
			spent += chance * rivalCost[response[units]]
		}
		choice.value += value / float64(points)
		choice.outlay += spent / float64(points)
	}
	return choice
}

// costsAt writes the cost of each number of units to a firm, at one point of the lattice. The k-th cheapest unit takes
// axis k, and the greenfield cost takes axis 0.
func (p *planning) costsAt(cost []float64, capital, point int) {
	// room is what the draws so far leave below 1.
	room := 1.0
	for k := 1; k < len(cost); k++ {
		if k > capital {
			cost[k] = cost[k-1] + p.model.GreenfieldCost.quantile(largestOf(1, 0)[point])
			continue
		}
		room *= largestOf(capital-k+1, k)[point]
		cost[k] = cost[k-1] + p.model.AugmentationCost.quantile(1-room)
	}
}
