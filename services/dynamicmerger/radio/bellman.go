package radio

import "math"

// This file evaluates the Bellman equation of the package comment in one state.

// staticValue returns a player's present profit for ever.
func (v *view) staticValue(player int) float64 {
	if v.like(player) == 0 {
		return 0
	}
	g := v.e.game
	profit := g.byPlayer(g.profit, v.Number)[player]
	return (profit - v.fixedCost[player]) / g.model.DiscountRate
}

// offer sets where a move leads, and returns the move as its mover sees it. The count is 0 if the move is not open.
func (v *view) offer(c *chance, m *move) alternative {
	e := v.e
	g := e.game
	value := func(state, player int) float64 { return e.values[state*g.players+player] }
	profit := g.profit[v.Number*g.players+m.mover]
	a := alternative{
		count: 1,
		gain:  -m.terms.Cost - c.PerProfit.Cost*profit,
		scale: m.terms.ShockScale + c.PerProfit.ShockScale*profit,
	}
	// locals is the rank of the local owners' split among formats, which is the state's place in its row.
	locals := v.Number - v.First
	here := value(v.Number, m.mover)

	switch {
	case m.mover >= g.owners:
		// A local owner that repositions becomes the local player of its new format.
		m.next = m.first + g.space.More(g.space.Fewer(locals, m.from), m.to)
		a.gain += value(m.next, g.owners+m.to) - here

	case !m.isAcquisition():
		// A national owner that repositions may land in another slot.
		m.next = m.first + locals
		a.gain += value(m.next, int(m.slots[m.mover])) - here

	case v.Local[m.to] == 0:
		// Nobody is left to buy in the format.
		a.count = 0

	default:
		// Each local owner in the format is a target of its own, whose price is its value.
		target := g.owners + m.to
		m.next = m.first + g.space.Fewer(locals, m.to)
		surplus := value(m.next, int(m.slots[m.mover])) - here - value(v.Number, target)
		a.gain += (1 - e.policy.BlockingProbability) * surplus
		a.count = float64(v.Local[m.to])
		if e.screens && e.refusal(v.Number, m.next, m.mover, target) != NotRefused {
			a.count = 0
		}
	}
	return a
}

// weigh returns a chance's option value. It leaves the open moves in open, and their probabilities in
// alternatives.
func (v *view) weigh(c *chance) float64 {
	v.alternatives = v.alternatives[:0]
	v.open = v.open[:0]
	for k := range c.moves {
		m := &c.moves[k]
		a := v.offer(c, m)
		if a.count > 0 {
			v.alternatives = append(v.alternatives, a)
			v.open = append(v.open, m)
		}
	}
	return optionValue(v.alternatives)
}

// choose sets every move's rate, and the players' option values.
func (v *view) choose() {
	clear(v.option)
	v.leaving = 0
	for k := range v.moves {
		v.moves[k].rate = 0
	}
	for k := range v.chances {
		c := &v.chances[k]
		rate := c.ArrivalRate * float64(v.like(c.mover))
		if rate == 0 {
			continue
		}
		// An acquisition that is blocked leaves the state as it is.
		if c.moves[0].isAcquisition() {
			rate *= 1 - v.e.policy.BlockingProbability
		}
		v.option[c.mover] += c.ArrivalRate * v.weigh(c)
		for n, m := range v.open {
			m.rate = rate * v.alternatives[n].probability
			v.leaving += m.rate
		}
	}
}

// gaps sets each player's gap, which is the right side of its Bellman equation less the left. It follows choose.
func (v *view) gaps() {
	g := v.e.game
	values := v.e.values
	owners, players := g.owners, g.players
	here := matrixRow(values, v.Number, players)
	profit := matrixRow(g.profit, v.Number, players)
	gap := v.gap[:players]

	// A player's own moves are in its option value.
	for p := range gap {
		gap[p] = profit[p] - v.fixedCost[p] + v.option[p] - g.model.DiscountRate*here[p]
	}

	// Each move changes the values of the mover's rivals.
	for k := range v.moves {
		m := &v.moves[k]
		if m.rate == 0 {
			continue
		}
		there := matrixRow(values, m.next, players)
		for p, slot := range m.slots {
			if p != m.mover {
				gap[p] += m.rate * (there[slot] - here[p])
			}
		}
		for p := owners; p < players; p++ {
			gap[p] += m.rate * (there[p] - here[p])
		}

		// The local owner that moves or is bought is not its own rival, so its part of the rate is taken out again.
		party := m.mover
		if m.isAcquisition() {
			party = owners + m.to
		}
		if party >= owners {
			ownRate := m.rate / float64(v.Local[party-owners])
			gap[party] -= ownRate * (there[party] - here[party])
		}
	}

	// A format without local owners has no equation.
	for p := range gap {
		if v.like(p) == 0 {
			gap[p] = 0
		}
	}
}

// update moves a state's values towards gap = pull·(value − before), in place.
//
// Each value takes one Newton step on its own equation, with all other values held and with the slope taken as
// ρ + pull + the rate of leaving. That is one element of a Gauss–Seidel sweep. The method in shared/roots would instead
// factorise a dense Jacobian and search along a line, which a block with millions of values cannot afford.
func (v *view) update(pull float64, before []float64) {
	v.choose()
	v.gaps()
	g := v.e.game
	here := g.byPlayer(v.e.values, v.Number)
	step := 1 / (g.model.DiscountRate + pull + v.leaving)
	for p, gap := range v.gap {
		here[p] += step * (gap - pull*(here[p]-before[p]))
		// Owners that are alike keep the same value, to the last bit.
		if p < g.owners && v.Twin(p) {
			here[p] = here[p-1]
		}
	}
}

// residual returns the largest gap in a state's equations.
func (v *view) residual() float64 {
	v.choose()
	v.gaps()
	largest := 0.0
	for _, gap := range v.gap {
		largest = max(largest, math.Abs(gap))
	}
	return largest
}
