package radio

import (
	"math"

	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio/internal/states"
)

// bought stands for the old format of a station that is acquired.
const bought = -1

// move is one way out of a state.
type move struct {
	// mover is a player. It turns a station from one format to another, or buys one in format to.
	mover, from, to int
	terms           Terms
	// first is the first state of the row that the move leads to, and slots the owners' slots there.
	first int
	slots []uint8

	// next is the state that it leads to. rate is how often that happens, over all like movers and
	// targets; it is 0 if the move is impossible or refused.
	next int
	rate float64
}

// chance is one player's opportunity of one kind.
type chance struct {
	Opportunity
	mover int
	moves []move
}

// view is the game as seen from one state, at an equilibrium's present values.
type view struct {
	*states.Cursor
	e *Equilibrium
	// moves, chances and each player's fixed cost hold along a row.
	moves     []move
	chances   []chance
	fixedCost []float64

	// option is each player's flow of option value, and gap that in its equation. leaving is the rate of
	// all the moves.
	option, gap []float64
	leaving     float64

	slots, same  []uint8
	alternatives []alternative
	open         []*move
}

func (e *Equilibrium) newView() *view {
	g := e.game
	formats := len(g.model.Formats)
	most := (g.owners + 1) * formats * formats
	v := &view{
		Cursor: g.space.Cursor(), e: e, moves: make([]move, 0, most), fixedCost: make([]float64, g.players), option: make([]float64, g.players), gap: make([]float64, g.players),
		slots: make([]uint8, most*g.owners), same: make([]uint8, g.owners),
	}
	copy(v.fixedCost[g.owners:], g.model.FixedCost.PerStation)
	for k := range v.same {
		v.same[k] = uint8(k)
	}
	return v
}

// seek moves to a state.
func (v *view) seek(state int) {
	if !v.Seek(state) {
		return
	}
	g := v.e.game
	m := &g.model
	v.moves, v.chances = v.moves[:0], v.chances[:0]
	for slot, stations := range v.National {
		v.fixedCost[slot] = m.FixedCost.NationalFactor * m.FixedCost.ofPortfolio(stations)
		begin := len(v.moves)
		for f := 0; v.Block.Sizes[slot] < v.e.limit && v.Block.Locals > 0 && f < len(stations); f++ {
			slots := v.slots[len(v.moves)*g.owners:][:g.owners]
			v.moves = append(v.moves, move{mover: slot, from: bought, to: f, terms: m.Acquisition.Terms[f], first: v.Acquire(slots, slot, f), slots: slots})
		}
		v.addChance(m.Acquisition.Opportunity, slot, begin)
		begin = len(v.moves)
		for f, n := range stations {
			if n > 0 {
				v.addRepositionings(&m.NationalRepositioning, slot, f)
			}
		}
		v.addChance(m.NationalRepositioning.Opportunity, slot, begin)
	}
	for f := range v.Local {
		begin := len(v.moves)
		v.addRepositionings(&m.LocalRepositioning, g.owners+f, f)
		v.addChance(m.LocalRepositioning.Opportunity, g.owners+f, begin)
	}
}

func (v *view) addRepositionings(r *Repositioning, mover, from int) {
	owners := len(v.National)
	for to := 0; r.ArrivalRate > 0 && to < len(v.Local); to++ {
		if to == from {
			continue
		}
		m := move{mover: mover, from: from, to: to, terms: r.Terms[from][to], first: v.First, slots: v.same}
		if mover < owners {
			m.slots = v.slots[len(v.moves)*owners:][:owners]
			m.first = v.Reposition(m.slots, mover, from, to)
		}
		v.moves = append(v.moves, m)
	}
}

func (v *view) addChance(o Opportunity, mover, begin int) {
	if len(v.moves) > begin {
		v.chances = append(v.chances, chance{o, mover, v.moves[begin:]})
	}
}

// like returns how many owners a player stands for.
func (v *view) like(player int) int {
	if player < len(v.National) {
		return 1
	}
	return v.Local[player-len(v.National)]
}

// staticValue returns a player's present profit for ever.
func (v *view) staticValue(player int) float64 {
	g := v.e.game
	if v.like(player) == 0 {
		return 0
	}
	return (g.profit[v.Number*g.players+player] - v.fixedCost[player]) / g.model.DiscountRate
}

// offer sets where a move leads, and returns it as its mover sees it. Its count is 0 if it is not open.
func (v *view) offer(c *chance, m *move) alternative {
	e, g := v.e, v.e.game
	owners, players, local := g.owners, g.players, v.Number-v.First
	here, profit := e.values[v.Number*players:], g.profit[v.Number*players+m.mover]
	a := alternative{count: 1, gain: -m.terms.Cost - c.PerProfit.Cost*profit, scale: m.terms.ShockScale + c.PerProfit.ShockScale*profit}
	switch {
	case m.mover >= owners:
		m.next = m.first + g.space.More(g.space.Fewer(local, m.from), m.to)
		a.gain += e.values[m.next*players+owners+m.to] - here[m.mover]
	case m.from != bought:
		m.next = m.first + local
		a.gain += e.values[m.next*players+int(m.slots[m.mover])] - here[m.mover]
	case v.Local[m.to] == 0:
		a.count = 0
	default:
		m.next, a.count = m.first+g.space.Fewer(local, m.to), float64(v.Local[m.to])
		a.gain += (1 - e.policy.BlockingProbability) * (e.values[m.next*players+int(m.slots[m.mover])] - here[m.mover] - here[owners+m.to])
		if e.screens && e.refusal(v.Number, m.next, m.mover, owners+m.to) != NotRefused {
			a.count = 0
		}
	}
	return a
}

// weigh returns a chance's option value. It leaves the open moves in open, and their probabilities in
// alternatives.
func (v *view) weigh(c *chance) float64 {
	v.alternatives, v.open = v.alternatives[:0], v.open[:0]
	for k := range c.moves {
		if a := v.offer(c, &c.moves[k]); a.count > 0 {
			v.alternatives, v.open = append(v.alternatives, a), append(v.open, &c.moves[k])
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
		if c.moves[0].from == bought {
			rate *= 1 - v.e.policy.BlockingProbability
		}
		v.option[c.mover] += c.ArrivalRate * v.weigh(c)
		for n, m := range v.open {
			m.rate = rate * v.alternatives[n].probability
			v.leaving += m.rate
		}
	}
}

// gaps sets the right side of each player's Bellman equation less the left, after choose.
func (v *view) gaps() {
	g, values := v.e.game, v.e.values
	owners, players := g.owners, g.players
	here, profit := values[v.Number*players:][:players], g.profit[v.Number*players:][:players]
	gap := v.gap[:players]
	for p := range gap {
		gap[p] = profit[p] - v.fixedCost[p] + v.option[p] - g.model.DiscountRate*here[p]
	}
	for k := range v.moves {
		m := &v.moves[k]
		if m.rate == 0 {
			continue
		}
		there := values[m.next*players:][:players]
		for p, slot := range m.slots {
			if p != m.mover {
				gap[p] += m.rate * (there[slot] - here[p])
			}
		}
		for p := owners; p < players; p++ {
			gap[p] += m.rate * (there[p] - here[p])
		}
		// The local owner that moves or is bought is not its own rival.
		if p := m.mover; p >= owners || m.from == bought {
			if m.from == bought {
				p = owners + m.to
			}
			gap[p] -= m.rate / float64(v.Local[p-owners]) * (there[p] - here[p])
		}
	}
	for p := range gap {
		if v.like(p) == 0 {
			gap[p] = 0
		}
	}
}

// update takes a Newton step on each of a state's equations in its own value, in place. The equations
// are gap = pull·(value − before).
func (v *view) update(pull float64, before []float64) {
	g := v.e.game
	v.choose()
	v.gaps()
	here, step := v.e.values[v.Number*g.players:][:g.players], 1/(g.model.DiscountRate+pull+v.leaving)
	for p, gap := range v.gap {
		if here[p] += step * (gap - pull*(here[p]-before[p])); p < g.owners && v.Twin(p) {
			here[p] = here[p-1]
		}
	}
}

// residual returns the largest gap in a state's equations.
func (v *view) residual() float64 {
	v.choose()
	v.gaps()
	top := 0.0
	for _, gap := range v.gap {
		top = max(top, math.Abs(gap))
	}
	return top
}
